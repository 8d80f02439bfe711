//! What both WebAuthn ceremonies share: the relying party, and challenges that work once.

use schemars::JsonSchema;
use serde::de::DeserializeOwned;
use serde::{Deserialize, Serialize};
use shared::crypto::digest;
use shared::domain::{Ceremony, Credential, Flaw, Limit, Passkey};
use shared::flow::Transaction;
use shared::http::{Field, Fields, Shape};
use shared::table::{Stored, key};
use shared::{Call, Problem, Result};
use webauthn_rs::prelude::{Webauthn, WebauthnBuilder};

pub fn relying_party(call: &Call) -> Result<Webauthn> {
    let settings = &call.settings.passkeys;
    let first = settings.origins.first().ok_or(Problem::NotFound)?;
    let builder = WebauthnBuilder::new(&settings.rp_id, first)
        .map_err(Problem::unavailable("LATCHKEY_PASSKEY_RP_ID"))?;
    let builder = settings.origins.iter().fold(builder, WebauthnBuilder::append_allowed_origin);
    let builder =
        builder.rp_name(call.settings.app_name.as_str()).timeout(settings.challenge_lifetime);
    builder.build().map_err(Problem::unavailable("WebAuthn"))
}

/// The whole body: a credential in WebAuthn's JSON form.
pub struct Response<T>(pub T);

impl<T: DeserializeOwned> Field for Response<T> {
    fn take(fields: &mut Fields, _: &str) -> Option<Self> {
        let credential = serde_json::from_value(fields.whole()).ok().map(Self);
        credential.or_else(|| fields.refuse("body", Flaw::invalid("not-a-credential")))
    }

    fn describe(shape: &mut Shape, _: &str) {
        shape.field::<String>("id").field::<String>("rawId").field::<String>("type");
        shape
            .add("response", serde_json::json!({ "type": "object", "additionalProperties": true }));
    }
}

/// Remembers a challenge for `purpose`, which includes who asked.
pub async fn begin(
    call: &Call,
    challenge: &[u8],
    purpose: String,
    state: &impl Serialize,
) -> Result<()> {
    let mut tx = call.transaction();
    tx.limit(vec![call.ip_meter(Limit::Ceremonies)]).await?;
    let expires_at = call.now + call.settings.passkeys.challenge_lifetime;
    tx.create(Ceremony {
        challenge_digest: digest(challenge),
        purpose,
        state: to_json(state)?,
        expires_at,
    });
    tx.commit().await
}

/// A live challenge, found by the client data that answers it.
pub struct Answered(Stored<Ceremony>);

impl Answered {
    pub async fn find(call: &Call, client_data: &[u8], purpose: &str) -> Result<Self> {
        #[derive(Deserialize)]
        struct ClientData {
            challenge: String,
        }
        let decode = |data: ClientData| {
            data_encoding::BASE64URL_NOPAD.decode(data.challenge.as_bytes()).ok()
        };
        let challenge =
            serde_json::from_slice(client_data).ok().and_then(decode).ok_or(Problem::BAD_PROOF)?;
        let ceremony = call.table.get(key::ceremony(&digest(challenge))).await?;
        match ceremony.filter(|ceremony| ceremony.purpose == purpose).ok_or(Problem::BAD_PROOF)? {
            ceremony if call.now < ceremony.expires_at => Ok(Self(ceremony)),
            _ => Err(Problem::TokenExpired(Credential::Proof)),
        }
    }

    pub fn state<T: DeserializeOwned>(&self) -> Result<T> {
        from_json(&self.0.state)
    }

    /// A transaction that uses the challenge up. A wrong answer uses it up at once.
    pub async fn spend<'a, T>(
        self,
        call: &'a Call,
        verified: Option<T>,
    ) -> Result<(Transaction<'a>, T)> {
        let mut tx = call.transaction();
        tx.delete(&self.0);
        match verified {
            Some(verified) => Ok((tx, verified)),
            None => tx.commit().await.and(Err(Problem::BAD_PROOF)),
        }
    }
}

pub fn credentials(passkeys: &[Passkey]) -> Result<Vec<webauthn_rs::prelude::Passkey>> {
    passkeys.iter().map(|passkey| from_json(&passkey.credential)).collect()
}

pub fn to_json(value: &impl Serialize) -> Result<String> {
    serde_json::to_string(value).map_err(Problem::unavailable("writing WebAuthn state"))
}

fn from_json<T: DeserializeOwned>(json: &str) -> Result<T> {
    serde_json::from_str(json)
        .map_err(|_| Problem::Unavailable("stored WebAuthn state is malformed".into()))
}

/// Options in WebAuthn's JSON form, as `PublicKeyCredential.parse…OptionsFromJSON` takes them.
#[derive(Serialize, JsonSchema)]
pub struct WebAuthnOptions(pub serde_json::Map<String, serde_json::Value>);

impl WebAuthnOptions {
    pub fn new(options: &impl Serialize) -> Result<Self> {
        from_json(&to_json(options)?).map(Self)
    }
}
