use crate::world::*;

const BOB: &str = "bob@example.com";

async fn act(staff: &Person, id: &str, action: &str) -> Answer {
    staff.post(&format!("users/{id}/{action}"), json!({})).await
}

#[tokio::test]
async fn the_first_of_the_staff_is_invited_to_the_admin_url_and_needs_a_strong_factor() {
    let w = World::with(&[("ADMIN_URL", "https://admin.example.com/join")]).await;
    w.operate(&["admin", "invite", BOB]).await;
    assert!(w.last_mail(BOB).await.text.contains("https://admin.example.com/join?token="));
    let token = w.token(BOB).await;
    assert_eq!(w.inspect(&token).await.ok()["staff"], true);

    let ticket = w.bearer(&w.accept(&token).await.ok()["mfa_token"].text());
    let weak = ticket.post("mfa/factors", json!({ "type": "email" })).await.ok()["id"].text();
    let again = ticket
        .post(&format!("mfa/factors/{weak}/confirm"), json!({ "code": w.code(BOB).await }))
        .await
        .ok();
    assert_eq!(again["status"], "mfa_setup_required");
    let result = w.enrol_totp(&w.bearer(&again["mfa_token"].text())).await.enrolled;
    assert_eq!(result["active_org"]["slug"], "platform");

    let (platform, bob) =
        (format!("orgs/{}", result["active_org"]["id"].text()), w.signed_in(result));
    bob.patch(&platform, json!({ "require_mfa": false })).await.is(403, "forbidden");
    bob.delete(&platform).await.is(403, "forbidden");
    assert_eq!(w.command(&["admin", "invite", BOB, "--role", "king"]).await.0, 2);
}

#[tokio::test]
async fn staff_find_create_edit_and_delete_accounts() {
    let w = World::new().await;
    let root = w.staff("root", "owner").await;
    let new = json!({ "email": BOB, "password": PASSWORD, "name": "Bob" });
    let id = root.post("users", new.clone()).await.has_status(201)["id"].text();
    root.post("users", new).await.is(409, "conflict");
    assert_eq!(root.get("users?email=BOB@example.com").await.items()[0]["id"], id);
    assert!(root.get("users?email=nobody@example.com").await.items().is_empty());
    assert_eq!(root.all("users?limit=1&").await.len(), 2);

    let (path, bob) = (format!("users/{id}"), w.session_of(BOB).await);
    root.patch(&path, json!({ "app_metadata": { "plan": "gold" } })).await.ok();
    assert_eq!(bob.get("me").await.ok()["app_metadata"]["plan"], "gold");
    root.delete(&path).await.has_status(204);
    root.get(&path).await.is(404, "not-found");
    let last = &root.get(&format!("{path}/events")).await.items()[0];
    assert_eq!(json!([last["type"], last["actor_id"]]), json!(["user.deleted", root.id]));
}

#[tokio::test]
async fn an_account_without_a_password_is_invited_and_no_strangers_sign_up_slips_into_it() {
    let w = World::new().await;
    let root = w.staff("root", "owner").await;
    let id = root.post("users", json!({ "email": BOB, "name": "Bob" })).await.ok()["id"].text();
    let welcome = w.token(BOB).await;
    act(&root, &id, "resend-invite").await.is_limited();
    w.register(BOB, NEW_PASSWORD).await.ok();
    w.verify(&w.token(BOB).await).await.breaks("password", "REQUIRED");

    let result = w.accept(&welcome).await.has_status(201);
    assert_eq!(
        json!([result["user"]["id"], result["user"]["name"], result["organizations"]]),
        json!([id, "Bob", []])
    );
    w.login(BOB, NEW_PASSWORD).await.is(401, "invalid-credentials");
    act(&root, &id, "resend-invite").await.is(409, "conflict");
}

#[tokio::test]
async fn staff_disable_enable_unlock_sign_out_and_reset_factors() {
    let w = World::new().await;
    let (root, bob) = (w.staff("root", "owner").await, w.person("bob").await);
    let link = w.reset_link(BOB).await;
    act(&root, &bob.id, "disable").await.ok();
    bob.get("me").await.is_unauthorized();
    w.login(BOB, NEW_PASSWORD).await.is(401, "invalid-credentials");
    w.login(BOB, PASSWORD).await.is(403, "account-disabled");
    assert_eq!(w.reset_link(BOB).await, link);
    act(&root, &bob.id, "enable").await.ok();
    w.reset(&link, NEW_PASSWORD).await.is_unauthorized();

    join_all((0..5).map(|_| w.login(BOB, NEW_PASSWORD))).await;
    act(&root, &bob.id, "unlock").await.ok();
    let bob = w.session_of(BOB).await;
    w.enrol_totp(&bob).await;
    act(&root, &bob.id, "logout").await.ok();
    w.refresh_with(&bob.refresh).await.is_unauthorized();
    act(&root, &bob.id, "reset-mfa").await.ok();
    w.session_of(BOB).await;

    w.advance(5 * MINUTE + 1).await;
    act(&root, &bob.id, "disable").await.is(401, "step-up-required");
}

#[tokio::test]
async fn staff_cannot_act_on_staff_who_hold_more_nor_disable_each_other_at_once() {
    let w = World::new().await;
    let (root, peer, admin) = (
        w.staff("root", "owner").await,
        w.staff("peer", "owner").await,
        w.staff("admin", "admin").await,
    );
    for action in ["disable", "logout", "reset-mfa"] {
        act(&admin, &root.id, action).await.is(403, "forbidden");
    }
    admin.delete(&format!("users/{}", root.id)).await.is(403, "forbidden");
    act(&root, &root.id, "disable").await.is(409, "conflict");
    assert_eq!(
        successes(
            &join_all([act(&root, &peer.id, "disable"), act(&peer, &root.id, "disable")]).await
        ),
        1
    );
}

#[tokio::test]
async fn a_factor_demanded_of_one_person_reaches_their_open_sessions() {
    let w = World::new().await;
    let (root, (ann, org)) = (w.staff("root", "owner").await, w.acme().await);
    root.patch(&format!("users/{}", ann.id), json!({ "mfa_required": true })).await.ok();
    ann.get(&format!("orgs/{org}")).await.is(403, "mfa-required");
    w.refresh_with(&ann.refresh).await.is_unauthorized();
    assert_eq!(w.login(&ann.email, PASSWORD).await.ok()["status"], "mfa_setup_required");
}
