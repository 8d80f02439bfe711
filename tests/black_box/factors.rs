use shared::crypto::TotpSeed;
use shared::domain::Timestamp;

use crate::world::*;

const ANN: &str = "ann@example.com";
const PHONE: &str = "+4915123456721";
const VERIFY: &str = "auth/mfa/verify";

fn wrong_offer(w: &World, totp: &Totp, attempt: u32) -> Value {
    json!({ "factor_id": totp.id, "code": wrong(&totp.now(w)["code"].text(), attempt) })
}

/// Appendix B, for SHA-1. A six-digit code is the end of the eight-digit one.
#[test]
fn totp_meets_the_vectors_of_rfc_6238() {
    let seed = TotpSeed::from_bytes(b"12345678901234567890");
    let vectors = [
        (59, "94287082"),
        (1111111109, "07081804"),
        (1111111111, "14050471"),
        (1234567890, "89005924"),
        (2000000000, "69279037"),
        (20000000000, "65353130"),
    ];
    for (time, code) in vectors {
        let step_at =
            |time| seed.step_of(&code[2..].parse().unwrap(), 0, Timestamp::from_seconds(time));
        assert_eq!([time - 30, time, time + 30].map(step_at), [Some(time / 30); 3]);
        assert_eq!(step_at(time + 60), None);
    }
}

#[tokio::test]
async fn a_factor_counts_once_it_is_confirmed_and_no_step_works_twice() {
    let w = World::new().await;
    let ann = w.person("ann").await;
    let draft = ann.post("mfa/factors", json!({ "type": "totp" })).await.ok();
    assert!(draft["qr_svg"].text().starts_with("<svg"));
    assert_eq!(
        draft["otpauth_uri"],
        format!(
            "otpauth://totp/Latchkey:ann%40example.com?secret={}&issuer=Latchkey",
            draft["secret"].text()
        )
    );
    w.session_of(ANN).await;

    let before = w.stack.now().seconds();
    let totp = w.enrol_totp(&ann).await;
    assert!(w.last_subject(ANN).await.contains("factor was added"));
    let enrolment = json!({ "factor_id": totp.id, "code": totp.at(before) });
    w.half_way(ANN).await.post(VERIFY, enrolment).await.is_unauthorized();

    let (offer, tickets) = (totp.next(&w).await, [w.half_way(ANN).await, w.half_way(ANN).await]);
    let answers = join_all(tickets.iter().map(|ticket| ticket.post(VERIFY, offer.clone()))).await;
    assert_eq!(successes(&answers), 1);
    let token = answers.iter().find_map(|answer| answer.body["access_token"].as_str()).unwrap();
    assert_eq!(json!([claims(token)["mfa"], claims(token)["amr"]]), json!([true, ["pwd", "otp"]]));
}

#[tokio::test]
async fn an_mfa_token_works_once_for_five_minutes_and_is_no_other_token() {
    let w = World::new().await;
    let ann = w.person("ann").await;
    let totp = w.enrol_totp(&ann).await;
    let token = w.login(ANN, PASSWORD).await.ok()["mfa_token"].text();
    w.refresh_with(&token).await.is_unauthorized();
    let ticket = w.bearer(&token);
    assert_eq!(
        successes(&join_all((0..10).map(|index| ticket.post(VERIFY, totp.recovery(index)))).await),
        1
    );
    assert_eq!(ann.get("mfa/factors").await.ok()["recovery_codes_left"], 9);
    assert_eq!(w.events("mfa.client_changed").await.len(), 1);

    let late = w.half_way(ANN).await;
    w.advance(5 * MINUTE).await;
    late.post(VERIFY, totp.now(&w)).await.is(401, "token-expired");
    let before_reset = w.half_way(ANN).await;
    w.reset(&w.reset_link(ANN).await, NEW_PASSWORD).await.ok();
    before_reset.post(VERIFY, totp.now(&w)).await.is_unauthorized();
    assert_eq!(w.login(ANN, NEW_PASSWORD).await.ok()["status"], "mfa_required");
}

#[tokio::test]
async fn logging_in_again_gives_no_new_guesses() {
    let w = World::new().await;
    let totp = w.enrol_totp(&*w.person("ann").await).await;
    let ticket = w.half_way(ANN).await;
    let answers =
        join_all((0..20).map(|attempt| ticket.post(VERIFY, wrong_offer(&w, &totp, attempt)))).await;
    assert_eq!(answers.iter().filter(|answer| answer.status == 401).count(), 5);

    let fresh = w.half_way(ANN).await;
    fresh.post(VERIFY, totp.next(&w).await).await.is_limited();
    fresh.post(VERIFY, totp.recovery(0)).await.is_limited();
    w.advance(15 * MINUTE).await;
    w.half_way(ANN).await.post(VERIFY, totp.now(&w)).await.ok();
}

