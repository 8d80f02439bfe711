use std::sync::Arc;

use latchkey_local::aws::AwsReply;

use crate::world::*;

const ANN: &str = "ann@example.com";

fn batch(errands: &[Value]) -> Value {
    let record = |(number, item): (usize, &Value)| json!({ "dynamodb": { "SequenceNumber": number.to_string(), "Keys": { "pk": item["pk"], "sk": item["sk"] } } });
    json!({ "Records": Vec::from_iter(errands.iter().enumerate().map(record)) })
}

/// The courier sends, and fails before it has crossed the item off.
fn forget_to_cross_off(w: &World) {
    w.meddle(|call| {
        let crossing_off =
            call.caller == "courier" && call.body["TransactItems"][0]["Delete"].is_object();
        crossing_off.then(|| AwsReply::error(400, "ValidationException", ""))
    });
}

#[tokio::test]
async fn a_mail_has_text_and_html_and_a_sender_in_ascii() {
    let w = World::with(&[("APP_NAME", "Café Müller"), ("APP_COLOR", "#ffdd00")]).await;
    w.register(ANN, PASSWORD).await.ok();
    let (mail, token) = (w.last_mail(ANN).await, w.token(ANN).await);
    assert_eq!(mail.from.unwrap(), "=?UTF-8?B?Q2Fmw6kgTcO8bGxlcg==?= <latchkey@example.com>");
    assert!(
        mail.text.lines().any(|line| line == format!("{}/ui/verify?token={token}", w.stack.url))
            && mail.text.contains("24 hours")
    );
    assert!(mail.html.is_some_and(
        |html| html.contains(&token) && html.contains("background:#ffdd00;color:#000000")
    ));
    assert!(w.items("OUTBOX").await.is_empty());
}

#[tokio::test]
async fn after_an_hour_without_ses_what_is_still_of_use_goes_out() {
    let w = World::with(&[("EMAIL_SIGN_IN", "true")]).await;
    let bob = w.person("bob").await;
    w.take_down("ses");
    w.register(ANN, PASSWORD).await.has_status(202);
    w.post("auth/request-sign-in", json!({ "email": bob.email })).await.has_status(202);
    for _ in 0..12 {
        w.advance(5 * MINUTE).await;
    }
    assert!(w.mail(ANN).await.is_empty());
    assert!(w.log_lines().iter().any(|line| line["OutboxAge"].as_u64() > Some(600)));

    w.stop_meddling();
    w.advance(10 * MINUTE).await;
    w.signed_in(w.verify(&w.token(ANN).await).await.ok());
    assert_eq!((w.mail(&bob.email).await.len(), w.items("OUTBOX").await.len()), (1, 0));
}

#[tokio::test]
async fn a_redelivered_record_or_a_poisoned_one_does_no_harm() {
    let w = World::new().await;
    w.stack.pause_triggers(true).await;
    w.put(json!({ "pk": { "S": "OUTBOX#0poison" }, "sk": { "S": "OUTBOX" }, "gsi1pk": { "S": "OUTBOX#0" }, "gsi1sk": { "S": "1" } })).await;
    w.register(ANN, PASSWORD).await.ok();
    let records = batch(&w.items("OUTBOX").await);
    for report in
        join_all((0..3).map(|_| w.stack.functions.invoke("courier", records.clone()))).await
    {
        assert_eq!(report.unwrap(), json!({ "batchItemFailures": [{ "itemIdentifier": "0" }] }));
    }
    w.stack.pause_triggers(false).await;
    w.person("bob").await;
    w.advance(MINUTE).await;
    assert_eq!(w.mail(ANN).await.len(), 1);
}

#[tokio::test]
async fn a_courier_killed_mid_batch_leaves_the_rest_to_the_sweep() {
    let w = World::new().await;
    w.stack.pause_triggers(true).await;
    let emails = ["a@example.com", "b@example.com", "c@example.com"];
    for email in emails {
        w.register(email, PASSWORD).await.ok();
    }
    let killed = Arc::new(tokio::sync::Notify::new());
    let kill = killed.clone();
    w.meddle(move |call| {
        call.body
            .to_string()
            .contains("[\"b@")
            .then(|| kill.notify_one())
            .map(|()| AwsReply::error(500, "Lost", ""))
    });
    tokio::select! {
        _ = w.stack.functions.invoke("courier", batch(&w.items("OUTBOX").await)) => panic!("it was not killed"),
        () = killed.notified() => w.stop_meddling(),
    }
    assert!(w.stack.aws.messages().iter().all(|mail| mail.to != "b@example.com"));

    w.advance(MINUTE).await;
    w.stack.functions.invoke("courier", json!({})).await.unwrap();
    for email in emails {
        w.signed_in(w.verify(&w.token(email).await).await.ok());
    }
}

#[tokio::test]
async fn a_second_delivery_replaces_a_live_link_and_never_revives_a_spent_one() {
    let w = World::with(&[("EMAIL_SIGN_IN", "true")]).await;
    w.person("ann").await;
    forget_to_cross_off(&w);
    w.post("auth/request-sign-in", json!({ "email": ANN })).await.ok();
    let first = w.token(ANN).await;
    w.advance(MINUTE).await;
    let second = w.token(ANN).await;
    w.inspect(&first).await.is_unauthorized();
    w.post("auth/sign-in-link", json!({ "token": second })).await.ok();

    w.stop_meddling();
    w.advance(5 * MINUTE).await;
    assert_eq!((w.token(ANN).await, w.items("OUTBOX").await.len()), (second, 0));
}

#[tokio::test]
async fn a_second_delivery_neither_refills_guesses_nor_replaces_a_newer_code() {
    let w = World::with(&[("EMAIL_PROOF", "code")]).await;
    let verify = |code: String| w.post("auth/verify-email", json!({ "email": ANN, "code": code }));
    forget_to_cross_off(&w);
    w.register(ANN, PASSWORD).await.ok();
    for attempt in 0..5 {
        verify(wrong(&w.code(ANN).await, attempt)).await.is_unauthorized();
        w.advance(if attempt == 3 { MINUTE } else { 0 }).await;
    }
    w.advance(5 * MINUTE).await;
    assert_eq!(w.mail(ANN).await.len(), 2);
    verify(w.code(ANN).await).await.is_unauthorized();

    w.post("auth/request-verify-email", json!({ "email": ANN })).await.ok();
    w.stack.settle().await.unwrap();
    w.stop_meddling();
    w.post("auth/request-verify-email", json!({ "email": ANN })).await.ok();
    let newest = w.code(ANN).await;
    w.advance(5 * MINUTE).await;
    verify(newest).await.ok();
}

#[tokio::test]
async fn junk_sign_ups_cannot_stop_resets_and_notices_have_no_budget() {
    let w = World::with(&[("LIMIT_MAIL_BUDGET", "1/1d")]).await;
    w.person("ann").await;
    w.register("junk@example.com", PASSWORD).await.has_status(202);
    assert!(w.mail("junk@example.com").await.is_empty());

    w.reset(&w.reset_link(ANN).await, NEW_PASSWORD).await.ok();
    let mut ann = w.signed_in(w.login(ANN, NEW_PASSWORD).await.ok());
    ann.take(ann.change_password(NEW_PASSWORD, PASSWORD).await.ok());
    ann.change_password(PASSWORD, NEW_PASSWORD).await.ok();
    assert_eq!(w.mail(ANN).await.len(), 5);
}
