//! The same in a real browser is in `tests/browser`.

use crate::world::*;

const ORIGIN: &str = "https://app.example.com";

#[tokio::test]
async fn the_refresh_token_travels_in_a_cookie_that_only_known_pages_can_use() {
    let w = World::with(&[("TOKEN_DELIVERY", "cookie"), ("CORS_ORIGINS", ORIGIN)]).await;
    w.person("ann").await;
    let login = w.header("origin", ORIGIN).login("ann@example.com", PASSWORD).await;
    let (cookie, attributes) = login.header("set-cookie").split_once("; ").unwrap();
    assert!(cookie.starts_with("__Host-latchkey=lkr_") && !login.text.contains("lkr_"));
    assert_eq!(attributes, "HttpOnly; SameSite=Strict; Secure; Path=/; Max-Age=2592000");
    assert_eq!(login.header("access-control-allow-credentials"), "true");

    let browser = w.header("cookie", &format!("theme=dark; {cookie}"));
    w.header("origin", ORIGIN).post("auth/refresh", json!({})).await.is_unauthorized();
    for stranger in [
        browser.clone(),
        browser.header("origin", "https://blog.example.com"),
        browser.header("origin", "null"),
    ] {
        stranger.post("auth/refresh", json!({})).await.is(403, "forbidden");
    }
    let app = browser.header("origin", ORIGIN);
    app.post("auth/hand-off", way_back(json!({}))).await.is(403, "forbidden");
    let refreshed = app.post("auth/refresh", json!({})).await;
    assert!(
        refreshed.header("set-cookie").contains("lkr_")
            && !refreshed.header("set-cookie").contains(cookie)
            && !refreshed.text.contains("lkr_")
    );

    let logout =
        w.bearer(&refreshed.ok()["access_token"].text()).post("auth/logout", json!({})).await;
    assert!(
        logout.header("set-cookie").starts_with("__Host-latchkey=;")
            && logout.header("set-cookie").ends_with("Max-Age=0")
    );
}

#[tokio::test]
async fn without_the_setting_no_cookie_is_set_or_read() {
    let w = World::with(&[("CORS_ORIGINS", ORIGIN)]).await;
    let ann = w.person("ann").await;
    let app =
        w.header("origin", ORIGIN).header("cookie", &format!("__Host-latchkey={}", ann.refresh));
    app.post("auth/refresh", json!({})).await.breaks("refresh_token", "REQUIRED");
    assert_eq!(app.refresh_with(&ann.refresh).await.header("set-cookie"), "");
}
