//! Changes to accounts and organizations, by their owners and by staff.

use super::PATIENT;
use super::trial::{flow, run};
use crate::world::*;

#[tokio::test]
async fn organizations_hold_under_every_fault() {
    let w = World::with(&[&PATIENT[..], &[("DEFAULT_ORG", "true")]].concat()).await;
    let (ann, org) = w.acme().await;
    let bob = w.colleague(&ann, &org, "bob", "member").await;
    let invite = format!(
        "orgs/{org}/invites/{}",
        ann.invite(&org, "cy@example.com", "member").await.ok()["invite_id"].text()
    );
    let role =
        format!("orgs/{org}/roles/{}", ann.define_role(&org, "guest", &[]).await.ok()["id"].text());
    run(&w, [
        (201, flow("orgs", &ann, "POST orgs", json!({ "name": "Apex" }))),
        (200, flow("orgs", &ann, &format!("PATCH orgs/{org}"), json!({ "slug": "apex" }))),
        (204, flow("orgs", &ann, &format!("DELETE orgs/{org}"), json!({}))),
        (201, flow("roles", &ann, &format!("POST orgs/{org}/roles"), json!({ "name": "Clerk", "permissions": [] }))),
        (204, flow("roles", &ann, &format!("DELETE {role}"), json!({}))),
        (200, flow("members", &ann, &format!("PATCH orgs/{org}/members/{}", bob.id), json!({ "role_ids": ["owner"] }))),
        (204, flow("members", &ann, &format!("DELETE orgs/{org}/members/{}", bob.id), json!({}))),
        (202, flow("invite", &ann, "POST auth/invite", json!({ "email": "di@example.com", "role_id": "member", "organization_id": org }))),
        (202, flow("invitations", &ann, &format!("POST {invite}/resend"), json!({}))),
        (204, flow("invitations", &ann, &format!("DELETE {invite}"), json!({}))),
        (201, flow("accept-invite", &w, "POST auth/accept-invite", json!({ "token": w.token("cy@example.com").await, "password": PASSWORD }))),
        (200, flow("me", &bob, "PATCH me", json!({ "name": "Bob" }))),
        (204, flow("me", &bob, "DELETE me", json!({}))),
    ]).await;
}

#[tokio::test]
async fn providers_contacts_and_staff_hold_under_every_fault() {
    let (w, google) = Provider::world(&PATIENT).await;
    let (root, ann, register) =
        (w.staff("root", "owner").await, w.person("ann").await, json!({ "intent": "register" }));
    let identity = google.go(&ann, "link", &ann.email).await.ok()["id"].text();
    let callback = google
        .callback_url(&w, "google", register.clone(), "bob@example.com", json!({ "exp": u32::MAX }))
        .await;
    let back = google.visit(&w, "google", register.clone(), "cy@example.com", json!({})).await;
    run(
        &w,
        [
            (200, flow("oauth", &w, "POST auth/oauth/google/start", way_back(register))),
            (303, flow("oauth", &w, &format!("GET {callback}"), json!({}))),
            (
                200,
                flow(
                    "oauth",
                    &w,
                    "POST auth/oauth/exchange",
                    json!({ "code": back[5..], "code_verifier": VERIFIER }),
                ),
            ),
            (204, flow("identities", &ann, &format!("DELETE me/identities/{identity}"), json!({}))),
            (
                201,
                flow(
                    "contacts",
                    &ann,
                    "POST me/contacts",
                    json!({ "type": "email", "value": "ann@example.org" }),
                ),
            ),
            (201, flow("users", &root, "POST users", json!({ "email": "di@example.com" }))),
            (204, flow("users", &root, &format!("POST users/{}/disable", ann.id), json!({}))),
            (204, flow("users", &root, &format!("POST users/{}/reset-mfa", ann.id), json!({}))),
            (204, flow("users", &root, &format!("DELETE users/{}", ann.id), json!({}))),
        ],
    )
    .await;
}

#[tokio::test]
async fn the_upkeep_of_accounts_holds_under_every_fault() {
    let w = World::with(&PATIENT).await;
    let (root, (ann, org), bob) =
        (w.staff("root", "owner").await, w.acme().await, w.person("bob").await);
    let role = ann.define_role(&org, "guest", &[]).await.ok()["id"].text();
    let key = Authenticator::new(&w).register(&ann).await.ok()["id"].text();
    let (contacts, email) =
        (format!("users/{}/contacts", bob.id), |value| json!({ "type": "email", "value": value }));
    let contact = root.post(&contacts, email("bob@example.org")).await.ok()["id"].text();
    let invited = root.post("users", json!({ "email": "cy@example.com" })).await.ok()["id"].text();
    root.post(&format!("users/{}/disable", bob.id), json!({})).await.ok();
    let di = w.person("di").await;
    let act =
        |id: &str, action| flow("users", &root, &format!("POST users/{id}/{action}"), json!({}));
    run(
        &w,
        [
            (
                200,
                flow(
                    "roles",
                    &ann,
                    &format!("PATCH orgs/{org}/roles/{role}"),
                    json!({ "name": "Visitor" }),
                ),
            ),
            (200, flow("passkeys", &w, "POST auth/passkey/options", json!({}))),
            (
                201,
                flow(
                    "passkeys",
                    &di,
                    "POST passkeys",
                    Authenticator::new(&w).attestation(&di).await,
                ),
            ),
            (
                200,
                flow(
                    "passkeys",
                    &ann,
                    &format!("PATCH passkeys/{key}"),
                    json!({ "name": "Laptop" }),
                ),
            ),
            (204, flow("sessions", &di, "POST auth/logout", json!({}))),
            (201, flow("contacts", &root, &format!("POST {contacts}"), email("bob@example.net"))),
            (204, flow("contacts", &root, &format!("DELETE {contacts}/{contact}"), json!({}))),
            (
                200,
                flow(
                    "users",
                    &root,
                    &format!("PATCH users/{}", di.id),
                    json!({ "mfa_required": true }),
                ),
            ),
            (204, act(&bob.id, "enable")),
            (204, act(&di.id, "unlock")),
            (204, act(&di.id, "logout")),
            (202, act(&invited, "resend-invite")),
        ],
    )
    .await;
}
