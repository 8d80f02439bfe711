//! A passkey in software. Chromium's own is in `tests/browser`.

use aws_lc_rs::digest::{SHA256, digest};
use aws_lc_rs::rand::SystemRandom;
use aws_lc_rs::signature::{ECDSA_P256_SHA256_ASN1_SIGNING, EcdsaKeyPair, KeyPair};
use ciborium::{Value as Cbor, cbor};
use data_encoding::BASE64URL_NOPAD as BASE64;

use super::*;

pub struct Authenticator {
    pub key: Vec<u8>,
    pub user_handle: String,
    pub origin: String,
    pub verifies_user: bool,
}

fn encode(value: Cbor) -> Vec<u8> {
    let mut bytes = Vec::new();
    ciborium::into_writer(&value, &mut bytes).unwrap();
    bytes
}

impl Authenticator {
    pub fn new(world: &World) -> Self {
        let key =
            EcdsaKeyPair::generate_pkcs8(&ECDSA_P256_SHA256_ASN1_SIGNING, &SystemRandom::new())
                .unwrap();
        let origin =
            world.stack.functions.settings.passkeys.origins[0].origin().ascii_serialization();
        Self { key: key.as_ref().into(), user_handle: String::new(), origin, verifies_user: true }
    }

    pub async fn register(&mut self, who: &Client) -> Answer {
        who.post("passkeys", self.attestation(who).await).await
    }

    pub async fn attestation(&mut self, who: &Client) -> Value {
        let options = who.post("passkeys/options", json!({})).await.ok();
        self.user_handle = options["user"]["id"].text();
        let point = self.pair().public_key().as_ref().to_vec();
        let (x, y) = (Cbor::from(&point[1..33]), Cbor::from(&point[33..]));
        let public = encode(cbor!({ 1 => 2, 3 => -7, -1 => 1, -2 => x, -3 => y }).unwrap());
        let data = [self.data(0x40), vec![0; 16], vec![0, 32], self.id(), public].concat();
        let attestation = encode(
            cbor!({ "fmt" => "none", "attStmt" => {}, "authData" => Cbor::Bytes(data) }).unwrap(),
        );
        let client_data = self.client_data("webauthn.create", &options);
        let response = json!({ "attestationObject": BASE64.encode(&attestation), "clientDataJSON": BASE64.encode(&client_data) });
        self.credential(response)
    }

    /// Asks for a challenge as `who`, and signs it.
    pub async fn assertion(&self, who: &Client) -> Value {
        let options = who.post("auth/passkey/options", json!({})).await.ok();
        let (data, client_data) = (self.data(0), self.client_data("webauthn.get", &options));
        let signed = [&data, digest(&SHA256, &client_data).as_ref()].concat();
        self.credential(json!({
            "authenticatorData": BASE64.encode(&data),
            "clientDataJSON": BASE64.encode(&client_data),
            "signature": BASE64.encode(self.pair().sign(&SystemRandom::new(), &signed).unwrap().as_ref()),
            "userHandle": self.user_handle,
        }))
    }

    pub async fn show(&self, who: &Client) -> Answer {
        who.post("auth/passkey/verify", self.assertion(who).await).await
    }

    fn pair(&self) -> EcdsaKeyPair {
        EcdsaKeyPair::from_pkcs8(&ECDSA_P256_SHA256_ASN1_SIGNING, &self.key).unwrap()
    }

    fn id(&self) -> Vec<u8> {
        digest(&SHA256, &self.key).as_ref().into()
    }

    fn data(&self, flags: u8) -> Vec<u8> {
        let flags = flags | if self.verifies_user { 0x05 } else { 0x01 };
        [digest(&SHA256, b"localhost").as_ref(), &[flags, 0, 0, 0, 0]].concat()
    }

    fn client_data(&self, kind: &str, options: &Value) -> Vec<u8> {
        json!({ "type": kind, "challenge": options["challenge"], "origin": self.origin })
            .to_string()
            .into()
    }

    fn credential(&self, response: Value) -> Value {
        let id = BASE64.encode(&self.id());
        json!({ "id": id, "rawId": id, "type": "public-key", "response": response, "clientExtensionResults": {} })
    }
}