/// Wrong guesses that lose a race go uncounted, so a right one must lose the same race.
#[tokio::test]
async fn a_right_guess_is_judged_again_if_a_wrong_one_overtakes_it() {
    let w = World::new().await;
    let totp = w.enrol_totp(&*w.person("ann").await).await;
    let (ticket, right) = (w.half_way(ANN).await, totp.next(&w).await);
    let (overtaker, wrong) =
        (ticket.clone(), std::sync::Mutex::new(Some(wrong_offer(&w, &totp, 0))));
    let verdicts = std::sync::Arc::new(std::sync::Mutex::new(Vec::new()));
    let seen = verdicts.clone();
    w.stack.aws.intercept(Some(std::sync::Arc::new(move |aws, call| {
        let judging = call.body["TransactItems"][0]["ConditionCheck"]["Key"]["sk"]["S"] == "LIMIT";
        let (wrong, overtaker, seen) =
            (wrong.lock().unwrap().take_if(|_| judging), overtaker.clone(), seen.clone());
        Box::pin(async move {
            if let Some(wrong) = wrong {
                overtaker.post(VERIFY, wrong).await.is_unauthorized();
            }
            let reply = aws.answer(&call).await;
            seen.lock().unwrap().extend(judging.then_some(reply.status));
            reply
        })
    })));
    ticket.post(VERIFY, right).await.ok();
    assert_eq!(*verdicts.lock().unwrap(), [400, 200]);
}

#[tokio::test]
async fn a_recovery_code_works_once_however_it_is_typed_and_a_new_set_kills_the_old() {
    let w = World::new().await;
    let totp = w.enrol_totp(&*w.person("ann").await).await;
    let code = totp.recovery(0)["recovery_code"].text();
    assert!(
        code.replace('-', "").len() * 5 >= 112
            && totp.enrolled["recovery_codes"].as_array().unwrap().len() == 10
    );
    let typed = json!({ "recovery_code": code.to_lowercase().replace('-', " ") });
    let tickets = join_all((0..3).map(|_| w.half_way(ANN))).await;
    let answers = join_all(tickets.iter().map(|ticket| ticket.post(VERIFY, typed.clone()))).await;
    assert_eq!(successes(&answers), 1);
    assert!(w.last_subject(ANN).await.contains("recovery code"));

    let ann = w.signed_in(answers.iter().find(|answer| answer.status == 200).unwrap().ok());
    let new = ann.post("mfa/recovery-codes", json!({})).await.ok()["recovery_codes"][0].take();
    w.half_way(ANN).await.post(VERIFY, totp.recovery(1)).await.is_unauthorized();
    w.half_way(ANN).await.post(VERIFY, json!({ "recovery_code": new })).await.ok();
}

#[tokio::test]
async fn codes_go_by_text_to_allowed_countries_with_a_cooldown_and_a_cap() {
    let w = World::with(&[("SMS_COUNTRIES", "+49")]).await;
    let ann = w.person("ann").await;
    ann.post("mfa/factors", json!({ "type": "sms", "phone": "+8821612345678" }))
        .await
        .breaks("phone", "INVALID");
    let id = w.enrol_codes(&ann, PHONE).await;
    assert_eq!(
        w.login(ANN, PASSWORD).await.ok()["factors"],
        json!([{ "id": id, "type": "sms", "destination": "+49•••21" }])
    );

    let ticket = w.half_way(ANN).await;
    let send = || ticket.post("auth/mfa/challenge", json!({ "factor_id": id }));
    send().await.is_limited();
    for _ in 0..4 {
        w.advance(30).await;
        send().await.has_status(202);
    }
    w.advance(30).await;
    send().await.is_limited();
    let offer = json!({ "factor_id": id, "code": w.code(PHONE).await });
    assert_eq!(w.last_mail(PHONE).await.channel, "sms");
    ticket.post(VERIFY, offer.clone()).await.ok();
    w.half_way(ANN).await.post(VERIFY, offer).await.is_unauthorized();
}

#[tokio::test]
async fn a_sent_code_serves_only_the_sign_in_or_session_that_asked() {
    let w = World::new().await;
    let ann = w.person("ann").await;
    let id = w.enrol_codes(&ann, ANN).await;
    let (asking, other) = (w.half_way(ANN).await, w.half_way(ANN).await);
    let offer_of = async |asker: &Client| {
        w.advance(30).await;
        asker.post("auth/mfa/challenge", json!({ "factor_id": id })).await.ok();
        json!({ "factor_id": id, "code": w.code(ANN).await })
    };

    let offer = offer_of(&asking).await;
    other.post(VERIFY, offer.clone()).await.is_unauthorized();
    ann.post("auth/step-up", offer.clone()).await.is_unauthorized();
    asking.post(VERIFY, offer).await.ok();

    let offer = offer_of(&ann).await;
    other.post(VERIFY, offer.clone()).await.is_unauthorized();
    ann.post("auth/step-up", offer).await.ok();
}

#[tokio::test]
async fn enrolments_cannot_use_up_the_texts_for_signing_in() {
    let w = World::with(&[("SMS_COUNTRIES", "+49"), ("LIMIT_TEXT_BUDGET", "1/1d")]).await;
    let id = w.enrol_codes(&*w.person("ann").await, PHONE).await;
    w.advance(30).await;
    w.half_way(ANN).await.post("auth/mfa/challenge", json!({ "factor_id": id })).await.ok();
    assert_eq!(w.mail(PHONE).await.len(), 2);
}

