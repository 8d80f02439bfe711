//! Checks an ID token, as OpenID Connect Core has it in section 3.1.3.7.

use serde_json::Value;
use shared::crypto::same;
use shared::domain::ExternalId;
use shared::domain::settings::ProviderKind;

use super::claims::{Claims, subject, text};
use super::conversation::Metadata;
use super::jwks::Keys;
use super::{Conversation, Setback};

pub struct Expected<'a> {
    pub audiences: &'a [&'a str],
    /// Any one of them.
    pub nonces: &'a [&'a str],
}

impl Conversation<'_> {
    pub(super) async fn keys(&self, metadata: &Metadata) -> Result<Keys, Setback> {
        let url = metadata
            .jwks_uri
            .as_ref()
            .ok_or_else(|| Setback::invalid("the discovery document has no jwks_uri"))?;
        let set = self.get("the key set", url, None).await?.json()?;
        Ok(Keys::of(&set))
    }

    pub(super) fn check(
        &self,
        token: &str,
        metadata: &Metadata,
        keys: &Keys,
        expected: &Expected,
    ) -> Result<(ExternalId, Claims), Setback> {
        let invalid = |fault| Setback::invalid(format!("the ID token {fault}"));
        let (claims, key) = keys.open(token).map_err(invalid)?;
        let (kind, tenant) = (self.provider.kind, text(&claims, "tid"));
        // Microsoft's issuers and keys for many tenants have a gap that the token's own tenant fills.
        let of_tenant = |issuer: &str| match tenant.filter(|_| kind == ProviderKind::Microsoft) {
            Some(tenant) => issuer.replace("{tenantid}", tenant),
            None => issuer.into(),
        };
        let (issuer, iss) = (of_tenant(&metadata.issuer), text(&claims, "iss").unwrap_or_default());
        // Google may leave out the scheme.
        let from_issuer =
            iss == issuer || (kind == ProviderKind::Google && format!("https://{iss}") == issuer);
        let key_issuer =
            key.get("issuer").and_then(Value::as_str).filter(|_| kind == ProviderKind::Microsoft);

        let audiences = match claims.get("aud") {
            Some(Value::Array(all)) => Vec::from_iter(all.iter().map(Value::as_str)),
            one => vec![one.and_then(Value::as_str)],
        };
        let is_ours =
            |party: &Option<&str>| party.is_some_and(|party| expected.audiences.contains(&party));
        // Other audiences, such as Zitadel's project, are fine in a token that was issued to us.
        let issued_to_us =
            text(&claims, "azp").map_or(audiences.iter().all(is_ours), |azp| is_ours(&Some(azp)));
        let nonce_fits = match text(&claims, "nonce") {
            Some(nonce) => expected.nonces.iter().any(|own| same(own, nonce)),
            None => kind == ProviderKind::LinkedIn,
        };
        let faults = [
            (!from_issuer || issuer.contains('{'), "is from another issuer"),
            (
                key_issuer.is_some_and(|own| of_tenant(own) != issuer),
                "is signed by another tenant's key",
            ),
            (!audiences.iter().any(is_ours), "is for another client"),
            (!issued_to_us, "was issued to another client"),
            (!claims.get("exp").is_some_and(Value::is_number), "has no exp"),
            (!nonce_fits, "lacks this sign-in's nonce"),
        ];
        if let Some((_, fault)) = faults.into_iter().find(|(found, _)| *found) {
            return Err(invalid(fault));
        }
        let tenants = &self.provider.tenants;
        if !tenants.is_empty()
            && !tenants.iter().any(|own| tenant.is_some_and(|tid| own.eq_ignore_ascii_case(tid)))
        {
            return Err(Setback::new("access_denied", "the person's tenant is not on the list"));
        }
        let subject = subject(claims.get("sub")).ok_or_else(|| invalid("has no usable sub"))?;
        Ok((ExternalId { issuer, subject }, claims))
    }
}
