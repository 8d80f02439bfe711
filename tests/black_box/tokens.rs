use data_encoding::BASE64URL_NOPAD as BASE64;
use jsonwebtoken::{DecodingKey, EncodingKey, Header, Validation};

use crate::world::*;

#[tokio::test]
async fn an_access_token_verifies_from_the_published_keys_in_each_algorithm() {
    for algorithm in ["RS256", "ES256", "EdDSA"] {
        let w = World::with(&[("TOKEN_ALGORITHM", algorithm)]).await;
        let ann = w.person("ann").await;
        let discovery = w.get("/.well-known/openid-configuration").await.ok();
        let jwks = w.get(&discovery["jwks_uri"].text()).await;
        assert_eq!(jwks.header("cache-control"), "public, max-age=300");
        let key = &jwks.body["keys"][0];
        assert!(key["d"].is_null() && key["kid"] == jwt_part(&ann.access, 0)["kid"]);

        let mut validation = Validation::new(algorithm.parse().unwrap());
        validation.set_issuer(&[discovery["issuer"].text()]);
        validation.set_audience(&["latchkey"]);
        let key = DecodingKey::from_jwk(&serde_json::from_value(key.clone()).unwrap()).unwrap();
        let claims = jsonwebtoken::decode::<Value>(&ann.access, &key, &validation).unwrap().claims;
        let names =
            claims.as_object().unwrap().keys().map(String::as_str).collect::<Vec<_>>().join(" ");
        assert_eq!(
            names,
            "amr aud auth_time email_verified exp iat iss jti mfa nbf org roles sid sub"
        );
        assert_eq!(
            (claims["sub"].text(), claims["sid"].text()),
            (ann.id.clone(), ann.session.clone())
        );
        assert_eq!(claims["exp"].as_u64().unwrap() - claims["iat"].as_u64().unwrap(), 900);
        ann.get("me").await.ok();
    }
}

#[tokio::test]
async fn a_forged_token_is_refused() {
    let w = World::new().await;
    let (ann, bob) = (w.person("ann").await, w.person("bob").await);
    let (own, other): (Vec<_>, Vec<_>) =
        (ann.access.split('.').collect(), bob.access.split('.').collect());
    let kid = jwt_part(&ann.access, 0)["kid"].text();
    let public = w.get("/.well-known/jwks.json").await.ok()["keys"][0]["n"].text();
    let header = Header { kid: Some(kid.clone()), ..Header::default() };
    let forgeries = [
        format!("{}.{}.{}", own[0], other[1], own[2]),
        format!(
            "{}.{}.",
            BASE64.encode(json!({ "alg": "none", "kid": kid }).to_string().as_bytes()),
            own[1]
        ),
        jsonwebtoken::encode(
            &header,
            &claims(&ann.access),
            &EncodingKey::from_secret(&BASE64.decode(public.as_bytes()).unwrap()).unwrap(),
        )
        .unwrap(),
        World::new().await.person("ann").await.access,
    ];
    for forgery in forgeries {
        w.bearer(&forgery).get("me").await.is_unauthorized();
    }
}

#[tokio::test]
async fn a_token_for_another_audience_or_issuer_is_refused_though_the_key_is_the_same() {
    let directory = tempfile::tempdir().unwrap();
    let start = |issuer, audience| {
        let settings = options(&[("PUBLIC_URL", issuer), ("TOKEN_AUDIENCE", audience)]);
        World::start(latchkey_local::Options {
            data: Some(directory.path().into()),
            dynamodb_endpoint: None,
            ..settings
        })
    };
    let token = start("https://a.example.com", "one").await.person("ann").await.access;
    for (issuer, audience, status) in [
        ("https://a.example.com", "two", 401),
        ("https://b.example.com", "one", 401),
        ("https://a.example.com", "one", 200),
    ] {
        start(issuer, audience).await.bearer(&token).get("me").await.has_status(status);
    }
}

#[tokio::test]
async fn an_access_token_expires_and_cannot_renew_itself() {
    let w = World::new().await;
    let (mut ann, org) = w.acme().await;
    w.advance(14 * MINUTE).await;
    let switched = ann.post("auth/switch-org", json!({ "organization_id": org })).await.ok();
    assert!(switched["refresh_token"].is_null());
    ann.take(switched);
    w.advance(MINUTE).await;
    let refusal = ann.get("me").await;
    assert_eq!(
        (
            refusal.is(401, "token-expired")["credential"].text().as_str(),
            refusal.header("www-authenticate")
        ),
        ("bearer", "Bearer")
    );
}
