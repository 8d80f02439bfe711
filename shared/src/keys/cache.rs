//! Keeps a secret in memory, and keeps using it while Secrets Manager is down.

use std::sync::{Arc, LazyLock};
use std::time::Duration;

use aws_sdk_secretsmanager::Client;
use aws_types::SdkConfig;
use futures_util::future::BoxFuture;
use serde::de::DeserializeOwned;
use tokio::sync::Mutex;

use super::Secret;
use crate::aws;
use crate::crypto::KeyList;
use crate::domain::{Clock, Problem, Result, Settings, Timestamp};

const REFRESH_AFTER: Duration = Duration::from_mins(5);
const RETRY_AFTER: Duration = Duration::from_secs(30);

pub(super) struct Source {
    client: LazyLock<Client, Box<dyn FnOnce() -> Client + Send>>,
    pub settings: Arc<Settings>,
    pub clock: Arc<dyn Clock>,
}

impl Source {
    pub fn new(settings: Arc<Settings>, aws: &SdkConfig, clock: Arc<dyn Clock>) -> Self {
        let aws = aws.clone();
        Self { client: LazyLock::new(Box::new(move || Client::new(&aws))), settings, clock }
    }

    pub fn fetch<'a>(&'a self, id: &'a str, what: &'static str) -> BoxFuture<'a, Result<String>> {
        Box::pin(async move {
            let answer = self.client.get_secret_value().secret_id(id).send().await;
            Ok(answer.map_err(aws::failure(what))?.secret_string.unwrap_or_default())
        })
    }

    pub async fn fetch_keys<K: DeserializeOwned>(&self, secret: Secret) -> Result<KeyList<K>> {
        let json = self.fetch(secret.id(&self.settings), secret.setting()).await?;
        KeyList::from_json(&json).map_err(Problem::unavailable(secret.setting()))
    }
}

pub(super) struct Cached<T>(Mutex<Option<(Arc<T>, Timestamp)>>);

impl<T> Default for Cached<T> {
    fn default() -> Self {
        Self(Mutex::default())
    }
}

impl<T> Cached<T> {
    /// `fetch` runs only when what is held has gone stale.
    pub async fn get(
        &self,
        source: &Source,
        fetch: impl Future<Output = Result<T>>,
    ) -> Result<Arc<T>> {
        let mut held = self.0.lock().await;
        let now = source.clock.now();
        let (value, good_until) = match held.clone() {
            Some((value, good_until)) if now < good_until => return Ok(value),
            stale => match (fetch.await, stale) {
                (Ok(value), _) => (Arc::new(value), now + REFRESH_AFTER),
                (Err(problem), None) => return Err(problem),
                (Err(problem), Some((value, _))) => {
                    tracing::warn!(cause = %problem, "keeping the keys in memory");
                    (value, now + RETRY_AFTER)
                }
            },
        };
        *held = Some((value.clone(), good_until));
        Ok(value)
    }
}
