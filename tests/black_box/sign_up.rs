use latchkey_local::aws::{AwsReply, BREACHED_PASSWORD};

use crate::world::*;

const ANN: &str = "ann@example.com";

#[tokio::test]
async fn a_sign_up_is_pending_until_its_link_is_used() {
    let w = World::new().await;
    let answer = w
        .post(
            "auth/register",
            json!({ "email": ANN, "password": PASSWORD, "name": "Ann", "admin": true }),
        )
        .await;
    assert_eq!((answer.status, answer.text.as_str()), (202, ""));
    w.login(ANN, PASSWORD).await.is(403, "email-unverified");
    w.login(ANN, NEW_PASSWORD).await.is(401, "invalid-credentials");

    let token = w.token(ANN).await;
    let result = w.verify(&token).await.ok();
    assert_eq!(
        (&result["email_verified"], &result["user"]["name"], &result["active_org"]),
        (&json!(true), &json!("Ann"), &Value::Null)
    );
    assert!(w.signed_in(result).id.starts_with("usr_"));
    assert_eq!(w.verify(&token).await.ok(), json!({ "email_verified": true }));
    assert!(!json!(w.table().await).to_string().contains("admin"));
}

#[tokio::test]
async fn of_twenty_parallel_verifications_one_signs_in() {
    let w = World::with(&[("LIMIT_LINK_TRIES", "100/10m")]).await;
    w.register(ANN, PASSWORD).await.ok();
    let token = w.token(ANN).await;
    let answers = join_all((0..20).map(|_| w.verify(&token))).await;
    assert_eq!(answers.iter().filter(|answer| answer.ok()["access_token"].is_string()).count(), 1);
    assert_eq!(w.items("USER").await.len(), 1);
}

#[tokio::test]
async fn only_the_right_secret_learns_that_a_link_has_expired() {
    let w = World::new().await;
    w.register(ANN, PASSWORD).await.ok();
    let token = w.token(ANN).await;
    w.advance(DAY - MINUTE).await;
    assert_eq!(w.inspect(&token).await.ok()["kind"], "verify-email");
    w.advance(MINUTE).await;
    assert_eq!(w.verify(&token).await.is(401, "token-expired")["credential"], "proof");
    w.verify(&format!("{}AAAAAAAA", &token[..56])).await.is_unauthorized();

    let link = &w.items("LINK").await[0];
    let ttl: u64 = link["ttl"]["N"].text().parse().unwrap();
    assert!(ttl.abs_diff(w.stack.now().seconds() + 7 * DAY) < MINUTE);

    w.post("auth/request-verify-email", json!({ "email": ANN })).await.has_status(202);
    w.signed_in(w.verify(&w.token(ANN).await).await.ok());
}

#[tokio::test]
async fn among_rival_sign_ups_the_password_picks_one() {
    let w = World::new().await;
    w.post("auth/register", json!({ "email": ANN, "password": PASSWORD, "name": "Ann" }))
        .await
        .ok();
    w.post("auth/register", json!({ "email": ANN, "password": NEW_PASSWORD, "name": "Mallory" }))
        .await
        .ok();
    let token = w.token(ANN).await;
    w.verify(&token).await.breaks("password", "REQUIRED");
    w.post("auth/verify-email", json!({ "token": token, "password": "neither of the two" }))
        .await
        .breaks("password", "MISMATCH");

    let result =
        w.post("auth/verify-email", json!({ "token": token, "password": PASSWORD })).await.ok();
    assert_eq!(result["user"]["name"], "Ann");
    w.login(ANN, NEW_PASSWORD).await.is(401, "invalid-credentials");
    assert!(!json!(w.table().await).to_string().contains("Mallory"));
}

#[tokio::test]
async fn a_right_code_buys_few_guesses_at_a_password() {
    let w = World::with(&[("EMAIL_PROOF", "code")]).await;
    w.register(ANN, PASSWORD).await.ok();
    let code = w.code(ANN).await;
    let verify = |password: &str| {
        w.post("auth/verify-email", json!({ "email": ANN, "code": code, "password": password }))
    };
    for _ in 0..6 {
        verify(NEW_PASSWORD).await.breaks("password", "MISMATCH");
    }
    verify(PASSWORD).await.is_limited();
    w.advance(10 * MINUTE).await;
    w.signed_in(verify(PASSWORD).await.ok());
}

