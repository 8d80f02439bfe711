use crate::world::*;

const THIRD: &str = "fig meadow trumpet 15";

#[tokio::test]
async fn a_change_keeps_this_session_with_new_tokens_and_ends_the_others() {
    let w = World::new().await;
    let mut ann = w.person("ann").await;
    let (before, other) = (ann.clone(), w.session_of(&ann.email).await);
    ann.take(ann.change_password(PASSWORD, NEW_PASSWORD).await.ok());

    for dead in [before, other] {
        dead.get("me").await.is_unauthorized();
        w.refresh_with(&dead.refresh).await.is_unauthorized();
    }
    ann.renew().await;
    assert_eq!(ann.get("auth/session").await.ok()["id"], ann.session);
    assert!(w.last_subject(&ann.email).await.contains("password was changed"));
}

#[tokio::test]
async fn wrong_current_passwords_count_toward_the_lockout() {
    let w = World::new().await;
    let ann = w.person("ann").await;
    ann.post("auth/change-password", json!({ "password": NEW_PASSWORD }))
        .await
        .breaks("current_password", "REQUIRED");
    for _ in 0..5 {
        ann.change_password(THIRD, NEW_PASSWORD).await.is(401, "invalid-credentials");
    }
    ann.change_password(PASSWORD, NEW_PASSWORD).await.is(401, "invalid-credentials");
    w.login(&ann.email, PASSWORD).await.is(401, "invalid-credentials");
}

#[tokio::test]
async fn classes_and_history_apply_when_they_are_switched_on() {
    let w = World::with(&[("PASSWORD_CLASSES", "3"), ("PASSWORD_HISTORY", "2")]).await;
    let mut ann = w.person("ann").await;
    ann.change_password(PASSWORD, "plum orbit lantern").await.breaks("password", "WEAK_PASSWORD");
    ann.take(ann.change_password(PASSWORD, NEW_PASSWORD).await.ok());
    w.reset(&w.reset_link(&ann.email).await, PASSWORD).await.breaks("password", "REUSED_PASSWORD");
    ann.take(ann.change_password(NEW_PASSWORD, THIRD).await.ok());
    ann.change_password(THIRD, PASSWORD).await.ok();
}

#[tokio::test]
async fn an_expired_password_gives_a_token_that_can_only_change_it() {
    let w = World::with(&[("PASSWORD_EXPIRY_DAYS", "20")]).await;
    let mut ann = w.person("ann").await;
    w.advance(10 * DAY).await;
    ann.renew().await;
    let status = ann.get("me").await.ok()["password_status"].take();
    assert_eq!(
        json!([status["days_until_expiry"], status["expired"], status["change_recommended"]]),
        json!([10, false, true])
    );

    w.advance(10 * DAY).await;
    w.login(&ann.email, THIRD).await.is(401, "invalid-credentials");
    let ticket = async || {
        w.bearer(
            &w.login(&ann.email, PASSWORD).await.is(403, "password-expired")["change_token"].text(),
        )
    };
    let late = ticket().await;
    w.advance(5 * MINUTE).await;
    late.change_password("", NEW_PASSWORD).await.is(401, "token-expired");

    let holder = ticket().await;
    holder.get("me").await.is_unauthorized();
    holder.change_password("", PASSWORD).await.breaks("password", "REUSED_PASSWORD");
    w.signed_in(holder.change_password("", NEW_PASSWORD).await.ok());
    holder.change_password("", THIRD).await.is_unauthorized();
}
