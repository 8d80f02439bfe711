//! Only a wrong password counts, and every lock has a way out.

use crate::world::*;

const ANN: &str = "ann@example.com";

async fn fail(w: &World, email: &str, times: usize) {
    for _ in 0..times {
        w.login(email, "not the password").await.is(401, "invalid-credentials");
    }
}

#[tokio::test]
async fn twenty_right_passwords_at_once_succeed_after_four_typos() {
    let w = World::new().await;
    w.person("ann").await;
    fail(&w, ANN, 4).await;
    assert_eq!(successes(&join_all((0..20).map(|_| w.login(ANN, PASSWORD))).await), 20);

    let ann = w.session_of(ANN).await;
    fail(&w, ANN, 4).await;
    let step_up = || ann.post("auth/step-up", json!({ "password": PASSWORD }));
    assert_eq!(successes(&join_all([step_up(), step_up()]).await), 2);
}

/// The right password has been hashed and found right when five wrong ones overtake it.
#[tokio::test]
async fn a_right_password_that_is_overtaken_by_the_lock_is_not_revealed() {
    let w = World::new().await;
    let (root, ann, bob) =
        (w.staff("root", "owner").await, w.person("ann").await, w.person("bob").await);
    root.post(&format!("users/{}/disable", bob.id), json!({})).await.ok();
    for email in [&ann.email, &bob.email] {
        let right = w.overtake("login", w.login(email, PASSWORD), fail(&w, email, 5)).await;
        right.is(401, "invalid-credentials");
    }
}

/// A wrong one in its place would lose that race, and might then never be counted.
#[tokio::test]
async fn the_first_wrong_password_for_a_name_reruns_a_right_one_except_from_a_known_device() {
    let w = World::with(&[("IDENTIFIERS", "email,username")]).await;
    let ann = w.person("ann").await;
    ann.patch("me", json!({ "username": "sunny" })).await.ok();
    let round_trips = |answer: Answer| {
        answer.has_status(200);
        w.logged(&answer)["round_trips"].as_u64().unwrap()
    };
    let login = |device| {
        let body = json!({ "username": "sunny", "password": PASSWORD, "device_id": device });
        w.post("auth/login", body)
    };
    let undisturbed = round_trips(login("laptop").await);

    for (device, is_rerun) in [("laptop", false), ("tablet", true)] {
        w.advance(HOUR).await;
        fail(&w, ANN, 1).await;
        let wrong = async {
            w.login_as("sunny", NEW_PASSWORD).await.is(401, "invalid-credentials");
        };
        let overtaken = round_trips(w.overtake("login", login(device), wrong).await);
        assert_eq!(overtaken > undisturbed, is_rerun, "{device}");
    }
}

#[tokio::test]
async fn right_passwords_do_not_lock_a_disabled_account() {
    let w = World::new().await;
    let (root, ann) = (w.staff("root", "owner").await, w.person("ann").await);
    root.post(&format!("users/{}/disable", ann.id), json!({})).await.ok();
    for _ in 0..6 {
        w.login(ANN, PASSWORD).await.is(403, "account-disabled");
    }
    root.post(&format!("users/{}/enable", ann.id), json!({})).await.ok();
    w.login(ANN, PASSWORD).await.ok();
}

#[tokio::test]
async fn the_owner_is_told_of_a_lock_three_times_a_day_and_a_reset_is_the_way_out() {
    let w = World::new().await;
    w.person("ann").await;
    fail(&w, "nobody@example.com", 5).await;
    assert!(w.mail("nobody@example.com").await.is_empty());
    for _ in 0..4 {
        w.advance(15 * MINUTE).await;
        fail(&w, ANN, 6).await;
    }
    let mail = w.mail(ANN).await;
    assert_eq!(mail.len(), 1 + 3);
    assert!(
        mail[1].text.contains("within 15 minutes") && mail[1].text.contains("reset your password")
    );

    let reset =
        json!({ "token": w.reset_link(ANN).await, "password": NEW_PASSWORD, "device_id": "phone" });
    w.post("auth/reset-password", reset).await.ok();
    fail(&w, ANN, 5).await;
    w.login_on("phone", ANN, NEW_PASSWORD).await.ok();
}

#[tokio::test]
async fn a_stranger_cannot_lock_a_newcomer_out_of_the_device_they_came_on() {
    let w = World::new().await;
    let (host, org) = (w.person("host").await, "Acme");
    w.register(ANN, PASSWORD).await.ok();
    host.invite(&host.found(org).await, "bob@example.com", "member").await.ok();
    for (route, email) in [("auth/verify-email", ANN), ("auth/accept-invite", "bob@example.com")] {
        let body =
            json!({ "token": w.token(email).await, "password": PASSWORD, "device_id": "laptop" });
        w.post(route, body).await.ok();
        fail(&w, email, 5).await;
        w.login_on("laptop", email, PASSWORD).await.ok();
    }

    let mut offer = w.enrol_totp(&host).await.recovery(0);
    offer["device_id"] = "tablet".into();
    w.half_way(&host.email).await.post("auth/mfa/verify", offer).await.ok();
    fail(&w, &host.email, 5).await;
    w.login_on("tablet", &host.email, PASSWORD).await.ok();
}

#[tokio::test]
async fn unlock_and_reset_mfa_refill_the_budgets_of_codes_and_mails() {
    let w = World::with(&[("LIMIT_REQUEST_ADDRESS", "1/1d")]).await;
    let (root, ann) = (w.staff("root", "owner").await, w.person("ann").await);
    let totp = w.enrol_totp(&ann).await;
    for action in ["unlock", "reset-mfa"] {
        let ticket = w.half_way(ANN).await;
        for _ in 0..5 {
            ticket
                .post("auth/mfa/verify", json!({ "recovery_code": "WRONG" }))
                .await
                .is_unauthorized();
        }
        ticket.post("auth/mfa/verify", totp.recovery(0)).await.is_limited();
        w.request_reset(ANN).await.ok();
        w.request_reset(ANN).await.is_limited();
        root.post(&format!("users/{}/{action}", ann.id), json!({})).await.ok();
    }
    w.enrol_totp(&*w.session_of(ANN).await).await;
}
