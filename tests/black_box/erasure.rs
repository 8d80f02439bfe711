use crate::world::*;

#[tokio::test]
async fn a_profile_is_patched_field_by_field_and_its_read_only_parts_stay() {
    let w = World::new().await;
    let ann = w.person("ann").await;
    let profile = json!({ "first_name": "Ann", "last_name": "Ito", "nationality": "jp", "date_of_birth": "1990-02-28", "metadata": { "theme": "dark" } });
    ann.patch("me", profile).await.ok();
    let me = ann.patch("me", json!({ "last_name": null, "email": "x@example.com", "app_metadata": { "plan": "gold" } })).await.ok();
    assert_eq!(
        json!([me["name"], me["nationality"], me["email"], me["metadata"], me["app_metadata"]]),
        json!(["Ann", "JP", ann.email, { "theme": "dark" }, {}])
    );
    assert!(me.get("password_status").is_none());
    ann.patch("me", json!({ "avatar_url": "javascript:alert(1)" }))
        .await
        .breaks("avatar_url", "INVALID");
    ann.patch("me", json!({ "date_of_birth": "1990-02-30" }))
        .await
        .breaks("date_of_birth", "INVALID");
}

#[tokio::test]
async fn after_deletion_only_items_that_expire_within_ten_days_hold_the_address_or_the_name() {
    let (w, google) = Provider::world(&[("SMS_COUNTRIES", "+49"), ("DEFAULT_ORG", "true")]).await;
    let (ann, org) = w.acme().await;
    let zed = w.colleague(&ann, &org, "zed", "admin").await;
    zed.patch("me", json!({ "name": "Zebulon Quux" })).await.ok();
    zed.invite(&org, "cy@example.com", "member").await.ok();
    google.go(&zed, "link", &zed.email).await.ok();
    let phone = zed
        .post("me/contacts", json!({ "type": "phone", "value": "+4915100000001" }))
        .await
        .ok()["id"]
        .text();
    zed.post(&format!("me/contacts/{phone}/send-code"), json!({})).await.ok();
    zed.post(
        &format!("me/contacts/{phone}/verify"),
        json!({ "code": w.code("+4915100000001").await }),
    )
    .await
    .ok();
    w.reset_link(&zed.email).await;
    w.register(&zed.email, NEW_PASSWORD).await.ok();
    zed.delete("me").await.has_status(204);

    let horizon = w.stack.now().seconds() + 10 * DAY;
    for item in w.table().await {
        let personal =
            ["zed@", "Zebulon", "+49151"].iter().any(|trace| item.to_string().contains(trace));
        let expires =
            item["ttl"]["N"].as_str().is_some_and(|ttl| ttl.parse::<u64>().unwrap() <= horizon);
        assert!(!personal || expires, "{item}");
    }
    assert_eq!((w.items("ORG").await.len(), w.items("IDENTITY").await.len()), (2, 0));
    assert_eq!(ann.get(&format!("orgs/{org}/members")).await.items().len(), 1);
    w.accept(&w.token("cy@example.com").await).await.is_unauthorized();
    w.refresh_with(&zed.refresh).await.is_unauthorized();
    assert_ne!(w.person("zed").await.id, zed.id);
}

#[tokio::test]
async fn a_last_owner_cannot_be_deleted() {
    let w = World::new().await;
    let (ann, org) = w.acme().await;
    ann.delete("me").await.is(409, "last-owner");
    let bob = w.colleague(&ann, &org, "bob", "owner").await;
    assert_eq!(successes(&join_all([ann.delete("me"), bob.delete("me")]).await), 1);
}
