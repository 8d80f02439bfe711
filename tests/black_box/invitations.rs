use crate::world::*;

const BOB: &str = "bob@example.com";

#[tokio::test]
async fn an_invitation_admits_one_new_person_with_its_roles_and_details() {
    let w = World::with(&[("LIMIT_LINK_TRIES", "100/10m")]).await;
    let (mut ann, org) = w.acme().await;
    ann.define_role(&org, "auditor", &["audit.read"]).await.ok();
    ann.switch_to(&org).await;
    let invitation = json!({ "email": BOB, "role_ids": ["member", "auditor"], "first_name": "Bob", "department": "Sales" });
    assert!(
        ann.post("auth/invite", invitation).await.has_status(202)["invite_id"]
            .text()
            .starts_with("inv_")
    );

    let token = w.token(BOB).await;
    let link = w.inspect(&token).await.ok();
    assert_eq!(
        json!([
            link["kind"],
            link["email"],
            link["org_name"],
            link["staff"],
            link["account_exists"]
        ]),
        json!(["invitation", BOB, "Acme", false, false])
    );
    w.post("auth/accept-invite", json!({ "token": token })).await.breaks("password", "REQUIRED");
    let acceptance = json!({ "token": token, "password": PASSWORD, "reference": "E-17", "email": "mallory@example.com" });
    let answers = join_all((0..20).map(|_| w.post("auth/accept-invite", acceptance.clone()))).await;
    assert_eq!(successes(&answers), 1);

    let bob = &ann.get(&format!("orgs/{org}/members")).await.items()[1];
    assert_eq!(
        json!([
            bob["email"],
            bob["email_verified"],
            bob["name"],
            bob["roles"],
            bob["department"],
            bob["reference"]
        ]),
        json!([BOB, true, "Bob", ["member", "auditor"], "Sales", "E-17"])
    );
    assert!(ann.get(&format!("orgs/{org}/invites")).await.items().is_empty());
}

#[tokio::test]
async fn an_existing_account_must_be_signed_in_as_that_address_and_keeps_its_password() {
    let w = World::new().await;
    let (ann, org) = w.acme().await;
    let mut bob = w.person("bob").await;
    ann.invite(&org, BOB, "member").await.ok();
    let token = w.token(BOB).await;
    bob.take(bob.change_password(PASSWORD, NEW_PASSWORD).await.ok());
    w.accept(&token).await.is(409, "sign-in-required");
    ann.accept(&token).await.is(409, "sign-in-required");
    assert_eq!(bob.accept(&token).await.has_status(200)["organization"]["id"], org);
    w.login(BOB, NEW_PASSWORD).await.ok();

    w.advance(10 * MINUTE).await;
    ann.invite(&org, BOB, "admin").await.has_status(202);
    assert!(w.last_subject(BOB).await.contains("already a member"));
}

#[tokio::test]
async fn resending_has_a_cooldown_and_a_window_and_kills_the_earlier_link() {
    let w = World::with(&[("ACCESS_TOKEN_LIFETIME", "9d")]).await;
    let (ann, org) = w.acme().await;
    let id = ann.invite(&org, BOB, "member").await.ok()["invite_id"].text();
    let path = format!("orgs/{org}/invites/{id}/resend");
    ann.post(&path, json!({})).await.is_limited();
    ann.invite(&org, BOB, "member").await.is_limited();
    for _ in 0..3 {
        let earlier = w.token(BOB).await;
        w.advance(10 * MINUTE).await;
        ann.post(&path, json!({})).await.has_status(202);
        w.accept(&earlier).await.is_unauthorized();
    }
    w.advance(10 * MINUTE).await;
    ann.post(&path, json!({})).await.is_limited();

    let resent = w.token(BOB).await;
    w.advance(72 * HOUR).await;
    w.accept(&resent).await.is(401, "token-expired");
    ann.invite(&org, BOB, "admin").await.ok();
    assert_eq!(ann.get(&format!("orgs/{org}/invites")).await.items().len(), 1);
    assert_eq!(w.accept(&w.token(BOB).await).await.ok()["active_org"]["roles"], json!(["admin"]));
}

#[tokio::test]
async fn an_invitation_dies_when_revoked_and_with_its_role_or_its_senders_right() {
    let w = World::new().await;
    let (ann, org) = w.acme().await;
    let bob = w.colleague(&ann, &org, "bob", "admin").await;
    bob.invite(&org, "boss@example.com", "owner").await.is(403, "forbidden");
    let role = ann.define_role(&org, "guest", &[]).await.ok()["id"].text();
    let revoked = ann.invite(&org, "a@example.com", "member").await.ok()["invite_id"].text();
    ann.invite(&org, "b@example.com", "guest").await.ok();
    bob.invite(&org, "c@example.com", "member").await.ok();
    assert_eq!(ann.get(&format!("orgs/{org}/invites")).await.items().len(), 3);
    let tokens =
        join_all(["a@example.com", "b@example.com", "c@example.com"].map(|email| w.token(email)))
            .await;

    ann.delete(&format!("orgs/{org}/invites/{revoked}")).await.has_status(204);
    ann.delete(&format!("orgs/{org}/roles/{role}")).await.ok();
    ann.edit_member(&org, &bob, json!({ "role_ids": ["member"] })).await.ok();
    for token in tokens {
        w.inspect(&token).await.is_unauthorized();
        w.accept(&token).await.is_unauthorized();
    }
}

#[tokio::test]
async fn an_organization_has_a_daily_limit_of_invitations() {
    let w = World::with(&[("LIMIT_ORG_INVITES", "2/1d")]).await;
    let (ann, org) = w.acme().await;
    let emails = ["a", "b", "c", "d"].map(|name| format!("{name}@example.com"));
    assert_eq!(
        successes(&join_all(emails.iter().map(|email| ann.invite(&org, email, "member"))).await),
        2
    );
}
