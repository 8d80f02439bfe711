//! What the pages send. How they behave is in `tests/browser`.

use crate::world::*;

#[tokio::test]
async fn a_page_is_strict_and_holds_neither_the_token_nor_markup_from_settings() {
    let w = World::with(&[
        ("APP_NAME", "<b>\"Acme\"</b>"),
        ("APP_LOGO_URL", "https://app.example.com/logo.svg"),
    ])
    .await;
    let page = w.header("accept-language", "fr").get("/ui/reset?token=secret-token").await;
    assert!(
        page.text.contains("lang=\"fr\"")
            && !page.text.contains("secret-token")
            && !page.text.contains("<b>")
    );
    let policy = page.header("content-security-policy");
    assert!(
        policy.starts_with("default-src 'none'; script-src 'self';")
            && policy.contains("frame-ancestors 'none'")
            && !policy.contains("unsafe")
    );
    assert!(policy.contains("img-src data: https://app.example.com;"));
    assert_eq!(
        (page.header("referrer-policy"), page.header("cache-control")),
        ("no-referrer", "no-store")
    );
    assert!(!w.log().contains("secret-token"));
    w.get("/ui/nothing").await.is(404, "not-found");
}

#[tokio::test]
async fn every_file_of_the_pages_is_served_and_may_be_kept() {
    let w = World::new().await;
    let page = w.get("/ui/login").await.text;
    let version = page
        .split_once("assets")
        .unwrap()
        .1
        .split_once("/style.css")
        .unwrap()
        .0
        .replace("&#x2f;", "/");
    let folder =
        std::fs::read_dir(concat!(env!("CARGO_MANIFEST_DIR"), "/../functions/pages/web")).unwrap();
    for name in folder
        .map(|file| file.unwrap().file_name().into_string().unwrap())
        .filter(|name| name != "page.html")
    {
        let file = w.get(&format!("/ui/assets{version}/{name}")).await;
        assert_eq!(
            (file.status, file.header("cache-control")),
            (200, "public, max-age=31536000, immutable"),
            "{name}"
        );
    }
    assert_eq!(w.get("/ui/assets/older/main.js").await.header("cache-control"), "no-store");
    w.get("/ui/assets/older/..%2fsrc%2flib.rs").await.is(404, "not-found");
}
