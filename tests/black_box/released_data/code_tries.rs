//! Wrong guesses at a code still count after an upgrade.

use super::{keep, kinds, open, released};
use crate::world::*;

const SETTINGS: [(&str, &str); 2] = [("PUBLIC_URL", "http://localhost"), ("EMAIL_PROOF", "code")];
const ANN: &str = "ann@example.com";

async fn verify(w: &World, code: &str) -> Answer {
    w.post("auth/verify-email", json!({ "email": ANN, "code": code })).await
}

#[tokio::test]
async fn a_code_that_has_had_four_wrong_guesses_has_one_try_left() {
    let (w, _, held) = open("format-2-code-tries", &SETTINGS).await;
    let code = held["code"].text();
    verify(&w, &code).await.ok();

    let (w, ..) = open("format-2-code-tries", &SETTINGS).await;
    verify(&w, &wrong(&code, 0)).await.is_unauthorized();
    verify(&w, &code).await.is_unauthorized();
}

#[tokio::test]
async fn guesses_that_format_1_counted_on_the_code_itself_are_included() {
    for (more, status) in [(1, 200), (2, 401)] {
        let w = World::with(&SETTINGS).await;
        w.register(ANN, PASSWORD).await.ok();
        let code = w.code(ANN).await;
        let item = w.items("CODE#verify").await.remove(0);
        w.put(merged(item, json!({ "wrong_tries": { "N": "3" } }))).await;
        for attempt in 0..more {
            verify(&w, &wrong(&code, attempt)).await.is_unauthorized();
        }
        verify(&w, &code).await.has_status(status);
    }
}

#[tokio::test]
async fn the_released_data_has_every_kind_of_item_that_a_wrong_code_writes_today() {
    let w = World::with(&SETTINGS).await;
    w.register(ANN, PASSWORD).await.ok();
    let code = w.code(ANN).await;
    for attempt in 0..4 {
        verify(&w, &wrong(&code, attempt)).await.is_unauthorized();
    }
    let today = kinds(&keep(&w, json!({ "code": code })).await);
    assert_eq!(today, kinds(&released("format-2-code-tries")["items"]));
}
