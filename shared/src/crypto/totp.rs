//! TOTP as authenticator apps know it: RFC 6238 with SHA-1, six digits and 30 seconds.

use secrecy::{ExposeSecret, SecretSlice};
use totp_rs::{Algorithm, Builder};

use super::{Code, DataKeys, random, same};
use crate::domain::{FactorId, Result, Sealed, Timestamp, UserId};

const STEP_SECONDS: u64 = 30;

pub struct TotpSeed(SecretSlice<u8>);

impl TotpSeed {
    pub fn generate() -> Self {
        Self::from_bytes(&random::bytes::<20>())
    }

    pub fn from_bytes(bytes: &[u8]) -> Self {
        Self(bytes.to_vec().into())
    }

    /// Base32, for the person's app.
    pub fn reveal(&self) -> String {
        data_encoding::BASE32_NOPAD.encode(self.0.expose_secret())
    }

    pub fn seal(
        &self,
        owner: (UserId, FactorId),
        keys: &DataKeys,
        now: Timestamp,
    ) -> Result<Sealed> {
        Sealed::seal(self.0.expose_secret(), &binding(owner), keys, now)
    }

    pub fn open(sealed: &Sealed, owner: (UserId, FactorId), keys: &DataKeys) -> Result<Self> {
        sealed.open(&binding(owner), keys).map(Self)
    }

    /// The step that `code` belongs to: this one or a neighbour, and later than `last_step`.
    pub fn step_of(&self, code: &Code, last_step: u64, now: Timestamp) -> Option<u64> {
        let totp = (Builder::new().with_algorithm(Algorithm::SHA1).with_digits(6))
            .with_step_duration(STEP_SECONDS)
            .with_secret(self.0.expose_secret())
            .build_noncompliant();
        let step = now.seconds() / STEP_SECONDS;
        let fits = |step: &u64| same(totp.generate(step * STEP_SECONDS).to_string(), code.reveal());
        (step.saturating_sub(1)..=step + 1).filter(fits).max().filter(|step| *step > last_step)
    }
}

fn binding((user, factor): (UserId, FactorId)) -> String {
    format!("totp {user} {factor}")
}
