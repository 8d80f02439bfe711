//! The pepper: the keys under which links, codes and refresh tokens are hashed.

use aws_lc_rs::hmac;
use serde::{Deserialize, Serialize};

use super::{BASE64, KeyBytes, KeyList, random, same};
use crate::domain::{KeyedHash, Problem, Result, Timestamp};

pub type Pepper = KeyList<SymmetricKey>;

#[derive(Serialize, Deserialize)]
pub struct SymmetricKey {
    pub id: String,
    /// A new key waits until every warm function has fetched it.
    pub use_from: Timestamp,
    pub(super) secret: KeyBytes,
}

impl SymmetricKey {
    pub fn generate(use_from: Timestamp) -> Self {
        let id = BASE64.encode(&random::bytes::<6>());
        Self { id, use_from, secret: KeyBytes::new(&random::bytes::<32>()) }
    }

    /// HMAC-SHA-256. `purpose` keeps the uses of one key apart, and each part is preceded by its
    /// length, so that no two lists of parts make the same message.
    pub(super) fn mac(&self, purpose: &str, parts: &[&[u8]]) -> [u8; 32] {
        let key = hmac::Key::new(hmac::HMAC_SHA256, self.secret.expose());
        let mut context = hmac::Context::with_key(&key);
        for part in [purpose.as_bytes()].iter().chain(parts) {
            context.update(&(part.len() as u64).to_be_bytes());
            context.update(part);
        }
        let mut mac = [0; 32];
        mac.copy_from_slice(context.sign().as_ref());
        mac
    }

    pub(super) fn label(&self, digest: &[u8]) -> KeyedHash {
        KeyedHash { key: self.id.clone(), hash: BASE64.encode(digest) }
    }
}

impl KeyList<SymmetricKey> {
    /// The newest key whose time has come. A deployment's first key is always good.
    pub(super) fn current(&self, now: Timestamp) -> Result<&SymmetricKey> {
        let key = self.keys.iter().rfind(|key| key.use_from <= now).or(self.keys.first());
        key.ok_or_else(|| Problem::Unavailable("a key list is empty".into()))
    }

    pub(super) fn key(&self, id: &str) -> Option<&SymmetricKey> {
        self.keys.iter().find(|key| key.id == id)
    }
}

impl KeyedHash {
    pub(super) fn is(&self, digest: &[u8]) -> bool {
        same(&self.hash, BASE64.encode(digest))
    }
}
