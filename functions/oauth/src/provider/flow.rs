//! The steps of a sign-in: the authorization request, its callback, and a native app's ID token.

use shared::crypto::{Token, digest};
use shared::domain::settings::ProviderKind;
use shared::domain::{Identity, Intent, KeyedHash, TicketId, Vouched};
use shared::{Call, Result};
use url::Url;

use super::conversation::Metadata;
use super::id_token::Expected;
use super::{Assertion, Conversation, Setback, github, http};

shared::form! {
    pub struct Callback {
        pub state: String,
        code: Option<String>,
        error: Option<String>,
        /// RFC 9207.
        iss: Option<String>,
    }
}

shared::part_of_form!(Callback);

/// What ties a provider's answer to one trip.
pub struct Secrets {
    state: String,
    nonce: String,
    verifier: String,
}

impl Secrets {
    /// The nonce and the PKCE verifier are derived from the state under the pepper, so neither is stored.
    pub async fn of(call: &Call, stored: &KeyedHash, state: &Token<TicketId>) -> Result<Self> {
        let pepper = call.keys.pepper().await?;
        let derive = |name| state.derive(name, stored, &pepper);
        Ok(Self { state: state.reveal(), nonce: derive("nonce")?, verifier: derive("verifier")? })
    }
}

impl Conversation<'_> {
    pub async fn authorization_url(
        &self,
        secrets: &Secrets,
        prompt: Option<&str>,
        hint: Option<&str>,
    ) -> Result<Url, Setback> {
        let Metadata { authorization_endpoint: mut url, scopes_supported, .. } =
            self.in_time(self.discover()).await?;
        // Okta names a person's groups only when asked, and others refuse a scope that they do not know.
        let has_groups =
            scopes_supported.as_array().is_some_and(|all| all.contains(&"groups".into()));
        let groups = if has_groups && self.customer.is_some() { " groups" } else { "" };
        let scopes = format!("{}{groups}", self.provider.scopes);
        self.require_private("the authorization endpoint", &url)?;
        let (kind, redirect_uri) = (self.provider.kind, self.redirect_uri());
        let challenge = self.takes_pkce().then(|| digest(&secrets.verifier));
        let parameters = [
            ("response_type", Some("code")),
            ("client_id", Some(&self.provider.client_id)),
            ("redirect_uri", Some(&redirect_uri)),
            ("scope", Some(&scopes)),
            ("state", Some(&secrets.state)),
            ("nonce", (kind != ProviderKind::GitHub).then_some(&secrets.nonce)),
            ("code_challenge", challenge.as_deref()),
            ("code_challenge_method", challenge.as_ref().and(Some("S256"))),
            // Apple gives a name and an address in no other mode.
            ("response_mode", (kind == ProviderKind::Apple).then_some("form_post")),
            ("prompt", prompt),
            (if kind == ProviderKind::GitHub { "login" } else { "login_hint" }, hint),
        ];
        url.query_pairs_mut()
            .extend_pairs(parameters.into_iter().filter_map(|(name, value)| Some((name, value?))));
        Ok(url)
    }

    /// What the provider says of the person, from the parameters of its callback.
    pub async fn hear(&self, answer: Callback, secrets: &Secrets) -> Result<Assertion, Setback> {
        let code = match (answer.code, answer.error) {
            _ if answer.iss.is_some_and(|issuer| !self.is_issuer(&issuer)) => {
                Err(Setback::invalid("the callback's iss is not the provider's issuer"))
            }
            (_, Some(error)) => Err(Setback::told(&error)),
            (code, None) => code.ok_or_else(|| Setback::invalid("the callback has no code")),
        };
        self.redeem(&code?, secrets).await
    }

    /// Trades the code for what the provider says of the person.
    async fn redeem(&self, code: &str, secrets: &Secrets) -> Result<Assertion, Setback> {
        let secret = self.client_secret().await?;
        self.in_time(async {
            let metadata = self.discover().await?;
            let tokens = self.tokens(&metadata, &secret, (code, &secrets.verifier)).await?;
            let token = |name| tokens.get(name).and_then(serde_json::Value::as_str);
            let missing = |name| Setback::invalid(format!("the token endpoint gave no {name}"));
            if self.provider.kind == ProviderKind::GitHub {
                return self
                    .github_user(token("access_token").ok_or_else(|| missing("access_token"))?)
                    .await;
            }
            let keys = self.keys(&metadata).await?;
            let expected =
                Expected { audiences: &[&self.provider.client_id], nonces: &[&secrets.nonce] };
            let id_token = token("id_token").ok_or_else(|| missing("id_token"))?;
            let (external, claims) = self.check(id_token, &metadata, &keys, &expected)?;
            let (claims, partial) =
                self.with_userinfo(claims, token("access_token"), &metadata, &keys).await?;
            Ok(Assertion { partial, ..self.assertion(external, &claims) })
        })
        .await
    }

    /// For the ID token of a native app. Apple's guides have the app pass on the nonce's hash.
    pub async fn check_native(&self, id_token: &str, nonce: &str) -> Result<Assertion, Setback> {
        let hash = aws_lc_rs::digest::digest(&aws_lc_rs::digest::SHA256, nonce.as_bytes());
        let hash = data_encoding::HEXLOWER.encode(hash.as_ref());
        let audiences = self.provider.native_client_ids.iter().chain([&self.provider.client_id]);
        let audiences = Vec::from_iter(audiences.map(String::as_str));
        self.in_time(async {
            let metadata = self.discover().await?;
            let expected = Expected { audiences: &audiences, nonces: &[nonce, &hash] };
            let (external, claims) =
                self.check(id_token, &metadata, &self.keys(&metadata).await?, &expected)?;
            // No code binds this token to its request, so no provider is excused the nonce.
            claims.get("nonce").ok_or_else(|| Setback::invalid("the ID token has no nonce"))?;
            Ok(self.assertion(external, &claims))
        })
        .await
    }

    pub fn vouch(&self, assertion: Assertion, intent: Intent) -> Vouched {
        let Assertion { external, email, email_verified, profile, .. } = assertion;
        Vouched {
            proven_email: email
                .clone()
                .filter(|_| self.provider.trust_email && email_verified == Some(true)),
            identity: Identity {
                id: self.call.new_id(),
                provider: self.slug.clone(),
                external,
                email,
            },
            profile,
            intent,
        }
    }

    /// Asked anew each time, so a provider's new keys are always known.
    async fn discover(&self) -> Result<Metadata, Setback> {
        if self.provider.kind == ProviderKind::GitHub {
            return github::metadata(&self.provider.issuer);
        }
        let url = http::url_below(&self.provider.issuer, "/.well-known/openid-configuration")?;
        let metadata: Metadata =
            serde_json::from_value(self.get("discovery", &url, None).await?.json()?)
                .map_err(|error| Setback::invalid(format!("the discovery document: {error}")))?;
        if !self.is_issuer(&metadata.issuer) {
            let named = shared::domain::plain_line(&metadata.issuer, 200);
            return Err(Setback::invalid(format!(
                "the discovery document names another issuer, {named}"
            )));
        }
        Ok(metadata)
    }
}