#[tokio::test]
async fn a_mailed_code_expires_and_cannot_follow_an_emailed_sign_in() {
    let w = World::with(&[("EMAIL_SIGN_IN", "true")]).await;
    let ann = w.person("ann").await;
    let factor = json!({ "factor_id": w.enrol_codes(&ann, ANN).await });
    w.post("auth/request-sign-in", json!({ "email": ANN })).await.ok();
    let result = w.post("auth/sign-in-link", json!({ "token": w.token(ANN).await })).await.ok();
    assert_eq!(json!([result["status"], result["factors"]]), json!(["mfa_required", []]));
    w.bearer(&result["mfa_token"].text())
        .post("auth/mfa/challenge", factor.clone())
        .await
        .is(404, "not-found");

    w.advance(30).await;
    ann.post("auth/mfa/challenge", factor.clone()).await.ok();
    w.advance(5 * MINUTE).await;
    ann.post(
        "auth/step-up",
        json!({ "factor_id": factor["factor_id"], "code": w.code(ANN).await }),
    )
    .await
    .is(401, "token-expired");
}

#[tokio::test]
async fn removing_a_factor_takes_a_recent_proof_by_a_factor() {
    let w = World::new().await;
    let mut ann = w.person("ann").await;
    let earlier = w.session_of(ANN).await;
    let totp = w.enrol_totp(&ann).await;
    let path = format!("mfa/factors/{}", totp.id);
    earlier.delete(&path).await.is(401, "step-up-required");
    w.advance(5 * MINUTE + 1).await;
    ann.change_password(PASSWORD, NEW_PASSWORD).await.is(401, "step-up-required");
    ann.post("auth/step-up", json!({ "password": PASSWORD })).await.breaks("factor_id", "REQUIRED");

    ann.take(ann.post("auth/step-up", totp.now(&w)).await.ok());
    ann.delete(&path).await.has_status(204);
    assert!(w.last_subject(ANN).await.contains("factor was removed"));
    w.session_of(ANN).await;
}

#[tokio::test]
async fn one_person_cannot_confirm_use_or_delete_anothers_factor() {
    let w = World::new().await;
    let (ann, mallory) = (w.person("ann").await, w.person("mallory").await);
    let (hers, own) = (w.enrol_totp(&ann).await, w.enrol_totp(&mallory).await);
    let draft = ann.post("mfa/factors", json!({ "type": "email" })).await.ok()["id"].text();
    mallory
        .post(&format!("mfa/factors/{draft}/confirm"), json!({ "code": w.code(ANN).await }))
        .await
        .is(404, "not-found");
    mallory.delete(&format!("mfa/factors/{}", hers.id)).await.is(404, "not-found");
    let ticket = w.half_way(ANN).await;
    ticket.post(VERIFY, own.next(&w).await).await.is(404, "not-found");
    ticket.post(VERIFY, own.recovery(0)).await.is_unauthorized();

    // Nor does a seed that is copied in the table open for its new owner.
    let mut users = w.items("USER").await;
    users[0]["factors"] = users[1]["factors"].clone();
    w.put(users.remove(0)).await;
    ticket.post(VERIFY, own.now(&w)).await.is(503, "unavailable");
}

#[tokio::test]
async fn where_a_factor_is_required_setup_is_forced_and_the_last_one_stays() {
    let w = World::with(&[("MFA", "required")]).await;
    w.register(ANN, PASSWORD).await.ok();
    let result = w.verify(&w.token(ANN).await).await.ok();
    assert_eq!(
        json!([result["status"], result["access_token"]]),
        json!(["mfa_setup_required", null])
    );
    let (ticket, spare) = (w.bearer(&result["mfa_token"].text()), w.half_way(ANN).await);
    ticket.get("me").await.is_unauthorized();

    let totp = w.enrol_totp(&ticket).await;
    spare.post("mfa/factors", json!({ "type": "totp" })).await.is_unauthorized();
    w.signed_in(totp.enrolled)
        .delete(&format!("mfa/factors/{}", totp.id))
        .await
        .is(409, "last-factor");
}

#[tokio::test]
async fn a_session_without_a_factor_cannot_act_in_an_organization_that_demands_one() {
    let w = World::new().await;
    let (ann, org) = w.acme().await;
    let mut bob = w.colleague(&ann, &org, "bob", "member").await;
    let path = format!("orgs/{org}");
    ann.patch(&path, json!({ "require_mfa": true })).await.ok();
    bob.get(&path).await.is(403, "mfa-required");
    bob.post("auth/switch-org", json!({ "organization_id": org })).await.is(403, "mfa-required");
    bob.renew().await;
    assert_eq!(claims(&bob.access)["org"], Value::Null);

    let totp = w.enrol_totp(&bob).await;
    bob.renew().await;
    bob.get(&path).await.ok();
    bob.delete(&format!("mfa/factors/{}", totp.id)).await.is(409, "last-factor");
}
