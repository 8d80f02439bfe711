//! An organization's own OpenID provider, in the terms of any other.

use secrecy::{ExposeSecret, SecretString};
use shared::Call;
use shared::domain::settings::{Provider, ProviderKind};
use shared::domain::{ConnectionId, Name, Protocol, Sealed, Slug};
use shared::federation::{Endpoints, Pending};

use super::Setback;

pub struct Customer {
    id: ConnectionId,
    /// Names it in the log.
    pub(super) slug: Slug,
    pub(super) provider: Provider,
    secret: Sealed,
    pub(super) redirect_uri: String,
}

impl Customer {
    /// None for a SAML connection.
    pub fn of(call: &Call, pending: &Pending) -> Option<Self> {
        let (id, protocol) = (pending.connection.id, pending.connection.protocol.clone());
        let Protocol::Oidc { issuer, client_id, client_secret } = protocol else { return None };
        let google = ProviderKind::Google
            .maker()
            .is_some_and(|(_, home)| home == issuer.trim_end_matches('/'));
        let provider = Provider {
            kind: if google { ProviderKind::Google } else { ProviderKind::Oidc },
            name: Name::literal("SSO"),
            issuer,
            client_id,
            secret_id: String::new(),
            trust_email: false,
            scopes: "openid email profile".into(),
            native_client_ids: Vec::new(),
            apple_key: None,
            tenants: Vec::new(),
            api_url: String::new(),
        };
        let slug = Slug::from_name(&id.to_string().parse().ok()?, "sso");
        let redirect_uri = Endpoints::of(pending.tenant.org.id, &call.settings).redirect_uri;
        Some(Self { id, slug, provider, secret: client_secret, redirect_uri })
    }

    pub(super) async fn client_secret(&self, call: &Call) -> Result<SecretString, Setback> {
        let keys = call.keys.data().await;
        let plain = keys.and_then(|keys| self.secret.open(&self.id.to_string(), &keys));
        let plain = plain.map_err(|problem| {
            tracing::error!(cause = %problem, "a connection's client secret cannot be read");
            Setback::unavailable("the client secret cannot be read")
        })?;
        Ok(String::from_utf8_lossy(plain.expose_secret()).into_owned().into())
    }
}
