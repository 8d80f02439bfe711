//! Hands a Telegram or WhatsApp code to the operator's webhook, signed as Standard Webhooks specifies.

use aws_lc_rs::hmac;
use data_encoding::BASE64;
use secrecy::ExposeSecret;
use serde_json::json;
use shared::crypto::Code;
use shared::domain::Errand;
use shared::{Call, Problem, Result};

use crate::mail::Mail;

pub async fn send(call: &Call, errand: &Errand, mail: &Mail, text: String) -> Result<()> {
    let webhook = call.settings.delivery.webhook.as_ref().ok_or_else(|| fault("it is not set"))?;
    let secret = call.keys.operator_secret(&webhook.secret_id).await?;
    let key = BASE64.decode(secret.expose_secret().trim_start_matches("whsec_").as_bytes()).ok();
    let key = key
        .filter(|key| key.len() >= 24)
        .ok_or_else(|| fault("its secret is not 24 or more bytes of base64"))?;

    // Each attempt carries a new code, so it must not look like a repeat of the last.
    let (id, timestamp) = (format!("{}_{}", errand.id, errand.attempts), call.now.seconds());
    let data = json!({ "to": mail.to, "code": mail.code.as_ref().map(Code::reveal), "text": text });
    let body = json!({ "type": "code.requested", "timestamp": call.now, "data": data }).to_string();
    let signature = hmac::sign(
        &hmac::Key::new(hmac::HMAC_SHA256, &key),
        format!("{id}.{timestamp}.{body}").as_bytes(),
    );

    let request = (call
        .web(&webhook.url)?
        .post(webhook.url.clone())
        .header("content-type", "application/json"))
    .header("webhook-id", id)
    .header("webhook-timestamp", timestamp)
    .header("webhook-signature", format!("v1,{}", BASE64.encode(signature.as_ref())))
    .body(body);
    match request.send().await.map_err(|error| fault(&error.without_url().to_string()))?.status() {
        status if status.is_success() => Ok(()),
        status => Err(fault(status.as_str())),
    }
}

fn fault(what: &str) -> Problem {
    Problem::Unavailable(format!("the delivery webhook: {what}"))
}
