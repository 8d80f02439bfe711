//! What a release stored opens in every later one. `tests/released/` and the first test here never
//! change: a new format gets a file and a test of its own.

mod code_tries;
mod enterprise;
mod format_2;

use std::collections::BTreeSet;

use latchkey_local::Options;
use latchkey_local::aws::AwsReply;
use shared::keys::Secret;

use crate::world::*;

const SETTINGS: [(&str, &str); 4] = [
    ("PUBLIC_URL", "http://localhost"),
    ("SMS_COUNTRIES", "+49"),
    ("RESET_BY_SMS", "true"),
    ("EMAIL_SIGN_IN", "true"),
];
const PHONE: &str = "+4915123456721";

#[tokio::test]
async fn format_1_opens_whole() {
    let kept: Value = serde_json::from_str(&project_file("tests/released/format-1.json")).unwrap();
    let secrets =
        kept["secrets"].as_object().unwrap().iter().map(|(id, value)| (id.clone(), value.text()));
    let (google, held) = (Provider::start().await, &kept["held"]);
    let mut options = Options {
        now: serde_json::from_value(kept["now"].clone()).unwrap(),
        ..google.options(&SETTINGS)
    };
    options.secrets.extend(secrets);
    let w = World::start(options).await;
    w.stack.pause_triggers(true).await;
    for item in kept["items"].as_array().unwrap() {
        w.put(item.clone()).await;
    }
    let text = |name: &str| held[name].text();

    w.exchange(&text("handover")).await.ok();
    assert!(
        w.get(&format!("{}&error=access_denied", text("trip")))
            .await
            .header("location")
            .ends_with("error=access_denied")
    );
    w.post("auth/passkey/verify", held["assertion"].clone()).await.ok();
    let ann = w.bearer(&text("access_token"));
    assert_eq!(ann.get("me").await.ok()["phone"], PHONE);
    w.refresh_with(&text("refresh_token")).await.ok();
    w.bearer(&text("mfa_token")).post("auth/mfa/verify", held["texted_code"].clone()).await.ok();
    let totp = Totp { id: text("totp_id"), secret: text("totp_secret"), enrolled: held.clone() };
    for offer in [totp.next(&w).await, totp.recovery(0)] {
        w.half_way("ann@example.com").await.post("auth/mfa/verify", offer).await.ok();
    }

    let org = text("org");
    assert_eq!(
        ann.get(&format!("orgs/{org}/members?role=auditor")).await.items()[0]["email"],
        "bob@example.com"
    );
    assert_eq!(
        ann.get(&format!("orgs/{org}/events")).await.items().pop().unwrap()["type"],
        "org.created"
    );
    ann.post("orgs", json!({ "name": "Other", "slug": "acme" })).await.is(409, "conflict");
    ann.invite(&org, "invited@example.com", "member").await.is_limited();
    w.accept(&text("invitation")).await.has_status(201);
    w.signed_in(w.verify(&text("verification")).await.ok());
    w.reset(&text("reset"), NEW_PASSWORD).await.ok();
    w.login("old@example.com", "cafe\u{301} au lait").await.ok();

    w.stack.pause_triggers(false).await;
    w.advance(MINUTE).await;
    w.signed_in(w.verify(&w.token("waiting@example.com").await).await.ok());
    assert!(w.table().await.iter().all(|item| item["pk"]["S"] != "PARKED"));
    assert!(!w.log().contains("ERROR"), "{}", w.log());
}

#[tokio::test]
async fn an_item_of_a_later_format_closes_the_door() {
    let w = World::new().await;
    let ann = w.person("ann").await;
    let mut item = w.items("USER").await.remove(0);
    item["v"]["N"] = "3".into();
    w.put(item).await;
    w.login(&ann.email, PASSWORD).await.is(503, "unavailable");
}

#[tokio::test]
async fn attributes_that_someone_else_added_to_an_item_are_ignored() {
    let w = World::new().await;
    let ann = w.person("ann").await;
    let added = json!({
        "note": { "S": "checked" }, "scores": { "NS": ["1", "2.5"] },
        "digest": { "B": "AAEC" }, "digests": { "BS": ["AAEC"] }, "huge": { "N": "9".repeat(38) },
        "nested": { "M": { "digest": { "B": "AAEC" }, "list": { "L": [{ "BS": ["AAEC"] }] } } },
    });
    let item = w.items("USER").await.remove(0);
    w.put(merged(item.clone(), added)).await;
    w.login(&ann.email, PASSWORD).await.ok();

    // In one of Latchkey's own attributes, the wrong type must not pass for an absent value.
    for (name, bytes) in [("disabled", "AA=="), ("factors", ""), ("password", "AAEC")] {
        w.put(merged(item.clone(), json!({ name: { "B": bytes } }))).await;
        w.login(&ann.email, PASSWORD).await.is(503, "unavailable");
    }
}

