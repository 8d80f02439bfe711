//! Digests that need no key.

use aws_lc_rs::digest::{SHA1_FOR_LEGACY_USE_ONLY, SHA256};

use super::BASE64;
use crate::domain::{
    ClientId, CodeChallenge, ConnectionRef, Device, Flaw, Id, Name, Password, SubjectId,
};

/// SHA-256, as base64url.
pub fn digest(data: impl AsRef<[u8]>) -> String {
    BASE64.encode(aws_lc_rs::digest::digest(&SHA256, data.as_ref()).as_ref())
}

/// Compares in constant time.
pub fn same(a: impl AsRef<[u8]>, b: impl AsRef<[u8]>) -> bool {
    aws_lc_rs::constant_time::verify_slices_are_equal(a.as_ref(), b.as_ref()).is_ok()
}

/// The upper-case SHA-1 by which Have I Been Pwned files a password.
pub fn breach_digest(password: &Password) -> String {
    let digest = aws_lc_rs::digest::digest(&SHA1_FOR_LEGACY_USE_ONLY, password.expose().as_bytes());
    data_encoding::HEXUPPER.encode(digest.as_ref())
}

impl CodeChallenge {
    pub fn is_met_by(&self, verifier: &str) -> bool {
        same(digest(verifier), self.as_str())
    }
}

impl ClientId {
    /// From a `client_id` as the protocol has it. A metadata document's URL has the id of its digest.
    pub fn named(client_id: &str) -> Option<Self> {
        if !client_id.starts_with("http") {
            return client_id.parse().ok();
        }
        Some(id_of(client_id))
    }
}

impl SubjectId {
    /// Who someone is at a connection. The issuer is no part of it: a customer can type any.
    pub fn of(connection: ConnectionRef, subject: &str) -> Self {
        id_of(&format!("{} {} {subject}", connection.id, connection.generation))
    }
}

/// The first half of the text's SHA-256.
fn id_of<I: Id>(text: &str) -> I {
    let (digest, mut bytes) = (aws_lc_rs::digest::digest(&SHA256, text.as_bytes()), [0; 16]);
    bytes.iter_mut().zip(digest.as_ref()).for_each(|(byte, own)| *byte = *own);
    I::from_bytes(bytes)
}

impl std::str::FromStr for Device {
    type Err = Flaw;

    fn from_str(device_id: &str) -> Result<Self, Flaw> {
        Ok(Self(digest(device_id.parse::<Name>()?.as_str())))
    }
}
