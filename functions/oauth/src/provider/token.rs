//! The token request, and how Latchkey proves itself in it.

use reqwest::{Method, RequestBuilder, StatusCode};
use secrecy::{ExposeSecret, SecretString};
use serde_json::Value;
use shared::domain::settings::ProviderKind;
use shared::federation::error_code;

use super::conversation::Metadata;
use super::{Conversation, Setback, apple};

impl Conversation<'_> {
    pub(super) async fn client_secret(&self) -> Result<SecretString, Setback> {
        if let Some(customer) = &self.customer {
            return customer.client_secret(self.call).await;
        }
        let secret = self.call.keys.operator_secret(&self.provider.secret_id).await;
        let secret = secret.map_err(|problem| {
            tracing::error!(cause = %problem, "a provider's client secret cannot be read");
            Setback::unavailable("the client secret cannot be read")
        })?;
        match &self.provider.apple_key {
            Some(key) => apple::client_secret(self.provider, key, secret.expose_secret()),
            None => Ok(secret.expose_secret().into()),
        }
    }

    /// Discovery says which ways of sending the secret a provider knows, and not which one this
    /// client was registered with. So if the first is refused, the other is tried.
    pub(super) async fn tokens(
        &self,
        metadata: &Metadata,
        secret: &SecretString,
        (code, verifier): (&str, &str),
    ) -> Result<Value, Setback> {
        let known = metadata.token_endpoint_auth_methods_supported.as_ref();
        let basic_first = self.provider.kind != ProviderKind::LinkedIn
            && known.is_none_or(|known| known.iter().any(|method| method == "client_secret_basic"));
        let (client_id, redirect_uri) = (self.provider.client_id.as_str(), self.redirect_uri());
        let mut refusals = Vec::new();
        for basic in [basic_first, !basic_first] {
            let mut form = vec![
                ("grant_type", "authorization_code"),
                ("code", code),
                ("redirect_uri", &redirect_uri),
            ];
            form.extend(self.takes_pkce().then_some(("code_verifier", verifier)));
            let prepare = |request: RequestBuilder| {
                if basic {
                    return request
                        .basic_auth(encoded(client_id), Some(encoded(secret.expose_secret())))
                        .form(&form);
                }
                form.extend([("client_id", client_id), ("client_secret", secret.expose_secret())]);
                request.form(&form)
            };
            let answer = self
                .ask("the token endpoint", (Method::POST, &metadata.token_endpoint), prepare)
                .await?;
            // GitHub's errors come with a 200.
            let body: Value = serde_json::from_slice(&answer.body).unwrap_or_default();
            let error = body.get("error").and_then(Value::as_str);
            if error.is_none() && answer.status.is_success() {
                return answer.json();
            }
            let way = if basic { "client_secret_basic" } else { "client_secret_post" };
            refusals.push(format!(
                "{} {} to {way}",
                answer.status.as_u16(),
                error.map_or("(no code)", error_code)
            ));
            let of_client =
                matches!(error, Some("invalid_client" | "unauthorized_client" | "invalid_request"));
            if !of_client && answer.status != StatusCode::UNAUTHORIZED {
                break;
            }
        }
        Err(Setback::invalid(format!("the token endpoint answered {}", refusals.join(", and "))))
    }
}

/// RFC 6749, section 2.3.1.
fn encoded(text: &str) -> String {
    url::form_urlencoded::byte_serialize(text.as_bytes()).collect()
}
