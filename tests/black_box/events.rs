use latchkey_local::aws::AwsReply;

use crate::world::*;

#[tokio::test]
async fn a_change_is_one_event_in_the_api_and_on_the_bus_for_ninety_days() {
    let w = World::with(&[("ACCESS_TOKEN_LIFETIME", "100d"), ("SESSION_LIFETIME", "100d")]).await;
    let (ann, org) = w.acme().await;
    let bob = w.colleague(&ann, &org, "bob", "member").await;
    let change = ann
        .at("192.0.2.1")
        .patch(&format!("orgs/{org}/members/{}", bob.id), json!({ "role_ids": ["admin"] }))
        .await;

    let trail = ann.all(&format!("orgs/{org}/events?limit=2&")).await;
    let kinds = Vec::from_iter(trail.iter().map(|event| event["type"].text())).join(" ");
    assert_eq!(
        kinds,
        "member.role_changed member.added invite.accepted invite.sent member.added org.created"
    );
    let event = &trail[0];
    assert_eq!(
        json!([
            event["version"],
            event["actor_id"],
            event["subject_id"],
            event["organization_id"],
            event["ip"],
            event["request_id"]
        ]),
        json!([1, ann.id, bob.id, org, "192.0.2.1", change.header("x-request-id")])
    );
    assert_eq!(w.events("member.role_changed").await, std::slice::from_ref(event));
    let own = &bob.get("me/events").await.items()[0];
    assert_eq!((&own["id"], &own["ip"]), (&event["id"], &Value::Null));

    w.advance(90 * DAY).await;
    assert!(bob.get("me/events").await.items().is_empty());
}

#[tokio::test]
async fn events_outlast_an_hour_without_eventbridge() {
    let w = World::new().await;
    w.take_down("events");
    w.acme().await;
    for _ in 0..6 {
        w.advance(10 * MINUTE).await;
    }
    assert!(w.stack.aws.published().is_empty());
    w.stop_meddling();
    w.advance(5 * MINUTE).await;
    let stored = w.items("evt_").await;
    assert!(stored.len() >= 6 && stored.iter().all(|item| item["pk"]["S"] != "PARKED"));
    assert_eq!(w.stack.aws.published().len(), stored.len());
}

#[tokio::test]
async fn a_refused_or_unreadable_event_blocks_no_other() {
    let w = World::new().await;
    w.stack.pause_triggers(true).await;
    w.put(
        json!({ "pk": { "S": "EVENTS#poison" }, "sk": { "S": "evt_00000000000000000000000001" } }),
    )
    .await;
    for _ in 0..3 {
        w.login("nobody@example.com", PASSWORD).await;
    }
    let partly = json!({ "FailedEntryCount": 1, "Entries": [{ "EventId": "a" }, { "ErrorCode": "ThrottlingException" }, { "EventId": "b" }] });
    w.meddle(move |call| (call.service == "events").then(|| AwsReply::ok(&partly)));
    w.stack.pause_triggers(false).await;
    let failed = Vec::from_iter(
        w.items("evt_").await.into_iter().filter(|item| item["type"]["S"] == "user.login_failed"),
    );

    w.stop_meddling();
    w.advance(5 * MINUTE).await;
    assert_eq!(
        Vec::from_iter(w.events("user.login_failed").await.iter().map(|event| event["id"].text())),
        [failed[1]["id"]["S"].text()]
    );
}

#[tokio::test]
async fn with_the_table_down_the_stream_is_asked_to_deliver_again() {
    let w = World::new().await;
    w.meddle(|call| {
        (call.caller == "publisher").then(|| AwsReply::error(500, "InternalServerError", ""))
    });
    w.login("nobody@example.com", PASSWORD).await;
    assert!(w.events("user.login_failed").await.is_empty());
    w.stop_meddling();
    assert_eq!(w.events("user.login_failed").await.len(), 1);
}

#[tokio::test]
async fn bounces_and_complaints_become_events_and_mark_the_address() {
    let w = World::new().await;
    let ann = w.person("ann").await;
    let to =
        json!([{ "emailAddress": "Ann@example.com" }, { "emailAddress": "nobody@example.com" }]);
    let reports = [
        (
            json!({ "eventType": "Bounce", "bounce": { "bounceType": "Transient", "bouncedRecipients": to } }),
            Value::Null,
        ),
        (
            json!({ "eventType": "Bounce", "bounce": { "bounceType": "Permanent", "bouncedRecipients": to } }),
            json!("bounced"),
        ),
        (
            json!({ "eventType": "Complaint", "complaint": { "complainedRecipients": to } }),
            json!("complained"),
        ),
    ];
    for (detail, mark) in reports {
        w.stack
            .functions
            .invoke("bounces", json!({ "id": "from-ses", "detail": detail }))
            .await
            .unwrap();
        assert_eq!(ann.get("me").await.ok()["email_trouble"], mark);
    }
    assert_eq!(
        (
            w.events("mail.bounced").await.len(),
            w.events("mail.complained").await[0]["subject_id"].text()
        ),
        (4, ann.id.clone())
    );

    ann.post("me/email", json!({ "email": "ann@example.org" })).await.ok();
    w.verify(&w.token("ann@example.org").await).await.ok();
    assert_eq!(ann.get("me").await.ok()["email_trouble"], Value::Null);
}

#[tokio::test]
async fn metrics_are_embedded_in_the_log_under_the_names_that_the_alarms_watch() {
    let w = World::with(&[("LIMIT_MAIL_BUDGET", "1/1d")]).await;
    let ann = w.person("ann").await;
    w.login(&ann.email, NEW_PASSWORD).await;
    w.register("bob@example.com", PASSWORD).await.ok();
    w.refresh_with(&ann.refresh).await.ok();
    w.advance(2 * MINUTE).await;
    w.refresh_with(&ann.refresh).await.is_unauthorized();

    let mut names = std::collections::BTreeSet::new();
    for line in w.log_lines().iter().filter(|line| line["_aws"]["Timestamp"].is_u64()) {
        let name = line["_aws"]["CloudWatchMetrics"][0]["Metrics"][0]["Name"].text();
        assert!(line[&name].is_u64() && line["Table"] == w.stack.aws.dynamodb.table);
        names.insert(name);
    }
    let template = &w.stack.aws.template;
    let dashboard: Value =
        serde_json::from_str(&template.properties("Dashboard")["DashboardBody"].text()).unwrap();
    let drawn = dashboard["widgets"]
        .as_array()
        .unwrap()
        .iter()
        .flat_map(|widget| widget["properties"]["metrics"].as_array().unwrap());
    assert_eq!(
        names,
        drawn.filter(|metric| metric[0] == "Latchkey").map(|metric| metric[1].text()).collect()
    );
    for (_, alarm) in template
        .resources("AWS::CloudWatch::Alarm")
        .filter(|(_, alarm)| alarm["Namespace"] == "Latchkey")
    {
        assert!(names.contains(&alarm["MetricName"].text()));
    }
}
