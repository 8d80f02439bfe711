//! Nobody learns who has an account. `tests/bench` measures the time; this shows the same work.

use std::sync::{Arc, Mutex};

use latchkey_local::aws::AwsReply;

use crate::world::*;

#[tokio::test]
async fn each_route_that_takes_an_address_does_the_same_work_for_any_address() {
    let (w, google) = Provider::world(&[
        ("EMAIL_SIGN_IN", "true"),
        ("EMAIL_PROOF", "code"),
        ("LIMIT_VERIFY_REQUEST", "99/1h"),
    ])
    .await;
    let root = w.staff("root", "owner").await;
    let (host, org) = w.acme().await;
    let (_, locked, disabled) =
        (w.person("known").await, w.person("locked").await, w.person("disabled").await);
    root.post(&format!("users/{}/disable", disabled.id), json!({})).await.ok();
    google.go(&w, "register", "google@example.com").await.ok();
    w.advance(2 * HOUR).await;
    let host = w.session_of(&host.email).await;
    join_all((0..5).map(|_| w.login(&locked.email, NEW_PASSWORD))).await;

    let calls = Arc::new(Mutex::new(Vec::new()));
    let seen = calls.clone();
    w.meddle(move |call| {
        // How many items it names, and not which.
        let size = call.body.to_string().matches("\"pk\":").count();
        seen.lock().unwrap().extend(
            (call.service == "dynamodb")
                .then(|| (call.caller.clone(), call.operation.clone(), size)),
        );
        None
    });
    // Enough rounds to reach each route's limit, or the lockout.
    let routes: [(&Client, _, _); 10] = [
        (&w, "auth/login", 6),
        (&w, "auth/request-reset", 3),
        (&w, "auth/request-sign-in", 3),
        (&w, "auth/reset-password", 6),
        (&w, "auth/sign-in-link", 1),
        (&w, "auth/register", 1),
        (&w, "auth/verify-email", 1),
        (&w, "auth/request-verify-email", 1),
        (&host, "me/email", 2),
        (&host, "auth/invite", 2),
    ];
    for (client, path, rounds) in routes {
        for round in 0..rounds {
            let mut observed = Vec::new();
            for name in ["unknown", "known", "locked", "disabled", "google"] {
                w.stack.settle().await.unwrap();
                let body = json!({ "email": format!("{name}@example.com"), "password": NEW_PASSWORD, "code": "000000", "role_id": "member", "organization_id": org });
                let answer = client.post(path, body).await;
                let line = w.logged(&answer);
                let own = std::mem::take(&mut *calls.lock().unwrap())
                    .into_iter()
                    .filter(|(caller, ..)| line["function"] == **caller);
                // A lockout is kept per address, account or not, so its event is no sign of one.
                let mut work = Vec::from_iter(own.map(|(_, operation, size)| {
                    if path == "auth/login" { (String::new(), 0) } else { (operation, size) }
                }));
                work.sort();
                let fields =
                    answer.body.as_object().map(|body| Vec::from_iter(body.keys().cloned()));
                let headers = Vec::from_iter(answer.headers.keys().map(|name| name.to_string()));
                observed.push(json!([
                    answer.status,
                    answer.body["code"],
                    fields,
                    headers,
                    work,
                    line["round_trips"],
                    line["hashes"]
                ]));
            }
            assert!(
                observed.iter().all(|one| *one == observed[0]),
                "{path}, round {round}: {}",
                json!(observed)
            );
        }
    }
}

#[tokio::test]
async fn a_failed_login_makes_the_very_same_calls_with_and_without_an_account() {
    let w = World::new().await;
    w.person("known").await;
    let calls = Arc::new(Mutex::new(Vec::new()));
    let seen = calls.clone();
    w.meddle(move |call| {
        seen.lock().unwrap().extend(
            (call.caller == "login").then(|| {
                (call.operation.clone(), call.body.to_string().matches("\"pk\":").count())
            }),
        );
        None
    });
    for _ in 0..7 {
        let mut work = Vec::new();
        for email in ["unknown@example.com", "known@example.com"] {
            w.login(email, NEW_PASSWORD).await.is(401, "invalid-credentials");
            work.push(std::collections::BTreeSet::from_iter(std::mem::take(
                &mut *calls.lock().unwrap(),
            )));
        }
        assert_eq!(work[0], work[1]);
    }
}

