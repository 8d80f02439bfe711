use crate::world::*;

#[tokio::test]
async fn a_just_rotated_token_yields_the_same_successor() {
    let w = World::new().await;
    let ann = w.person("ann").await;
    let answers = join_all((0..20).map(|_| w.refresh_with(&ann.refresh))).await;
    let successor = answers[0].ok()["refresh_token"].text();
    assert_ne!(successor, ann.refresh);
    assert!(answers.iter().all(|answer| answer.ok()["refresh_token"] == successor));

    w.advance(50).await;
    assert_eq!(w.refresh_with(&ann.refresh).await.ok()["refresh_token"], successor);
    w.refresh_with(&successor).await.ok();
}

#[tokio::test]
async fn later_reuse_ends_that_session_alone() {
    let w = World::new().await;
    let mut late = w.person("ann").await;
    let (mut overtaken, bystander) =
        (w.session_of(&late.email).await, w.session_of(&late.email).await);
    let stolen = [late.refresh.clone(), overtaken.refresh.clone()];

    overtaken.renew().await;
    overtaken.renew().await;
    w.refresh_with(&stolen[1]).await.is_unauthorized();
    late.renew().await;
    w.advance(61).await;
    w.refresh_with(&stolen[0]).await.is_unauthorized();

    for session in [&late, &overtaken] {
        w.refresh_with(&session.refresh).await.is_unauthorized();
        session.get("me").await.is_unauthorized();
    }
    bystander.get("me").await.ok();
    assert_eq!(w.events("session.reuse_detected").await.len(), 2);
}

#[tokio::test]
async fn reuse_can_end_every_session() {
    let w = World::with(&[("REUSE_REVOKES", "all")]).await;
    let ann = w.person("ann").await;
    let other = w.session_of(&ann.email).await;
    w.refresh_with(&ann.refresh).await.ok();
    w.advance(61).await;
    w.refresh_with(&ann.refresh).await.is_unauthorized();
    other.get("me").await.is_unauthorized();
}

#[tokio::test]
async fn a_made_up_token_ends_nothing() {
    let w = World::new().await;
    let mut ann = w.person("ann").await;
    let old = ann.refresh.clone();
    ann.renew().await;
    ann.renew().await;
    w.refresh_with(&format!("{}AAAAAAAA{}", &old[..60], &old[68..])).await.is_unauthorized();
    w.refresh_with(&ann.access).await.is_unauthorized();
    w.bearer(&ann.refresh).get("me").await.is_unauthorized();
    ann.renew().await;
}

#[tokio::test]
async fn a_session_lasts_thirty_days_however_much_it_is_used() {
    let w = World::new().await;
    let mut ann = w.person("ann").await;
    w.advance(30 * DAY - MINUTE).await;
    ann.renew().await;
    w.advance(MINUTE).await;
    ann.get("me").await.is_unauthorized();
    w.refresh_with(&ann.refresh).await.is(401, "token-expired");
}

#[tokio::test]
async fn a_sliding_session_has_a_cap_and_an_idle_one_ends() {
    let w = World::with(&[
        ("SESSION_LIFETIME", "10d"),
        ("SESSION_SLIDING_CAP", "20d"),
        ("SESSION_IDLE_TIMEOUT", "7d"),
    ])
    .await;
    let mut busy = w.person("ann").await;
    let idle = w.session_of(&busy.email).await;
    for round in 0..3 {
        w.advance(6 * DAY).await;
        busy.renew().await;
        if round == 1 {
            w.refresh_with(&idle.refresh).await.is(401, "token-expired");
        }
    }
    w.advance(2 * DAY).await;
    w.refresh_with(&busy.refresh).await.is(401, "token-expired");
}

#[tokio::test]
async fn the_eleventh_session_pushes_out_the_oldest_and_a_device_replaces_its_own() {
    let w = World::new().await;
    let first = w.person("ann").await;
    let laptop = w.signed_in(w.login_on("laptop", &first.email, PASSWORD).await.ok());
    let again = w.signed_in(w.login_on("laptop", &first.email, PASSWORD).await.ok());
    laptop.get("me").await.is_unauthorized();
    for _ in 0..8 {
        w.header("user-agent", "the same browser").login(&first.email, PASSWORD).await.ok();
    }
    assert_eq!(first.get("auth/sessions").await.items().len(), 10);
    w.session_of(&first.email).await;
    first.get("me").await.is_unauthorized();
    assert_eq!(again.all("auth/sessions?limit=3&").await.len(), 10);
}

