//! Makes and reads the JSON that the secrets hold.

use serde::Serialize;
use serde::de::DeserializeOwned;

use crate::crypto::{KeyList, SigningKey, SigningKeys, SymmetricKey};
use crate::domain::settings::SigningAlgorithm;
use crate::domain::{Problem, Result, Timestamp};

/// A new pepper, or a new list of data keys.
pub fn symmetric_keys(now: Timestamp) -> Result<String> {
    write(&KeyList::new(vec![SymmetricKey::generate(now)]))
}

/// The `existing` signing keys, with one of `algorithm` added if they have none.
pub fn signing_keys(
    existing: Option<&str>,
    algorithm: SigningAlgorithm,
    now: Timestamp,
) -> Result<String> {
    let mut list = existing.map_or(Ok(SigningKeys::new(Vec::new())), parse)?;
    if !list.keys.iter().any(|key| key.algorithm == algorithm) {
        list.keys.push(SigningKey::generate(algorithm, now)?);
    }
    write(&list)
}

/// The public halves of `signing_keys`.
pub fn public_keys(signing_keys: &str) -> Result<String> {
    let list: SigningKeys = parse(signing_keys)?;
    write(&KeyList::new(list.keys.iter().map(SigningKey::public).collect::<Result<_>>()?))
}

/// The parser's own message is dropped, since it may quote a key.
pub fn parse<K: DeserializeOwned>(json: &str) -> Result<KeyList<K>> {
    match serde_json::from_str::<KeyList<K>>(json) {
        Ok(list) if list.version == KeyList::<K>::VERSION && !list.keys.is_empty() => Ok(list),
        _ => {
            Err(Problem::Unavailable("the secret holds no key list that this release reads".into()))
        }
    }
}

pub fn write<K: Serialize>(list: &KeyList<K>) -> Result<String> {
    serde_json::to_string(list).map_err(Problem::unavailable("writing a key list"))
}
