use crate::world::*;

const NEW: &str = "ann@example.org";

async fn ask(w: &World, who: &Person, email: &str) -> String {
    who.post("me/email", json!({ "email": email })).await.has_status(202);
    w.token(email).await
}

#[tokio::test]
async fn a_new_address_takes_over_only_when_it_is_verified() {
    let w = World::new().await;
    let ann = w.person("ann").await;
    let (reset, token) = (w.reset_link(&ann.email).await, ask(&w, &ann, NEW).await);
    w.login(NEW, PASSWORD).await.is(401, "invalid-credentials");
    w.login(&ann.email, PASSWORD).await.ok();

    assert_eq!(w.verify(&token).await.ok(), json!({ "email_verified": true }));
    assert_eq!(w.session_of(NEW).await.id, ann.id);
    w.login(&ann.email, PASSWORD).await.is(401, "invalid-credentials");
    w.reset(&reset, NEW_PASSWORD).await.is_unauthorized();
    assert!(w.last_subject(&ann.email).await.contains("address was changed"));
    assert_ne!(w.person("ann").await.id, ann.id);
}

#[tokio::test]
async fn a_change_of_password_or_a_later_request_kills_a_pending_change() {
    let w = World::new().await;
    let ann = w.person("ann").await;
    let (first, second) = (ask(&w, &ann, NEW).await, ask(&w, &ann, "ann@example.net").await);
    w.verify(&first).await.is_unauthorized();
    ann.change_password(PASSWORD, NEW_PASSWORD).await.ok();
    w.verify(&second).await.is_unauthorized();
}

#[tokio::test]
async fn a_taken_address_gets_a_notice_and_of_two_who_want_a_free_one_the_first_has_it() {
    let w = World::new().await;
    let (ann, bob) = (w.person("ann").await, w.person("bob").await);
    ann.post("me/email", json!({ "email": bob.email })).await.has_status(202);
    assert_eq!(token_in(&w.last_mail(&bob.email).await), None);

    let tokens = [ask(&w, &ann, NEW).await, ask(&w, &bob, NEW).await];
    assert_eq!(successes(&join_all(tokens.iter().map(|token| w.verify(token))).await), 1);
}

#[tokio::test]
async fn a_strangers_change_of_address_cannot_pass_for_a_pending_sign_up() {
    let w = World::new().await;
    let mallory = w.person("mallory").await;
    w.register(NEW, NEW_PASSWORD).await.ok();
    let own = w.token(NEW).await;
    let bait = ask(&w, &mallory, NEW).await;
    w.verify(&bait).await.breaks("password", "REQUIRED");
    w.post("auth/verify-email", json!({ "token": bait, "password": NEW_PASSWORD }))
        .await
        .breaks("password", "MISMATCH");
    assert_ne!(w.signed_in(w.verify(&own).await.ok()).id, mallory.id);
}
