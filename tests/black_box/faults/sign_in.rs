//! Signing up, signing in and recovering an account, with links, codes and second factors.

use super::PATIENT;
use super::trial::{flow, run};
use crate::world::*;

#[tokio::test]
async fn sign_up_and_recovery_hold_under_every_fault() {
    let w = World::with(&PATIENT).await;
    let ann = w.person("ann").await;
    let (email, reset) = (json!({ "email": ann.email }), w.reset_link(&ann.email).await);
    w.post("auth/request-sign-in", email.clone()).await.ok();
    w.post(
        "auth/register",
        json!({ "email": "bob@example.com", "password": PASSWORD, "org": { "name": "Acme" } }),
    )
    .await
    .ok();
    ann.post("me/email", json!({ "email": "ann@example.org" })).await.ok();
    run(
        &w,
        [
            (
                202,
                flow(
                    "register",
                    &w,
                    "POST auth/register",
                    json!({ "email": "cy@example.com", "password": PASSWORD }),
                ),
            ),
            (
                200,
                flow(
                    "verify-email",
                    &w,
                    "POST auth/verify-email",
                    json!({ "token": w.token("bob@example.com").await }),
                ),
            ),
            (
                200,
                flow(
                    "verify-email",
                    &w,
                    "POST auth/verify-email",
                    json!({ "token": w.token("ann@example.org").await }),
                ),
            ),
            (
                202,
                flow("request-verify-email", &w, "POST auth/request-verify-email", email.clone()),
            ),
            (202, flow("request-reset", &w, "POST auth/request-reset", email.clone())),
            (202, flow("request-sign-in", &w, "POST auth/request-sign-in", email)),
            (
                200,
                flow(
                    "sign-in-link",
                    &w,
                    "POST auth/sign-in-link",
                    json!({ "token": w.token(&ann.email).await }),
                ),
            ),
            (
                200,
                flow(
                    "reset-password",
                    &w,
                    "POST auth/reset-password",
                    json!({ "token": reset, "password": NEW_PASSWORD }),
                ),
            ),
            (
                202,
                flow("change-email", &ann, "POST me/email", json!({ "email": "ann@example.net" })),
            ),
        ],
    )
    .await;
}

#[tokio::test]
async fn logins_and_sessions_hold_under_every_fault() {
    let w = World::with(&PATIENT).await;
    let (ann, org) = w.acme().await;
    let (other, login) = (
        w.session_of(&ann.email).await,
        |password| json!({ "email": ann.email, "password": password }),
    );
    run(
        &w,
        [
            (200, flow("login", &w, "POST auth/login", login(PASSWORD))),
            (401, flow("login", &w, "POST auth/login", login(NEW_PASSWORD))),
            (
                200,
                flow("refresh", &w, "POST auth/refresh", json!({ "refresh_token": other.refresh })),
            ),
            (
                200,
                flow(
                    "hand-off",
                    &w,
                    "POST auth/hand-off",
                    way_back(json!({ "refresh_token": other.refresh })),
                ),
            ),
            (200, flow("step-up", &ann, "POST auth/step-up", json!({ "password": PASSWORD }))),
            (
                200,
                flow(
                    "change-password",
                    &ann,
                    "POST auth/change-password",
                    json!({ "current_password": PASSWORD, "password": NEW_PASSWORD }),
                ),
            ),
            (
                200,
                flow("switch-org", &ann, "POST auth/switch-org", json!({ "organization_id": org })),
            ),
            (
                204,
                flow(
                    "sessions",
                    &ann,
                    &format!("DELETE auth/sessions/{}", other.session),
                    json!({}),
                ),
            ),
            (204, flow("sessions", &ann, "POST auth/logout-all", json!({}))),
        ],
    )
    .await;
}

#[tokio::test]
async fn second_factors_hold_under_every_fault() {
    let w = World::with(&PATIENT).await;
    let (ann, mut passkey) = (w.person("ann").await, Authenticator::new(&w));
    let totp = w.enrol_totp(&ann).await;
    let key = passkey.register(&ann).await.ok()["id"].text();
    let (ticket, draft) = (
        w.half_way(&ann.email).await,
        ann.post("mfa/factors", json!({ "type": "email" })).await.ok()["id"].text(),
    );
    run(
        &w,
        [
            (201, flow("factors", &ann, "POST mfa/factors", json!({ "type": "totp" }))),
            (
                200,
                flow(
                    "factors",
                    &ann,
                    &format!("POST mfa/factors/{draft}/confirm"),
                    json!({ "code": w.code(&ann.email).await }),
                ),
            ),
            (204, flow("factors", &ann, &format!("DELETE mfa/factors/{}", totp.id), json!({}))),
            (200, flow("factors", &ann, "POST mfa/recovery-codes", json!({}))),
            (
                202,
                flow(
                    "mfa-challenge",
                    &ann,
                    "POST auth/mfa/challenge",
                    json!({ "factor_id": draft }),
                ),
            ),
            (200, flow("mfa-verify", &ticket, "POST auth/mfa/verify", totp.recovery(0))),
            (
                401,
                flow(
                    "mfa-verify",
                    &ticket,
                    "POST auth/mfa/verify",
                    json!({ "recovery_code": "WRONG" }),
                ),
            ),
            (200, flow("passkeys", &ann, "POST passkeys/options", json!({}))),
            (200, flow("passkeys", &w, "POST auth/passkey/verify", passkey.assertion(&w).await)),
            (204, flow("passkeys", &ann, &format!("DELETE passkeys/{key}"), json!({}))),
        ],
    )
    .await;
}

#[tokio::test]
async fn mailed_codes_hold_under_every_fault() {
    let w = World::with(&[&PATIENT[..], &[("EMAIL_PROOF", "code")]].concat()).await;
    let (ann, bob, work) = (w.person("ann").await, "bob@example.com", "work@example.org");
    w.request_reset(&ann.email).await.ok();
    w.register(bob, PASSWORD).await.ok();
    let added = ann.post("me/contacts", json!({ "type": "email", "value": work })).await.ok();
    let contact = format!("me/contacts/{}", added["id"].text());
    ann.post(&format!("{contact}/send-code"), json!({})).await.ok();
    let code = w.code(bob).await;
    let reset =
        json!({ "email": ann.email, "code": w.code(&ann.email).await, "password": NEW_PASSWORD });
    let verify = |code| {
        flow("verify-email", &w, "POST auth/verify-email", json!({ "email": bob, "code": code }))
    };
    let own = |route: String, body| flow("contacts", &ann, &route, body);
    run(
        &w,
        [
            (401, verify(wrong(&code, 0))),
            (200, verify(code)),
            (200, flow("reset-password", &w, "POST auth/reset-password", reset)),
            (202, own(format!("POST {contact}/send-code"), json!({}))),
            (200, own(format!("POST {contact}/verify"), json!({ "code": w.code(work).await }))),
            (200, own(format!("PATCH {contact}"), json!({ "label": "Work" }))),
            (204, own(format!("DELETE {contact}"), json!({}))),
        ],
    )
    .await;
}