#[tokio::test]
async fn sessions_are_listed_and_ended_by_their_owner_alone() {
    let w = World::new().await;
    let (ann, bob) = (w.person("ann").await, w.person("bob").await);
    let firefox = w.at("192.0.2.1").header(
        "user-agent",
        "Mozilla/5.0 (X11; Linux x86_64; rv:140.0) Gecko/20100101 Firefox/140.0",
    );
    let other = w.signed_in(firefox.login(&ann.email, PASSWORD).await.ok());
    let listed = ann.get("auth/sessions").await.items();
    assert_eq!(
        json!([
            listed[0]["current"],
            listed[1]["current"],
            listed[1]["browser"],
            listed[1]["os"],
            listed[1]["ip"]
        ]),
        json!([true, false, "Firefox", "Linux", "192.0.2.1"])
    );

    let path = format!("auth/sessions/{}", other.session);
    bob.delete(&path).await.is(404, "not-found");
    ann.delete(&path).await.has_status(204);
    other.get("me").await.is_unauthorized();

    let (third, fourth) = (w.session_of(&ann.email).await, w.session_of(&ann.email).await);
    ann.post("auth/logout", json!({})).await.has_status(204);
    w.refresh_with(&ann.refresh).await.is_unauthorized();
    third.post("auth/logout-all", json!({})).await.has_status(204);
    assert_eq!(fourth.get("me").await.is(401, "unauthorized")["credential"], "bearer");
    bob.get("me").await.ok();
}

#[tokio::test]
async fn a_hand_off_gives_the_session_to_the_holder_of_the_verifier() {
    let w = World::new().await;
    let pages = w.person("ann").await;
    let mut elsewhere = way_back(json!({ "refresh_token": pages.refresh }));
    elsewhere["return_to"] = format!("{APP}/../evil").into();
    w.post("auth/hand-off", elsewhere).await.breaks("return_to", "INVALID");

    let url = w
        .post("auth/hand-off", way_back(json!({ "refresh_token": pages.refresh })))
        .await
        .ok()["url"]
        .text();
    let code = url.split_once("code=").unwrap().1;
    w.post("auth/oauth/exchange", json!({ "code": code, "code_verifier": "a guess" }))
        .await
        .is_unauthorized();
    let mut app = w.signed_in(w.exchange(&url).await.ok());
    assert_eq!(app.session, pages.session);
    w.exchange(&url).await.is_unauthorized();
    w.refresh_with(&pages.refresh).await.is_unauthorized();
    app.renew().await;
}

#[tokio::test]
async fn a_thief_cannot_shake_off_the_owner_by_handing_off() {
    let w = World::new().await;
    let ann = w.person("ann").await;
    let url = w.post("auth/hand-off", way_back(json!({ "refresh_token": ann.refresh }))).await.ok()
        ["url"]
        .text();
    let thief = w.signed_in(w.exchange(&url).await.ok());
    w.advance(61).await;
    w.refresh_with(&ann.refresh).await.is_unauthorized();
    w.refresh_with(&thief.refresh).await.is_unauthorized();
}

#[tokio::test]
async fn a_step_up_renews_the_proof_of_its_own_token_alone() {
    let w = World::new().await;
    let mut ann = w.person("ann").await;
    w.advance(5 * MINUTE + 1).await;
    ann.renew().await;
    let stolen = ann.clone();
    ann.delete("me").await.is(401, "step-up-required");
    ann.post("auth/step-up", json!({})).await.breaks("password", "REQUIRED");
    ann.post("auth/step-up", json!({ "password": NEW_PASSWORD }))
        .await
        .is(401, "invalid-credentials");
    ann.take(ann.post("auth/step-up", json!({ "password": PASSWORD })).await.ok());
    stolen.delete("me").await.is(401, "step-up-required");
    ann.delete("me").await.has_status(204);
}