/// Makes a table as format 1's was made.
#[tokio::test]
async fn the_released_data_has_every_kind_of_item_that_is_written_today() {
    let (w, google) = Provider::world(&SETTINGS).await;
    let ((ann, org), mut passkey) = (w.acme().await, Authenticator::new(&w));
    ann.define_role(&org, "auditor", &["audit.read"]).await.ok();
    let bob = w.colleague(&ann, &org, "bob", "auditor").await;
    google.go(&bob, "link", "bob@example.org").await.ok();
    ann.patch("me", json!({ "name": "Ann", "locale": "de", "date_of_birth": "1990-02-28", "metadata": { "a": 1 } })).await.ok();
    let contact =
        ann.post("me/contacts", json!({ "type": "phone", "value": PHONE })).await.ok()["id"].text();
    ann.post(&format!("me/contacts/{contact}/send-code"), json!({})).await.ok();
    ann.post(&format!("me/contacts/{contact}/verify"), json!({ "code": w.code(PHONE).await }))
        .await
        .ok();
    let (totp, sms) = (w.enrol_totp(&ann).await, w.enrol_codes(&ann, PHONE).await);
    passkey.register(&ann).await.ok();
    ann.invite(&org, "invited@example.com", "member").await.ok();
    w.post(
        "auth/register",
        json!({ "email": "pending@example.com", "password": PASSWORD, "org": { "name": "Apex" } }),
    )
    .await
    .ok();
    let old_hash = project_file("tests/samples/hashes.csv")
        .lines()
        .find_map(|line| Some(line.strip_prefix("bcrypt@")?.to_owned()))
        .unwrap();
    w.import(format!("email,password_hash,email_verified\nold@{old_hash}"), &[]).await;
    w.advance(30).await;
    let ticket = w.login(&ann.email, PASSWORD).await.ok()["mfa_token"].text();
    w.bearer(&ticket).post("auth/mfa/challenge", json!({ "factor_id": sms })).await.ok();

    let login = json!({ "intent": "login" });
    let held = json!({
        "org": org, "access_token": ann.access, "refresh_token": ann.refresh, "mfa_token": ticket,
        "totp_id": totp.id, "totp_secret": totp.secret, "recovery_codes": totp.enrolled["recovery_codes"],
        "texted_code": { "factor_id": sms, "code": w.code(PHONE).await },
        "invitation": w.token("invited@example.com").await,
        "verification": w.token("pending@example.com").await,
        "reset": w.reset_link(&bob.email).await,
        "assertion": passkey.assertion(&w).await,
        "trip": google.callback_url(&w, "google", login.clone(), "bob@example.org", json!({})).await,
        "handover": google.visit(&w, "google", login, "bob@example.org", json!({})).await,
    });
    w.meddle(|call| {
        ["ses", "events"]
            .contains(&call.service.as_str())
            .then(|| AwsReply::error(400, "Refused", ""))
    });
    w.register("waiting@example.com", PASSWORD).await.ok();
    let today = kinds(&keep(&w, held).await);
    let [first, second] = ["format-1", "format-2"].map(|format| kinds(&released(format)["items"]));
    assert!(
        first.len() == 22 && today.is_superset(&first) && today.is_subset(&(&first | &second)),
        "{today:?}"
    );
}

#[tokio::test]
async fn reindex_makes_released_accounts_searchable_and_can_be_run_again() {
    let (w, _, held) = open("format-1", &SETTINGS).await;
    let backend = w.machine(&["users.read", "orgs.read"]).await.acting(&w).await;
    let found = async |path| backend.get(path).await.items().len();
    let (ann, before) = (w.bearer(&held["access_token"].text()), found("users?q=ann").await);
    let me = ann.patch("me", json!({ "name": "Ann Öst" })).await.ok();
    assert_eq!(w.operate(&["reindex"]).await, json!({ "users": 3, "organizations": 1 }));
    assert_eq!(w.operate(&["reindex"]).await, json!({ "users": 0, "organizations": 0 }));
    assert_eq!(
        [
            before,
            found("users?q=ost").await,
            found("staff/orgs?q=ac").await,
            found("staff/orgs").await
        ],
        [0, 1, 1, 1]
    );
    assert_eq!(ann.get("me").await.ok(), me);
}

fn released(name: &str) -> Value {
    serde_json::from_str(&project_file(&format!("tests/released/{name}.json"))).unwrap()
}

/// A stack with a released file's table and secrets, and what people held of it.
async fn open(name: &str, settings: &[(&str, &str)]) -> (World, Provider, Value) {
    let (mut kept, google) = (released(name), Provider::start().await);
    let mut options = Options {
        now: serde_json::from_value(kept["now"].take()).unwrap(),
        ..google.options(settings)
    };
    options.secrets.extend(
        kept["secrets"].as_object().unwrap().iter().map(|(id, value)| (id.clone(), value.text())),
    );
    let w = World::start(options).await;
    w.stack.pause_triggers(true).await;
    for item in kept["items"].as_array().unwrap() {
        w.put(item.clone()).await;
    }
    (w, google, kept["held"].take())
}

/// The table's items. With `WRITE_RELEASED_DATA=FILE`, they are kept there with the secrets and `held`.
async fn keep(w: &World, held: Value) -> Value {
    let items = w.table().await;
    if let Ok(file) = std::env::var("WRITE_RELEASED_DATA") {
        let ids = Secret::ALL.map(|secret| secret.id(&w.stack.functions.settings));
        let secrets = Value::from_iter(ids.map(|id| (id, w.stack.aws.secrets.get(id))));
        let (lines, now) =
            (Vec::from_iter(items.iter().map(Value::to_string)).join(",\n"), json!(w.stack.now()));
        std::fs::write(file, format!("{{\"now\": {now},\n\"secrets\": {secrets},\n\"held\": {held},\n\"items\": [\n{lines}\n]}}\n")).unwrap();
    }
    items.into()
}

fn kinds(items: &Value) -> BTreeSet<(String, String)> {
    let start = |key: &Value| key["S"].text().split(['#', '_']).next().unwrap().to_owned();
    items.as_array().unwrap().iter().map(|item| (start(&item["pk"]), start(&item["sk"]))).collect()
}
