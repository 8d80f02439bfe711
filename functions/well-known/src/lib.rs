//! What verifiers and clients need to know. The gateway also sends preflights and unknown routes here.

use jsonwebtoken::jwk::Jwk;
use schemars::JsonSchema;
use serde::Serialize;
use serde_json::{Map, Value, json};
use shared::domain::settings::SigningAlgorithm;
use shared::http::{Api, Cacheable, Public};
use shared::keys::Secret::PublicKeys;
use shared::{Call, Problem, Result};

const JWKS: &str = "/.well-known/jwks.json";

pub fn api() -> Api {
    Api::new("well-known", &[PublicKeys])
        .without_table()
        .get(JWKS, jwks)
        .get("/.well-known/openid-configuration", discovery)
        .get("/openapi.json", openapi)
}

#[derive(Serialize, JsonSchema)]
struct KeySet {
    #[schemars(with = "Vec<Map<String, Value>>")]
    keys: Vec<Jwk>,
}

async fn jwks(call: Call, _: Public, _: ()) -> Result<Cacheable<KeySet>> {
    Ok(Cacheable(KeySet { keys: call.keys.public().await?.keys.clone() }))
}

/// Enough for a verifier to find the keys. Latchkey is no OpenID provider, and claims no endpoints.
#[derive(Serialize, JsonSchema)]
struct Discovery {
    issuer: String,
    jwks_uri: String,
    subject_types_supported: Vec<&'static str>,
    #[schemars(with = "Vec<String>")]
    id_token_signing_alg_values_supported: [SigningAlgorithm; 1],
}

async fn discovery(call: Call, _: Public, _: ()) -> Result<Cacheable<Discovery>> {
    let issuer = call.settings.public_url.clone();
    Ok(Cacheable(Discovery {
        jwks_uri: format!("{issuer}{JWKS}"),
        issuer,
        subject_types_supported: vec!["public"],
        id_token_signing_alg_values_supported: [call.settings.tokens.algorithm],
    }))
}

async fn openapi(call: Call, _: Public, _: ()) -> Result<Cacheable<Map<String, Value>>> {
    let document = serde_json::from_str(include_str!("../../../docs/openapi.json"));
    let mut document: Map<_, _> = document.map_err(Problem::unavailable("the OpenAPI document"))?;
    document.insert("servers".into(), json!([{ "url": call.settings.public_url }]));
    Ok(Cacheable(document))
}