#[tokio::test]
async fn a_taken_address_changes_nothing_and_its_owner_hears_of_it_three_times_a_day() {
    let w = World::new().await;
    w.person("ann").await;
    for _ in 0..5 {
        w.register(ANN, NEW_PASSWORD).await.has_status(202);
        w.advance(HOUR).await;
    }
    let mail = w.mail(ANN).await;
    assert_eq!(
        mail.iter()
            .filter(|mail| mail.subject.as_ref().unwrap().contains("already have an account"))
            .count(),
        3
    );
    w.login(ANN, NEW_PASSWORD).await.is(403, "email-unverified");
    w.login(ANN, PASSWORD).await.ok();
}

#[tokio::test]
async fn pending_logins_count_as_failures_until_the_address_is_verified() {
    let w = World::new().await;
    w.register(ANN, PASSWORD).await.ok();
    for _ in 0..5 {
        w.login(ANN, PASSWORD).await.is(403, "email-unverified");
    }
    w.login(ANN, PASSWORD).await.is(401, "invalid-credentials");
    w.verify(&w.token(ANN).await).await.ok();
    w.login(ANN, PASSWORD).await.ok();
}

#[tokio::test]
async fn addresses_are_compared_in_one_form() {
    let w = World::new().await;
    w.register("  Ann@Bücher.Example ", PASSWORD).await.ok();
    assert_eq!(w.last_mail("ann@bücher.example").await.to, "ann@xn--bcher-kva.example");
    w.verify(&w.token("ann@xn--bcher-kva.example").await).await.ok();
    w.login("ANN@xn--bcher-kva.example", PASSWORD).await.ok();
    w.login("ann+x@bücher.example", PASSWORD).await.is(401, "invalid-credentials");
    assert!(
        w.register("änn@example.com", PASSWORD).await.breaks("email", "INVALID")["message"]
            .text()
            .contains("ASCII")
    );
}

#[tokio::test]
async fn a_code_dies_after_five_wrong_tries_even_in_parallel_and_is_replaced_by_the_next() {
    let w = World::with(&[("EMAIL_PROOF", "code")]).await;
    let verify = |email: &str, code: &str| {
        w.post("auth/verify-email", json!({ "email": email, "code": code }))
    };
    w.register(ANN, PASSWORD).await.ok();
    let first = w.code(ANN).await;
    verify("bob@example.com", &first).await.is_unauthorized();
    w.post("auth/reset-password", json!({ "email": ANN, "code": first, "password": NEW_PASSWORD }))
        .await
        .is_unauthorized();
    join_all((0..20).map(|attempt| verify(ANN, &wrong(&first, attempt))))
        .await
        .iter()
        .for_each(Answer::is_unauthorized);
    verify(ANN, &first).await.is_unauthorized();

    w.post("auth/request-verify-email", json!({ "email": ANN })).await.ok();
    let second = w.code(ANN).await;
    w.advance(15 * MINUTE).await;
    verify(ANN, &second).await.is(401, "token-expired");
    w.post("auth/request-verify-email", json!({ "email": ANN })).await.ok();
    let third = w.code(ANN).await;
    for attempt in 0..4 {
        verify(ANN, &wrong(&third, attempt)).await.is_unauthorized();
    }
    w.signed_in(verify(ANN, &third).await.ok());
}

/// Wrong guesses in its place would go uncounted.
#[tokio::test]
async fn a_right_code_is_not_accepted_if_its_ip_reaches_the_limit_meanwhile() {
    let w = World::with(&[("EMAIL_PROOF", "code"), ("LIMIT_REDEEM_FAILURES", "2/1h")]).await;
    w.register(ANN, PASSWORD).await.ok();
    let (guesser, right) =
        (w.at("203.0.113.7"), json!({ "email": ANN, "code": w.code(ANN).await }));
    let forge = async || guesser.verify("forged").await.is_unauthorized();
    forge().await;
    let guess = guesser.post("auth/verify-email", right.clone());
    w.overtake("verify-email", guess, forge()).await.is_limited();
    w.post("auth/verify-email", right).await.ok();
}

