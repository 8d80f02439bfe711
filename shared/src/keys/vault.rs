//! Makes, rotates and revokes the keys in Secrets Manager.

use std::sync::Arc;

use aws_sdk_secretsmanager::Client;
use aws_types::SdkConfig;
use serde::Serialize;
use serde::de::DeserializeOwned;

use super::Secret;
use crate::aws;
use crate::crypto::{KeyList, SigningKey, SigningKeys, SymmetricKey};
use crate::domain::{Problem, Result, Settings, Timestamp};

pub struct Vault {
    client: Client,
    settings: Arc<Settings>,
}

impl Vault {
    pub fn new(settings: Arc<Settings>, aws: &SdkConfig) -> Self {
        Self { client: Client::new(aws), settings }
    }

    /// Fills whichever secrets are empty, and replaces nothing.
    pub async fn provision(&self, now: Timestamp) -> Result<()> {
        for secret in [Secret::Pepper, Secret::DataKeys] {
            if self.find::<SymmetricKey>(secret).await?.is_none() {
                self.write(secret, &KeyList::new(vec![SymmetricKey::generate(now)])).await?;
            }
        }
        let algorithm = self.settings.tokens.algorithm;
        let mut list =
            self.find(Secret::SigningKeys).await?.unwrap_or(SigningKeys::new(Vec::new()));
        if list.current(algorithm, now).is_ok() {
            return Ok(());
        }
        list.keys.push(SigningKey::generate(algorithm, now)?);
        self.install(&list).await
    }

    /// The public halves go first, so that nothing is ever signed with a key that is not published.
    pub async fn install(&self, list: &SigningKeys) -> Result<()> {
        self.write(Secret::PublicKeys, &list.public()?).await?;
        self.write(Secret::SigningKeys, list).await
    }

    pub async fn read<K: DeserializeOwned>(&self, secret: Secret) -> Result<KeyList<K>> {
        self.find(secret)
            .await?
            .ok_or_else(|| Problem::unavailable(secret.setting())("it is empty"))
    }

    pub async fn write<K: Serialize>(&self, secret: Secret, list: &KeyList<K>) -> Result<()> {
        let request = self.client.put_secret_value().secret_id(secret.id(&self.settings));
        let answer = Box::pin(request.secret_string(list.to_json()?).send()).await;
        answer.map(drop).map_err(aws::failure(secret.setting()))
    }

    async fn find<K: DeserializeOwned>(&self, secret: Secret) -> Result<Option<KeyList<K>>> {
        let request = self.client.get_secret_value().secret_id(secret.id(&self.settings));
        match Box::pin(request.send()).await {
            Ok(answer) => KeyList::from_json(answer.secret_string().unwrap_or_default()).map(Some),
            Err(error)
                if error
                    .as_service_error()
                    .is_some_and(|e| e.is_resource_not_found_exception()) =>
            {
                Ok(None)
            }
            Err(error) => Err(aws::failure(secret.setting())(error)),
        }
    }
}
