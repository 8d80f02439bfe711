//! A stand-in for the range API of Have I Been Pwned. It knows one password.

use axum::extract::Path;
use shared::crypto::breach_digest;

pub const BREACHED_PASSWORD: &str = "correct horse battery staple";

pub async fn range(Path(prefix): Path<String>) -> String {
    let digest =
        BREACHED_PASSWORD.parse().map(|password| breach_digest(&password)).unwrap_or_default();
    let padding = format!("{}:0\r\n", "0".repeat(35));
    digest.strip_prefix(&prefix).map_or(padding.clone(), |suffix| format!("{padding}{suffix}:391"))
}