#[tokio::test]
async fn a_wrong_password_or_code_is_refused_after_a_fixed_time_and_a_right_one_does_not_wait() {
    let w = World::with(&[("EMAIL_SIGN_IN", "true"), ("EMAIL_PROOF", "code")]).await;
    let known = w.person("known").await;
    w.register("pending@example.com", PASSWORD).await.ok();
    w.request_reset(&known.email).await.ok();
    w.post("auth/request-sign-in", json!({ "email": known.email })).await.ok();
    let code = w.code(&known.email).await;
    w.stack.pause_triggers(true).await;

    let millis = async |path: &str, name: &str, password: &str, code: &str, status| {
        let email = format!("{name}@example.com");
        let (body, before) =
            (json!({ "email": email, "password": password, "code": code }), w.stack.now());
        w.post(path, body).await.has_status(status);
        before.until(w.stack.now()).as_millis()
    };
    for (path, name) in [
        ("auth/login", "known"),
        ("auth/verify-email", "pending"),
        ("auth/reset-password", "known"),
        ("auth/sign-in-link", "known"),
    ] {
        for name in [name, "unknown"] {
            let taken = millis(path, name, NEW_PASSWORD, &wrong(&code, 1), 401).await;
            assert!((100..120).contains(&taken), "{path} for {name}: {taken} ms");
        }
    }
    for path in ["auth/login", "auth/sign-in-link"] {
        assert!(millis(path, "known", PASSWORD, &code, 200).await < 50, "{path}");
    }
}

/// A guess that is run again takes longer, so whether it is must not depend on the account.
#[tokio::test]
async fn wrong_codes_sent_at_once_get_in_each_others_way_alike_for_any_address() {
    let w = World::with(&[
        ("EMAIL_SIGN_IN", "true"),
        ("EMAIL_PROOF", "code"),
        ("IDENTIFIERS", "email,phone"),
        ("SMS_COUNTRIES", "+49"),
        ("LIMIT_REQUEST_ADDRESS", "99/1d"),
    ])
    .await;
    let (phone, unknown_phone) = ("+4915123456721", "+4915123456722");
    let (known, idle) = (w.person("known").await, w.person("idle").await);
    w.caller(phone).await;
    w.register("pending@example.com", PASSWORD).await.ok();

    for (function, asking, holder) in [
        ("verify-email", "auth/request-verify-email", "pending@example.com"),
        ("reset-password", "auth/request-reset", &known.email),
        ("sign-in-link", "auth/request-sign-in", &known.email),
        ("sign-in-link", "auth/request-sign-in", phone),
    ] {
        let named =
            |name: &str| json!({ if name.contains('@') { "email" } else { "phone" }: name });
        let ask = async || {
            w.post(asking, named(holder)).await.ok();
            wrong(&w.code(holder).await, 0)
        };
        let mut code = ask().await;
        // The holder's code is live, then used up, then replaced.
        for round in 0..5 {
            if round == 4 {
                code = ask().await;
            }
            for name in [holder, &idle.email, "unknown@example.com", unknown_phone] {
                let body = merged(named(name), json!({ "code": code, "password": NEW_PASSWORD }));
                let guess = async || w.post(&format!("auth/{function}"), body.clone()).await;
                let rival = async { guess().await.is_unauthorized() };
                let overtaken = w.overtake(function, guess(), rival).await;
                overtaken.is_unauthorized();
                assert_eq!(w.logged(&overtaken)["round_trips"], 4, "{function}, {name}, {round}");
            }
        }
    }
}

