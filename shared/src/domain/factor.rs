//! Second factors and passkeys.

use serde::{Deserialize, Serialize};

use super::{FactorId, Method, Name, PasskeyId, Phone, Sealed, Timestamp};

#[derive(Clone, Serialize, Deserialize)]
pub struct Factor {
    pub id: FactorId,
    pub kind: FactorKind,
    /// An unconfirmed factor counts for nothing.
    pub confirmed: bool,
}

#[derive(Clone, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum FactorKind {
    /// No step up to `last_step` is accepted again.
    Totp {
        seed: Sealed,
        last_step: u64,
    },
    /// Codes go to the account's address, whatever that is at the time.
    Email,
    Sms {
        phone: Phone,
    },
}

#[derive(Clone, Serialize, Deserialize)]
pub struct Passkey {
    pub id: PasskeyId,
    pub name: Name,
    /// The public key and its counter, in the JSON of `webauthn-rs`.
    pub credential: String,
    pub last_used_at: Option<Timestamp>,
}

/// A WebAuthn challenge that has been handed out. It is found by the challenge's digest.
#[derive(Clone, Serialize, Deserialize)]
pub struct Ceremony {
    pub challenge_digest: String,
    /// What it is for, and the session or ticket that asked.
    pub purpose: String,
    /// In the JSON of `webauthn-rs`.
    pub state: String,
    pub expires_at: Timestamp,
}

impl Factor {
    pub fn method(&self) -> Method {
        match self.kind {
            FactorKind::Totp { .. } => Method::Totp,
            FactorKind::Email => Method::EmailCode,
            FactorKind::Sms { .. } => Method::SmsCode,
        }
    }
}

/// A kind of factor that staff can demand of an account.
#[derive(Clone, Copy, PartialEq, Eq, Serialize, Deserialize, schemars::JsonSchema)]
#[serde(rename_all = "lowercase")]
pub enum MfaType {
    Any,
    Email,
    Sms,
    Totp,
}

impl std::str::FromStr for MfaType {
    type Err = super::Flaw;

    fn from_str(text: &str) -> Result<Self, Self::Err> {
        serde_json::from_value(text.into()).map_err(|_| super::Flaw::invalid("not-an-mfa-type"))
    }
}
