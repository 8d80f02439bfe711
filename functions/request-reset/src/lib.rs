//! Asks for a password reset. Whether the address has an account is the courier's business.

use shared::domain::{Email, Letter};
use shared::http::{Accepted, Api, Public};
use shared::{Call, Result, form};

pub fn api() -> Api {
    Api::new("request-reset", &[]).post("/v1/auth/request-reset", request_reset)
}

form! {
    struct ResetRequest { email: Email }
}

async fn request_reset(call: Call, _: Public, form: ResetRequest) -> Result<Accepted> {
    call.request_access(Letter::ResetPassword, &form.email).await.map(Accepted)
}
