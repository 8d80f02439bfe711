use argon2::{Algorithm, Argon2, Params, PasswordHasher, Version};

use crate::world::*;

const ANN: &str = "ann@example.com";

async fn fail(w: &World, times: usize) {
    for _ in 0..times {
        w.login(ANN, "not the password").await.is(401, "invalid-credentials");
    }
}

#[tokio::test]
async fn five_failures_lock_for_fifteen_minutes() {
    let w = World::new().await;
    let mut ann = w.person("ann").await;
    fail(&w, 4).await;
    w.login(ANN, PASSWORD).await.ok();
    fail(&w, 4).await;
    ann.renew().await;
    fail(&w, 1).await;
    w.advance(14 * MINUTE).await;
    assert_eq!(w.login(ANN, PASSWORD).await.is(401, "invalid-credentials")["credential"], "proof");
    w.advance(MINUTE).await;
    w.login(ANN, PASSWORD).await.ok();
    assert_eq!(w.events("user.locked").await[0]["subject_id"], ann.id);
}

#[tokio::test]
async fn twenty_parallel_wrong_passwords_all_count() {
    let w = World::with(&[("LIMIT_LOCKOUT", "20/15m/15m")]).await;
    w.person("ann").await;
    join_all((0..20).map(|_| fail(&w, 1))).await;
    w.login(ANN, PASSWORD).await.is(401, "invalid-credentials");
}

#[tokio::test]
async fn three_parallel_correct_logins_all_succeed() {
    let w = World::new().await;
    let ann = w.person("ann").await;
    assert_eq!(successes(&join_all((0..3).map(|_| w.login(ANN, PASSWORD))).await), 3);
    assert_eq!(ann.get("auth/sessions").await.items().len(), 4);
}

#[tokio::test]
async fn a_stranger_cannot_lock_people_out_of_their_own_devices() {
    let w = World::new().await;
    w.person("ann").await;
    w.login_on("laptop", ANN, PASSWORD).await.ok();
    for attempt in 0..5 {
        w.login_on(&format!("made up {attempt}"), ANN, "not the password")
            .await
            .is(401, "invalid-credentials");
    }
    w.login_on("new phone", ANN, PASSWORD).await.is(401, "invalid-credentials");
    let ann = w.signed_in(w.login_on("laptop", ANN, PASSWORD).await.ok());
    ann.post("auth/step-up", json!({ "password": PASSWORD })).await.ok();

    for _ in 0..5 {
        w.login_on("laptop", ANN, "not the password").await.is(401, "invalid-credentials");
    }
    w.login_on("laptop", ANN, PASSWORD).await.is(401, "invalid-credentials");
}

#[tokio::test]
async fn logins_are_limited_per_ip_and_per_ipv6_network() {
    let w = World::with(&[("LIMIT_LOGIN", "2/5m")]).await;
    for ip in ["2001:db8::1", "2001:db8::2"] {
        w.at(ip).login(ANN, PASSWORD).await.is(401, "invalid-credentials");
    }
    w.at("2001:db8::3").login(ANN, PASSWORD).await.is_limited();
    w.at("2001:db8:0:1::1").login(ANN, PASSWORD).await.is(401, "invalid-credentials");
}

#[tokio::test]
async fn a_forwarded_address_counts_only_from_the_proven_proxy() {
    let w = World::new().await;
    w.person("ann").await;
    let seen = async |client: Client| {
        w.signed_in(client.login(ANN, PASSWORD).await.ok()).get("auth/session").await.ok()["ip"]
            .text()
    };
    assert_eq!(seen(w.at("203.0.113.9, 192.0.2.7")).await, "192.0.2.7");
    assert_eq!(
        seen(w.at("192.0.2.7").header("x-latchkey-proxy-secret", "a guess")).await,
        "127.0.0.1"
    );
}

#[tokio::test]
async fn a_password_is_normalized_and_never_trimmed() {
    let w = World::new().await;
    w.register(ANN, " cafe\u{301} orbit lantern ").await.ok();
    w.verify(&w.token(ANN).await).await.ok();
    w.login(ANN, " caf\u{e9} orbit lantern ").await.ok();
    w.login(ANN, "caf\u{e9} orbit lantern").await.is(401, "invalid-credentials");
}

#[tokio::test]
async fn a_hash_with_other_parameters_is_replaced_at_the_next_login() {
    let w = World::new().await;
    let ann = w.person("ann").await;
    let weak =
        Argon2::new(Algorithm::Argon2i, Version::V0x13, Params::new(64, 1, 1, None).unwrap());
    let mut item = w.items("USER").await.remove(0);
    item["password"]["M"]["hash"]["S"] =
        weak.hash_password_with_salt(PASSWORD.as_bytes(), b"somesalt").unwrap().to_string().into();
    w.put(item).await;

    w.login(ANN, PASSWORD).await.ok();
    assert!(w.stored_hash(&ann.id).await.starts_with("$argon2id$v=19$m=19456,t=2,p=1$"));
    w.login(ANN, PASSWORD).await.ok();
}

#[tokio::test]
async fn an_emailed_sign_in_is_off_by_default_and_works_once() {
    World::new()
        .await
        .post("auth/request-sign-in", json!({ "email": ANN }))
        .await
        .is(404, "not-found");
    let w = World::with(&[("EMAIL_SIGN_IN", "true")]).await;
    w.person("ann").await;
    let link = async || {
        w.post("auth/request-sign-in", json!({ "email": ANN })).await.has_status(202);
        json!({ "token": w.token(ANN).await })
    };
    fail(&w, 5).await;
    let proof = link().await;
    assert_eq!(
        successes(&join_all((0..20).map(|_| w.post("auth/sign-in-link", proof.clone()))).await),
        1
    );

    let late = link().await;
    w.advance(15 * MINUTE).await;
    w.post("auth/sign-in-link", late).await.is(401, "token-expired");
    w.post("auth/sign-in-link", json!({ "token": w.reset_link(ANN).await }))
        .await
        .is_unauthorized();
}

#[tokio::test]
async fn an_emailed_code_signs_in_and_takes_an_unproven_account_from_its_maker() {
    let w = World::with(&[
        ("EMAIL_SIGN_IN", "true"),
        ("EMAIL_PROOF", "code"),
        ("VERIFICATION", "optional"),
    ])
    .await;
    w.register(ANN, PASSWORD).await.ok();
    w.post("auth/request-sign-in", json!({ "email": ANN })).await.ok();
    let proof = json!({ "email": ANN, "code": w.code(ANN).await, "device_id": "laptop" });
    assert_eq!(w.post("auth/sign-in-link", proof).await.ok()["user"]["email_verified"], true);
    w.login(ANN, PASSWORD).await.is(401, "invalid-credentials");
}
