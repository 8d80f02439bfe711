//! GitHub, which speaks plain OAuth and tells of the person through its API.

use serde_json::Value;
use shared::domain::{Email, ExternalId, Profile};

use super::claims::{parsed, subject};
use super::conversation::Metadata;
use super::http::url_below;
use super::{Assertion, Conversation, Setback};

pub(super) fn metadata(issuer: &str) -> Result<Metadata, Setback> {
    Ok(Metadata {
        issuer: issuer.into(),
        authorization_endpoint: url_below(issuer, "/login/oauth/authorize")?,
        token_endpoint: url_below(issuer, "/login/oauth/access_token")?,
        jwks_uri: None,
        userinfo_endpoint: None,
        scopes_supported: Default::default(),
        token_endpoint_auth_methods_supported: Some(vec!["client_secret_post".into()]),
    })
}

impl Conversation<'_> {
    /// The numeric id names the person: a login can be given up and taken by another. The profile's
    /// own `email` says nothing of being verified, and is not read.
    pub(super) async fn github_user(&self, token: &str) -> Result<Assertion, Setback> {
        let api = &self.provider.api_url;
        let (user, emails) =
            (url_below(api, "/user")?, url_below(api, "/user/emails?per_page=100")?);
        let (user, emails) = tokio::try_join!(
            self.get("GitHub's /user", &user, Some(token)),
            self.get("GitHub's /user/emails", &emails, Some(token)),
        )?;
        let user = user.json()?.as_object().cloned().unwrap_or_default();
        let subject =
            subject(user.get("id")).ok_or_else(|| Setback::invalid("GitHub's /user has no id"))?;
        // Someone who withheld the scope can still sign in with an identity that is linked.
        let emails =
            emails.json().inspect_err(|setback| setback.log(self.slug)).unwrap_or_default();
        let address = |entry: &Value| {
            let (entry, is) =
                (entry.as_object()?, |name| entry.get(name) == Some(&Value::Bool(true)));
            let email = parsed::<Email>(entry, "email")
                .filter(|email| !email.as_str().ends_with("noreply.github.com"))?;
            Some((is("verified"), is("primary"), email))
        };
        let best = emails.as_array().into_iter().flatten().filter_map(address).max();
        let (email_verified, email) = best.map(|(verified, _, email)| (verified, email)).unzip();
        Ok(Assertion {
            external: ExternalId {
                issuer: self.provider.issuer.trim_end_matches('/').into(),
                subject,
            },
            email,
            email_verified,
            claims: Default::default(),
            partial: false,
            profile: Profile {
                name: parsed(&user, "name").or(parsed(&user, "login")),
                avatar_url: parsed(&user, "avatar_url"),
                ..Profile::default()
            },
        })
    }
}
