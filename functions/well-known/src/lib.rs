//! What a verifier of access tokens needs. The gateway also sends preflights and unknown routes here.

use jsonwebtoken::jwk::JwkSet;
use serde::Serialize;
use shared::domain::settings::SigningAlgorithm;
use shared::http::{Api, Cacheable, Public};
use shared::keys::Secret::PublicKeys;
use shared::{Call, Result};

const JWKS: &str = "/.well-known/jwks.json";

pub fn api() -> Api {
    Api::new("well-known", &[PublicKeys])
        .get(JWKS, jwks)
        .get("/.well-known/openid-configuration", discovery)
}

async fn jwks(call: Call, _: Public, _: ()) -> Result<Cacheable<JwkSet>> {
    Ok(Cacheable(JwkSet { keys: call.keys.public().await?.keys.clone() }))
}

/// Enough for a verifier to find the keys. Latchkey is no OpenID provider, and claims no endpoints.
#[derive(Serialize)]
struct Discovery {
    issuer: String,
    jwks_uri: String,
    subject_types_supported: [&'static str; 1],
    id_token_signing_alg_values_supported: [SigningAlgorithm; 1],
}

async fn discovery(call: Call, _: Public, _: ()) -> Result<Cacheable<Discovery>> {
    let issuer = call.settings.public_url.clone();
    Ok(Cacheable(Discovery {
        jwks_uri: format!("{issuer}{JWKS}"),
        issuer,
        subject_types_supported: ["public"],
        id_token_signing_alg_values_supported: [call.settings.tokens.algorithm],
    }))
}
