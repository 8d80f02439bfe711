//! A mail that a fault holds up, and reads that come short or late.

use super::layer::{self, Fault};
use crate::world::*;

#[tokio::test]
async fn a_mail_goes_out_whichever_of_the_couriers_calls_fails() {
    let w = World::new().await;
    let calls = layer::arm(&w, "courier", None);
    w.person("first").await;
    let calls = calls.lock().unwrap()["courier"].clone();
    for (number, call) in calls.iter().enumerate() {
        for fault in
            Fault::ALL.into_iter().filter(|fault| fault.can_hit(call) && *fault != Fault::Timeout)
        {
            let email = format!("{fault:?}{number}@example.com").to_lowercase();
            layer::arm(&w, "courier", Some((number, fault)));
            w.register(&email, PASSWORD).await.ok();
            w.stack.settle().await.unwrap();
            w.stop_meddling();
            w.advance(2 * MINUTE).await;
            w.signed_in(w.verify(&w.token(&email).await).await.ok());
        }
    }
}

#[tokio::test]
async fn a_short_page_loses_no_item_and_a_lagging_index_decides_nothing() {
    let w = World::new().await;
    let (ann, org) = w.acme().await;
    let bob = w.colleague(&ann, &org, "bob", "admin").await;
    layer::arm(&w, "members", Some((1, Fault::ShortPage)));
    assert_eq!(ann.get(&format!("orgs/{org}/members")).await.items().len(), 2);

    w.meddle(|call| {
        Fault::Stale
            .can_hit(call)
            .then(|| latchkey_local::aws::AwsReply::ok(json!({ "Items": [] })))
            .filter(|_| call.service == "dynamodb")
    });
    assert!(ann.get(&format!("orgs/{org}/events")).await.items().is_empty());
    ann.edit_member(&org, &ann, json!({ "role_ids": ["admin"] })).await.is(409, "last-owner");
    w.reset(&w.reset_link(&bob.email).await, NEW_PASSWORD).await.ok();
    bob.get("me").await.is_unauthorized();
}
