//! The life of a key: it is published first, used later, and retired last.

use std::time::Duration;

use super::{KeyList, PublicKeys, SigningKey, SigningKeys, SymmetricKey};
use crate::domain::settings::SigningAlgorithm;
use crate::domain::{Result, Settings, Timestamp};

/// Three times as long as a warm function keeps a key list.
const TO_REACH_FUNCTIONS: Duration = Duration::from_mins(15);
/// API Gateway's JWT authorizer keeps a JWKS for two hours.
const TO_REACH_VERIFIERS: Duration = Duration::from_hours(3);

impl SigningKeys {
    pub fn public(&self) -> Result<PublicKeys> {
        self.keys.iter().map(SigningKey::public).collect::<Result<_>>().map(KeyList::new)
    }

    /// Adds a successor for each algorithm in the list, and for `also`. Keys whose last token has
    /// expired are retired.
    pub fn rotate(
        &mut self,
        also: SigningAlgorithm,
        settings: &Settings,
        now: Timestamp,
    ) -> Result<()> {
        let wait = settings.tokens.lifetime + TO_REACH_FUNCTIONS;
        let settled = self.keys.iter().filter(|key| key.use_from + wait <= now);
        let settled: Vec<_> = settled.map(|key| (key.algorithm, key.use_from)).collect();
        self.keys.retain(|key| {
            !settled
                .iter()
                .any(|&(algorithm, from)| algorithm == key.algorithm && from > key.use_from)
        });

        for algorithm in [SigningAlgorithm::Rs256, SigningAlgorithm::Es256, SigningAlgorithm::EdDsa]
        {
            if algorithm == also || self.keys.iter().any(|key| key.algorithm == algorithm) {
                self.keys.push(SigningKey::generate(algorithm, now + TO_REACH_VERIFIERS)?);
            }
        }
        Ok(())
    }
}

impl KeyList<SymmetricKey> {
    pub fn rotate(&mut self, now: Timestamp) {
        self.keys.push(SymmetricKey::generate(now + TO_REACH_FUNCTIONS));
    }

    /// Drops the keys that nothing made within `lifetime` can have used.
    pub fn retire(&mut self, lifetime: Duration, now: Timestamp) {
        let settled = |key: &SymmetricKey| key.use_from + TO_REACH_FUNCTIONS + lifetime <= now;
        self.keys.drain(..self.keys.iter().rposition(settled).unwrap_or(0));
    }
}
