//! Secrets that the operator makes: a provider's client secret, the webhook's signing secret.

use std::collections::BTreeMap;
use std::sync::{Arc, Mutex, PoisonError};

use secrecy::SecretString;

use super::cache::{Cached, Source};
use crate::domain::Result;

#[derive(Default)]
pub(super) struct OperatorSecrets(Mutex<BTreeMap<String, Arc<Cached<SecretString>>>>);

impl OperatorSecrets {
    pub async fn get(&self, id: &str, source: &Source) -> Result<Arc<SecretString>> {
        let cached = self
            .0
            .lock()
            .unwrap_or_else(PoisonError::into_inner)
            .entry(id.into())
            .or_default()
            .clone();
        cached
            .get(source, async {
                Ok(source.fetch(id, "an operator's secret").await?.trim().into())
            })
            .await
    }
}