#[tokio::test]
async fn the_password_policy_refuses_what_is_short_long_weak_or_breached() {
    let w =
        World::with(&[("APP_NAME", "Marmalade"), ("PASSWORD_DENY_WORDS", "Acme Inc, bluebird")])
            .await;
    let long: String = (0..257).map(|index| char::from_u32(0x4e00 + index * 7).unwrap()).collect();
    let refused = [
        ("elevenchars", "TOO_SHORT"),
        (&long, "TOO_LONG"),
        ("password1234", "WEAK_PASSWORD"),
        ("zzzzzzzzzzzzzz", "WEAK_PASSWORD"),
        ("bcdefghijklmnop", "WEAK_PASSWORD"),
        ("ann@example.com", "WEAK_PASSWORD"),
        ("Blue Bird 4711!", "WEAK_PASSWORD"),
        ("Marmalade2026!", "WEAK_PASSWORD"),
    ];
    for (password, rule) in refused {
        w.register(ANN, password).await.breaks("password", rule);
    }
    assert_eq!(
        w.register(ANN, BREACHED_PASSWORD).await.breaks("password", "BREACHED_PASSWORD")["count"],
        391
    );
    w.register(ANN, &long[3..]).await.has_status(202);
}

#[tokio::test]
async fn a_breach_check_that_hangs_learns_five_digits_and_blocks_nobody() {
    let listener = tokio::net::TcpListener::bind("127.0.0.1:0").await.unwrap();
    let url = format!("http://{}/range", listener.local_addr().unwrap());
    let w = World::with(&[("BREACH_CHECK_URL", &url)]).await;
    let listen_and_hang_up = async {
        let (mut connection, mut request) = (listener.accept().await.unwrap().0, String::new());
        while !request.ends_with("\r\n\r\n") {
            request.push(tokio::io::AsyncReadExt::read_u8(&mut connection).await.unwrap().into());
        }
        request
    };
    let (answer, request) = tokio::join!(w.register(ANN, BREACHED_PASSWORD), listen_and_hang_up);
    answer.has_status(202);
    assert!(
        request.starts_with("GET /range/ABF7A HTTP") && request.contains("add-padding: true"),
        "{request}"
    );

    let w = World::with(&[("BREACH_CHECK_URL", &url), ("BREACH_CHECK_TIMEOUT", "50ms")]).await;
    w.register(ANN, BREACHED_PASSWORD).await.has_status(202);
    w.register(ANN, "password1234").await.breaks("password", "WEAK_PASSWORD");
}

#[tokio::test]
async fn with_optional_verification_the_account_works_at_once() {
    let w = World::with(&[("VERIFICATION", "optional")]).await;
    w.register(ANN, PASSWORD).await.ok();
    let mut ann = w.session_of(ANN).await;
    assert_eq!(claims(&ann.access)["email_verified"], false);
    ann.post("orgs", json!({ "name": "Acme" })).await.is(403, "email-unverified");
    ann.post("auth/request-verify-email", json!({})).await.has_status(202);
    w.verify(&w.token(ANN).await).await.ok();
    ann.renew().await;
    assert_eq!(claims(&ann.access)["email_verified"], true);
}

#[tokio::test]
async fn what_a_stranger_attached_to_an_unproven_account_dies_with_its_owners_reset() {
    let w = World::with(&[("VERIFICATION", "optional")]).await;
    w.register(ANN, PASSWORD).await.ok();
    let (mallory, mut passkey) = (w.session_of(ANN).await, Authenticator::new(&w));
    mallory
        .post("me/contacts", json!({ "type": "email", "value": "mallory@example.org" }))
        .await
        .ok();
    passkey.register(&mallory).await.ok();

    w.reset(&w.reset_link(ANN).await, NEW_PASSWORD).await.ok();
    mallory.get("me").await.is_unauthorized();
    passkey.show(&w).await.is_unauthorized();
    let ann = w.signed_in(w.login(ANN, NEW_PASSWORD).await.ok());
    assert!(ann.get("me/contacts").await.items().is_empty());
}

