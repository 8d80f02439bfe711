//! Which provider is being talked to, and where its endpoints are.

use serde::Deserialize;
use shared::domain::Slug;
use shared::domain::settings::{Provider, ProviderKind};
use shared::{Call, Problem, Result};
use url::Url;

use super::Customer;

/// Of the discovery document, only what is used, so that no other member can spoil it.
#[derive(Deserialize)]
pub struct Metadata {
    pub issuer: String,
    pub authorization_endpoint: Url,
    pub token_endpoint: Url,
    pub jwks_uri: Option<Url>,
    pub userinfo_endpoint: Option<String>,
    pub token_endpoint_auth_methods_supported: Option<Vec<String>>,
    #[serde(default)]
    pub scopes_supported: serde_json::Value,
}

pub struct Conversation<'a> {
    pub(super) call: &'a Call,
    pub(super) slug: &'a Slug,
    pub provider: &'a Provider,
    /// None for a provider of the operator's.
    pub(super) customer: Option<&'a Customer>,
}

impl<'a> Conversation<'a> {
    pub fn new(call: &'a Call, slug: &'a Slug) -> Result<Self> {
        Ok(Self {
            call,
            slug,
            provider: call.settings.oidc.providers.get(slug).ok_or(Problem::NotFound)?,
            customer: None,
        })
    }

    pub fn with_customer(call: &'a Call, customer: &'a Customer) -> Self {
        Self { call, slug: &customer.slug, provider: &customer.provider, customer: Some(customer) }
    }

    /// Operators often get the last slash wrong. Microsoft names its issuers by tenant, and GitHub
    /// and LinkedIn have each used more than one path.
    pub fn is_issuer(&self, issuer: &str) -> bool {
        use ProviderKind::{GitHub, LinkedIn, Microsoft};
        let origin = |text: &str| Url::parse(text).ok().map(|url| url.origin());
        match self.provider.kind {
            Microsoft | GitHub | LinkedIn => origin(issuer) == origin(&self.provider.issuer),
            _ => issuer.trim_end_matches('/') == self.provider.issuer.trim_end_matches('/'),
        }
    }

    pub(super) fn redirect_uri(&self) -> String {
        let own =
            || format!("{}/v1/auth/oauth/{}/callback", self.call.settings.public_url, self.slug);
        self.customer.map_or_else(own, |customer| customer.redirect_uri.clone())
    }

    /// LinkedIn refuses a code verifier from a client that has a secret.
    pub(super) fn takes_pkce(&self) -> bool {
        self.provider.kind != ProviderKind::LinkedIn
    }
}