#[tokio::test]
async fn sign_ups_sent_at_once_cost_the_same_hashes_for_a_free_address_and_a_taken_one() {
    let w = World::new().await;
    let known = w.person("known").await;
    // At first no sign-up is pending, and then there is one.
    for _ in 0..2 {
        for email in [&known.email, "unknown@example.com"] {
            let rival = async { drop(w.register(email, PASSWORD).await.has_status(202)) };
            let first = w.register(email, NEW_PASSWORD);
            let overtaken = w.overtake_at("register", "SIGNUP", first, rival).await;
            overtaken.has_status(202);
            assert_eq!(w.logged(&overtaken)["hashes"], 2, "{email}");
        }
    }
}

/// Such a password is tried both as typed and in its normal form.
#[tokio::test]
async fn a_password_with_a_combining_accent_costs_the_same_hashes_whatever_it_fits() {
    let (w, password) = (World::new().await, "cafe\u{301} orbit lantern");
    let known = w.person("known").await;
    for email in [&known.email, "unknown@example.com"] {
        w.register(email, password).await.has_status(202);
        let answer = w.login(email, password).await;
        answer.is(403, "email-unverified");
        assert_eq!(w.logged(&answer)["hashes"], 2, "{email}");
    }
}

#[tokio::test]
async fn a_guess_that_loses_a_race_waits_out_the_fixed_time_whether_right_or_wrong() {
    let w = World::with(&[("EMAIL_SIGN_IN", "true"), ("EMAIL_PROOF", "code")]).await;
    let ann = w.person("ann").await;
    w.post("auth/request-sign-in", json!({ "email": ann.email })).await.ok();
    let code = w.code(&ann.email).await;
    w.stack.pause_triggers(true).await;

    for path in ["auth/login", "auth/sign-in-link"] {
        // The wrong one waits a second time, for its refusal.
        for (password, code, status, waits) in
            [(NEW_PASSWORD, &wrong(&code, 0), 401, 2), (PASSWORD, &code, 200, 1)]
        {
            let lost = Mutex::new(Some(AwsReply::error(400, "TransactionCanceledException", "")));
            w.meddle(move |call| lost.lock().unwrap().take_if(|_| call.writes()));
            let body = json!({ "email": ann.email, "password": password, "code": code });
            let before = w.stack.now();
            w.post(path, body).await.has_status(status);
            assert_eq!(before.until(w.stack.now()).as_millis() / 100, waits, "{path}, {status}");
        }
    }
}

/// Only an address with an account gets a code, so the courier's write must not disturb a guess.
#[tokio::test]
async fn a_wrong_code_is_not_judged_again_when_a_new_code_overtakes_it() {
    let w = World::with(&[("EMAIL_PROOF", "code")]).await;
    let ann = w.person("ann").await;
    w.request_reset(&ann.email).await.ok();
    let code = wrong(&w.code(&ann.email).await, 0);
    let guess = json!({ "email": ann.email, "code": code, "password": NEW_PASSWORD });
    let ask_again = async {
        w.request_reset(&ann.email).await.ok();
        w.code(&ann.email).await;
    };
    let overtaken =
        w.overtake("reset-password", w.post("auth/reset-password", guess), ask_again).await;
    overtaken.is_unauthorized();
    assert_eq!(w.logged(&overtaken)["round_trips"], 2);
}

#[tokio::test]
async fn a_right_code_that_five_wrong_ones_overtake_is_refused() {
    let (w, email) = (World::with(&[("EMAIL_PROOF", "code")]).await, "ann@example.com");
    w.register(email, PASSWORD).await.ok();
    let code = w.code(email).await;
    let verify = |code: &str| w.post("auth/verify-email", json!({ "email": email, "code": code }));
    let five = async {
        for attempt in 0..5 {
            verify(&wrong(&code, attempt)).await.is_unauthorized();
        }
    };
    w.overtake("verify-email", verify(&code), five).await.is_unauthorized();
}