#[tokio::test]
async fn a_squatter_cannot_erase_the_owners_attempt_by_starting_over() {
    let w = World::with(&[("VERIFICATION", "optional")]).await;
    w.register(ANN, PASSWORD).await.ok();
    w.register(ANN, NEW_PASSWORD).await.ok();
    w.session_of(ANN).await.delete("me").await.ok();
    w.register(ANN, PASSWORD).await.ok();

    let token = w.token(ANN).await;
    w.verify(&token).await.breaks("password", "REQUIRED");
    w.signed_in(
        w.post("auth/verify-email", json!({ "token": token, "password": NEW_PASSWORD })).await.ok(),
    );
    w.login(ANN, PASSWORD).await.is(401, "invalid-credentials");
}

#[tokio::test]
async fn consent_is_demanded_with_every_other_broken_rule_and_stored() {
    let w = World::with(&[("TERMS_VERSION", "2026-01")]).await;
    let refusal = w
        .post(
            "auth/register",
            json!({ "email": "ann", "password": "short", "terms_accepted": true }),
        )
        .await;
    for (field, rule) in
        [("email", "INVALID"), ("password", "TOO_SHORT"), ("privacy_accepted", "REQUIRED")]
    {
        refusal.breaks(field, rule);
    }
    w.post("auth/register", json!({ "email": ANN, "password": PASSWORD, "terms_accepted": true, "privacy_accepted": true })).await.ok();
    let ann = w.signed_in(w.verify(&w.token(ANN).await).await.ok());
    assert_eq!(ann.get("me").await.ok()["consent"]["terms_version"], "2026-01");

    ann.invite(&ann.found("Acme").await, "bob@example.com", "member").await.ok();
    w.accept(&w.token("bob@example.com").await).await.breaks("terms_accepted", "REQUIRED");
}

#[tokio::test]
async fn invite_only_admits_by_invitation_alone() {
    let w = World::with(&[("SIGNUP", "invite-only")]).await;
    w.register(ANN, PASSWORD).await.is(403, "forbidden");
    w.staff("ann", "owner").await.get("me").await.ok();
}

#[tokio::test]
async fn check_email_is_off_unless_asked_for_and_then_limited() {
    World::new().await.post("auth/check-email", json!({ "email": ANN })).await.is(404, "not-found");
    let w = World::with(&[("CHECK_EMAIL", "true")]).await;
    w.person("ann").await;
    let prober = w.at("192.0.2.1");
    for (email, found) in [(ANN, true), ("bob@example.com", false), ("ANN@example.com", true)] {
        assert_eq!(
            prober.post("auth/check-email", json!({ "email": email })).await.ok()["found"],
            found
        );
    }
    prober.post("auth/check-email", json!({ "email": ANN })).await.is_limited();
}

#[tokio::test]
async fn sign_ups_are_limited_per_ip_and_their_mails_per_address() {
    let w = World::with(&[("LIMIT_REGISTER", "10/1h")]).await;
    let one = w.at("192.0.2.1");
    for _ in 0..10 {
        one.register(ANN, PASSWORD).await.has_status(202);
    }
    one.register("bob@example.com", PASSWORD).await.is_limited();
    assert_eq!(w.mail(ANN).await.len(), 3);
    w.post("auth/request-verify-email", json!({ "email": ANN })).await.is_limited();
    w.advance(HOUR).await;
    one.register("bob@example.com", PASSWORD).await.has_status(202);
}

#[tokio::test]
async fn when_the_table_cannot_be_reached_nothing_passes() {
    let w = World::new().await;
    let ann = w.person("ann").await;
    w.meddle(|call| {
        (call.service == "dynamodb").then(|| AwsReply::error(500, "InternalServerError", ""))
    });
    for answer in [
        w.register(ANN, PASSWORD).await,
        w.login(ANN, PASSWORD).await,
        w.request_reset(ANN).await,
        ann.get("me").await,
    ] {
        answer.is(503, "unavailable");
    }
}
