//! Encryption of what must be read back: TOTP seeds.

use aws_lc_rs::aead::{AES_256_GCM, Aad, Nonce, RandomizedNonceKey};
use aws_lc_rs::error::Unspecified;
use secrecy::SecretSlice;

use super::{BASE64, KeyList, SymmetricKey};
use crate::domain::{Problem, Result, Sealed, Timestamp};

pub type DataKeys = KeyList<SymmetricKey>;

impl Sealed {
    /// AES-256-GCM with a random nonce. It opens only for the same `owner`, so that a value copied
    /// into another account is worthless.
    pub fn seal(plain: &[u8], owner: &str, keys: &DataKeys, now: Timestamp) -> Result<Self> {
        let (key, mut data) = (keys.current(now)?, plain.to_vec());
        let nonce = cipher(key)
            .and_then(|cipher| cipher.seal_in_place_append_tag(Aad::from(owner), &mut data));
        let nonce = nonce.map_err(Problem::unavailable("encrypting"))?;
        Ok(Self {
            key: key.id.clone(),
            data: BASE64.encode(&[&nonce.as_ref()[..], &data].concat()),
        })
    }

    pub fn open(&self, owner: &str, keys: &DataKeys) -> Result<SecretSlice<u8>> {
        let open = || {
            let mut bytes = BASE64.decode(self.data.as_bytes()).ok()?;
            let (nonce, data) = bytes.split_first_chunk_mut()?;
            let cipher = cipher(keys.key(&self.key)?).ok()?;
            Some(
                cipher
                    .open_in_place(Nonce::assume_unique_for_key(*nonce), Aad::from(owner), data)
                    .ok()?
                    .to_vec(),
            )
        };
        open()
            .map(Into::into)
            .ok_or_else(|| Problem::Unavailable("a sealed value does not open".into()))
    }
}

fn cipher(key: &SymmetricKey) -> Result<RandomizedNonceKey, Unspecified> {
    RandomizedNonceKey::new(&AES_256_GCM, key.secret.expose())
}
