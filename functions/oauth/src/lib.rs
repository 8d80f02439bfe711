//! Google and other OpenID Connect providers, in three steps. `start` sends the browser off.
//! `callback` checks the provider's answer and changes no account. `exchange`, which only the app
//! that started can call, signs in, signs up or links.

mod callback;
mod exchange;
mod provider;
mod start;

use shared::http::Api;
use shared::keys::Secret::{Pepper, PublicKeys, SigningKeys};

pub fn api() -> Api {
    Api::new("oauth", &[Pepper, PublicKeys, SigningKeys])
        .post("/v1/auth/oauth/{provider}/start", start::start_oauth)
        .get("/v1/auth/oauth/{provider}/callback", callback::oauth_callback)
        .post("/v1/auth/oauth/exchange", exchange::exchange)
}
