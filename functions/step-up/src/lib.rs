//! Renews a session's proof, for the routes that need a recent one.

use shared::domain::{Method, Password};
use shared::flow::TokenPair;
use shared::http::{Api, Json, SignedIn};
use shared::keys::Secret::{Pepper, PublicKeys, SigningKeys};
use shared::{Call, Result, form};

pub fn api() -> Api {
    Api::new("step-up", &[Pepper, PublicKeys, SigningKeys]).post("/v1/auth/step-up", step_up)
}

form! {
    struct StepUp { password: Password }
}

async fn step_up(call: Call, me: SignedIn, form: StepUp) -> Result<Json<TokenPair>> {
    call.confirm_password(&me.user, &form.password).await?;
    call.transaction().step_up(&me.user, me.session, Some(Method::Password)).await.map(Json)
}
