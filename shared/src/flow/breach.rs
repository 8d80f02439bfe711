//! Asks Have I Been Pwned about a password, which learns five hex digits of its SHA-1.

use super::Call;
use crate::crypto::breach_digest;
use crate::domain::{Password, Result};
use crate::web;

/// A padded answer is about 80 KB.
const MAX_ANSWER_BYTES: usize = 1 << 20;

impl Call {
    /// How often the new password was seen in breaches. Zero when the service is off, slow or
    /// down: the offline check then stands alone.
    pub(super) async fn breaches(&self, password: &Password) -> u64 {
        let Some(url) = &self.settings.passwords.breach_check else { return 0 };
        let ask = || async {
            self.ask_range(url, &breach_digest(password)).await.unwrap_or_else(|problem| {
                tracing::warn!(cause = %problem, "the breach check was skipped");
                0
            })
        };
        *self.memory.breaches.get_or_init(ask).await
    }

    async fn ask_range(&self, url: &url::Url, digest: &str) -> Result<u64> {
        let (prefix, suffix) = digest.split_at(5);
        let range = format!("{}/{prefix}", url.as_str().trim_end_matches('/'));
        let request = self.web(url)?.get(range).header("Add-Padding", "true");
        let answer = request.timeout(self.settings.passwords.breach_timeout).send().await;
        let body = web::read(answer.and_then(|answer| answer.error_for_status()), MAX_ANSWER_BYTES)
            .await?;
        let count = |line: &str| line.strip_prefix(suffix)?.strip_prefix(':')?.trim().parse().ok();
        Ok(String::from_utf8_lossy(&body).lines().find_map(count).unwrap_or(0))
    }
}
