use crate::world::*;

const VERIFY: &str = "auth/passkey/verify";

async fn with_passkey(w: &World, name: &str) -> (Person, Authenticator, String) {
    let (person, mut passkey) = (w.person(name).await, Authenticator::new(w));
    let id = passkey.register(&person).await.has_status(201)["id"].text();
    (person, passkey, format!("passkeys/{id}"))
}

#[tokio::test]
async fn a_passkey_is_a_whole_login_a_second_factor_and_a_step_up() {
    let w = World::new().await;
    let (mut ann, passkey, path) = with_passkey(&w, "ann").await;
    let alone = w.signed_in(passkey.show(&w).await.ok());
    assert_eq!(json!([alone.id, claims(&alone.access)["mfa"]]), json!([ann.id, true]));
    let second = w.signed_in(passkey.show(&w.half_way(&ann.email).await).await.ok());
    assert_eq!(claims(&second.access)["amr"], json!(["pwd", "passkey"]));

    w.advance(6 * MINUTE).await;
    ann.take(passkey.show(&ann).await.ok());
    ann.patch(&path, json!({ "name": "Laptop" })).await.ok();
    assert_eq!(ann.get("passkeys").await.items()[0]["name"], "Laptop");
    ann.delete(&path).await.has_status(204);
    passkey.show(&w).await.is_unauthorized();
}

#[tokio::test]
async fn a_challenge_works_once_in_time_and_for_whoever_asked() {
    let w = World::new().await;
    let (ann, passkey, _) = with_passkey(&w, "ann").await;
    let assertion = passkey.assertion(&w).await;
    assert_eq!(successes(&join_all((0..20).map(|_| w.post(VERIFY, assertion.clone()))).await), 1);
    w.post(VERIFY, passkey.assertion(&ann).await).await.is_unauthorized();
    let late = passkey.assertion(&w).await;
    w.advance(5 * MINUTE).await;
    w.post(VERIFY, late).await.is(401, "token-expired");
}

#[tokio::test]
async fn a_passkey_must_verify_its_user_at_the_right_origin() {
    let w = World::new().await;
    let (ann, mut passkey, _) = with_passkey(&w, "ann").await;
    let selection =
        ann.post("passkeys/options", json!({})).await.ok()["authenticatorSelection"].take();
    assert_eq!(
        json!([selection["residentKey"], selection["userVerification"]]),
        json!(["required", "required"])
    );
    Authenticator { verifies_user: false, ..Authenticator::new(&w) }
        .register(&ann)
        .await
        .is_unauthorized();

    passkey.verifies_user = false;
    passkey.show(&w).await.is_unauthorized();
    (passkey.verifies_user, passkey.origin) = (true, "https://phishing.example.org".into());
    passkey.show(&w).await.is_unauthorized();
}

#[tokio::test]
async fn one_person_cannot_use_or_delete_anothers_passkey() {
    let w = World::new().await;
    let ((ann, hers, path), (mallory, mut own, _)) =
        (with_passkey(&w, "ann").await, with_passkey(&w, "mallory").await);
    mallory.delete(&path).await.is(404, "not-found");
    mallory.patch(&path, json!({ "name": "Mine" })).await.is(404, "not-found");
    own.show(&w.half_way(&ann.email).await).await.is_unauthorized();
    own.show(&ann).await.is_unauthorized();
    own.user_handle = hers.user_handle;
    own.show(&w).await.is_unauthorized();
}

#[tokio::test]
async fn a_passkey_meets_a_forced_setup() {
    let w = World::with(&[("MFA", "required")]).await;
    w.register("ann@example.com", PASSWORD).await.ok();
    let ticket = w.verify(&w.token("ann@example.com").await).await.ok()["mfa_token"].text();
    let result = Authenticator::new(&w).register(&w.bearer(&ticket)).await.ok();
    assert_eq!(result["recovery_codes"].as_array().unwrap().len(), 10);
    w.signed_in(result.clone())
        .delete(&format!("passkeys/{}", result["id"].text()))
        .await
        .is(409, "last-factor");
}
