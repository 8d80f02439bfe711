//! Keeps a secret in memory, and keeps using it while Secrets Manager is down.

use std::sync::{Arc, LazyLock};
use std::time::Duration;

use aws_sdk_secretsmanager::Client;
use aws_types::SdkConfig;
use serde::de::DeserializeOwned;
use tokio::sync::Mutex;

use super::Secret;
use super::generate::parse;
use crate::aws;
use crate::crypto::KeyList;
use crate::domain::{Clock, Problem, Result, Settings, Timestamp};

const REFRESH_AFTER: Duration = Duration::from_mins(5);
const RETRY_AFTER: Duration = Duration::from_secs(30);

pub(super) struct Source {
    client: LazyLock<Client, Box<dyn FnOnce() -> Client + Send>>,
    settings: Arc<Settings>,
    clock: Arc<dyn Clock>,
}

impl Source {
    pub fn new(settings: Arc<Settings>, aws: &SdkConfig, clock: Arc<dyn Clock>) -> Self {
        let aws = aws.clone();
        Self { client: LazyLock::new(Box::new(move || Client::new(&aws))), settings, clock }
    }

    async fn fetch<K: DeserializeOwned>(&self, secret: Secret) -> Result<KeyList<K>> {
        let request = self.client.get_secret_value().secret_id(secret.id(&self.settings));
        let answer = request.send().await.map_err(aws::failure(secret.setting()))?;
        parse(answer.secret_string().unwrap_or_default())
            .map_err(Problem::unavailable(secret.setting()))
    }
}

pub(super) struct Cached<T> {
    secret: Secret,
    held: Mutex<Option<(Arc<T>, Timestamp)>>,
}

impl<K: DeserializeOwned> Cached<KeyList<K>> {
    pub fn new(secret: Secret) -> Self {
        Self { secret, held: Mutex::default() }
    }

    pub async fn get(&self, source: &Source) -> Result<Arc<KeyList<K>>> {
        let mut held = self.held.lock().await;
        let now = source.clock.now();
        let (keys, good_until) = match held.clone() {
            Some((keys, good_until)) if now < good_until => return Ok(keys),
            stale => match (source.fetch(self.secret).await, stale) {
                (Ok(keys), _) => (Arc::new(keys), now + REFRESH_AFTER),
                (Err(problem), None) => return Err(problem),
                (Err(problem), Some((keys, _))) => {
                    tracing::warn!(cause = %problem, "keeping the keys in memory");
                    (keys, now + RETRY_AFTER)
                }
            },
        };
        *held = Some((keys.clone(), good_until));
        Ok(keys)
    }
}
