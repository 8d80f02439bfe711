//! What a provider says of a person. A claim that is malformed is as good as absent.

use serde_json::{Map, Value};
use shared::domain::settings::ProviderKind;
use shared::domain::{Email, ExternalId, Profile, Sso};
use shared::federation::Claimed;

use super::conversation::Metadata;
use super::jwks::Keys;
use super::{Conversation, Customer, Setback};

pub type Claims = Map<String, Value>;

pub struct Assertion {
    pub external: ExternalId,
    pub email: Option<Email>,
    pub email_verified: Option<bool>,
    pub profile: Profile,
    pub claims: Claims,
    /// The userinfo endpoint failed, so a claim that is absent may still exist.
    pub partial: bool,
}

pub fn text<'a>(claims: &'a Claims, name: &str) -> Option<&'a str> {
    claims.get(name)?.as_str()
}

pub fn parsed<T: std::str::FromStr>(claims: &Claims, name: &str) -> Option<T> {
    text(claims, name)?.parse().ok()
}

/// Text, or a whole number.
pub fn subject(value: Option<&Value>) -> Option<String> {
    let subject = value?.as_str().map(Into::into).or(value?.as_u64().map(|id| id.to_string()));
    subject.filter(|subject| (1..=255).contains(&subject.len()))
}

/// Apple, LinkedIn and Cognito write these as text, and Microsoft may write a digit.
fn flag(claims: &Claims, name: &str) -> Option<bool> {
    match claims.get(name)?.to_string().trim_matches('"').to_ascii_lowercase().as_str() {
        "true" | "1" => Some(true),
        "false" | "0" => Some(false),
        _ => None,
    }
}

impl Conversation<'_> {
    pub(super) fn assertion(&self, external: ExternalId, claims: &Claims) -> Assertion {
        let (email, email_verified) = match (self.provider.kind, parsed(claims, "email")) {
            // Any tenant's admin can write any address. Only `xms_edov` says that the domain is theirs.
            (ProviderKind::Microsoft, Some(email)) => {
                (Some(email), flag(claims, "xms_edov").filter(|owned| *owned))
            }
            (ProviderKind::Microsoft, None) => (parsed(claims, "preferred_username"), None),
            (_, email) => (email, flag(claims, "email_verified")),
        };
        let profile = Profile {
            name: parsed(claims, "name"),
            first_name: parsed(claims, "given_name"),
            last_name: parsed(claims, "family_name"),
            avatar_url: parsed(claims, "picture"),
            ..Profile::default()
        };
        Assertion {
            external,
            email,
            email_verified,
            profile,
            claims: claims.clone(),
            partial: false,
        }
    }

    /// Okta, Zitadel and Authelia keep some or all of a person's claims for the userinfo endpoint. If
    /// that fails, the ID token still names the person, and the flag says that the claims are partial.
    pub(super) async fn with_userinfo(
        &self,
        mut claims: Claims,
        access_token: Option<&str>,
        metadata: &Metadata,
        keys: &Keys,
    ) -> Result<(Claims, bool), Setback> {
        let whole = text(&claims, "email").is_some()
            && flag(&claims, "email_verified").is_some()
            && claims.contains_key("name")
            && (self.customer.is_none() || claims.contains_key("groups"));
        let wanted = !whole && self.provider.kind != ProviderKind::Microsoft;
        let url = metadata.userinfo_endpoint.as_ref().and_then(|url| url.parse().ok());
        let Some((url, token)) = url.zip(access_token).filter(|_| wanted) else {
            return Ok((claims, false));
        };
        let info = self.get("the userinfo endpoint", &url, Some(token)).await.and_then(|answer| {
            let signed =
                str::from_utf8(&answer.body).ok().and_then(|body| keys.open(body.trim()).ok());
            signed.map_or_else(|| answer.json(), |(claims, _)| Ok(claims.into()))
        });
        let mut info = match info {
            Ok(Value::Object(info)) => info,
            other => {
                other
                    .err()
                    .unwrap_or_else(|| Setback::invalid("userinfo is no JSON object"))
                    .log(self.slug);
                return Ok((claims, true));
            }
        };
        if subject(info.get("sub")) != subject(claims.get("sub")) {
            return Err(Setback::invalid("userinfo is about someone else than the ID token"));
        }
        // `email_verified` speaks only of the address beside it.
        let (own, other) = (parsed::<Email>(&claims, "email"), parsed::<Email>(&info, "email"));
        match (own, other) {
            (None, _) => {
                ["email", "email_verified"].iter().for_each(|name| drop(claims.remove(*name)))
            }
            (own, other) if own != other => drop(info.remove("email_verified")),
            _ => {}
        }
        info.extend(claims.into_iter().filter(|(_, value)| !value.is_null()));
        Ok((info, false))
    }
}

impl Customer {
    pub fn claimed(&self, assertion: Assertion, sso: &Sso) -> Claimed {
        let Assertion { external, email, email_verified, profile, claims, partial } = assertion;
        // Anyone who once had a mailbox can keep a private Google account under its address. Only
        // `hd` says that the account is the company's.
        let hosted = parsed(&claims, "hd")
            .is_some_and(|name| sso.verified_domains().any(|own| own.name == name));
        Claimed {
            subject: Some(external.subject),
            // Entra sends `email` only for someone who has a mailbox.
            email: email.or_else(|| parsed(&claims, "upn")).or_else(|| {
                parsed(&claims, "preferred_username").filter(|_| claims.contains_key("tid"))
            }),
            disowned: email_verified == Some(false)
                || (self.provider.kind == ProviderKind::Google && !hosted),
            profile,
            groups: claims.get("groups").map(texts).or_else(|| (!partial).then(Vec::new)),
            attributes: claims
                .iter()
                .filter(|(name, _)| *name != "nonce")
                .map(|(name, value)| (name.clone(), texts(value)))
                .collect(),
        }
    }
}

fn texts(claim: &Value) -> Vec<String> {
    let values = claim.as_array().map_or(std::slice::from_ref(claim), Vec::as_slice);
    values
        .iter()
        .map(|value| value.as_str().map_or_else(|| value.to_string(), Into::into))
        .collect()
}
