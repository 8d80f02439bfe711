//! One-minute codes, which take a sign-in across a redirect so that no token has to.

use url::Url;

use super::Transaction;
use crate::crypto::Token;
use crate::domain::{Handover, Parcel, Result, WayBack};

impl Transaction<'_> {
    /// The URL that takes the code back to the app.
    pub async fn hand_over(&mut self, parcel: Parcel, way_back: WayBack) -> Result<Url> {
        let (call, WayBack { mut return_to, code_challenge }) = (self.call, way_back);
        let code = Token::generate(call.new_id());
        let hash = code.hash(&*call.keys.pepper().await?, call.now)?;
        let expires_at = call.now + call.settings.oidc.code_lifetime;
        self.create(Handover { id: code.id, hash, code_challenge, parcel, expires_at });
        return_to.query_pairs_mut().append_pair("code", &code.reveal());
        Ok(return_to)
    }
}
