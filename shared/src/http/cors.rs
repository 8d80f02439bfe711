//! CORS, by an allow-list of exact origins.

use lambda_http::Request;
use lambda_http::http::Method;

use crate::domain::Settings;
use crate::domain::settings::TokenDelivery;

pub(super) fn headers(event: &Request, settings: &Settings) -> Vec<(&'static str, String)> {
    let mut headers = vec![("vary", "Origin, Accept-Language".into())];
    let origin = event.headers().get("origin");
    let Some(origin) = settings
        .cors_origins
        .iter()
        .find(|allowed| origin.is_some_and(|origin| origin == *allowed))
    else {
        return headers;
    };
    headers.push(("access-control-allow-origin", origin.clone()));
    if settings.tokens.delivery == TokenDelivery::Cookie {
        headers.push(("access-control-allow-credentials", "true".into()));
    }
    let more: &[_] = match *event.method() {
        Method::OPTIONS => &[
            ("access-control-allow-methods", "GET, POST, PATCH, DELETE"),
            ("access-control-allow-headers", "Authorization, Content-Type, Accept-Language"),
            ("access-control-max-age", "7200"),
        ],
        _ => &[("access-control-expose-headers", "X-Request-Id, Retry-After")],
    };
    headers.extend(more.iter().map(|(name, value)| (*name, (*value).into())));
    headers
}
