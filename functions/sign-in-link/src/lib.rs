//! Signs in with an emailed link or code.

use shared::domain::{Device, Entry, Method, Purpose};
use shared::flow::{Presented, SignIn};
use shared::http::{Api, Json, Public};
use shared::keys::Secret::{Pepper, SigningKeys};
use shared::{Call, Result, form};

pub fn api() -> Api {
    Api::new("sign-in-link", &[Pepper, SigningKeys])
        .only_if(|settings| settings.email_sign_in)
        .post("/v1/auth/sign-in-link", sign_in_link)
}

form! {
    struct EmailedSignIn { proof: Presented, device_id: Option<Device> }
}

async fn sign_in_link(call: Call, _: Public, form: EmailedSignIn) -> Result<Json<SignIn>> {
    let proof = call.check_proof(Purpose::SignIn, &form.proof).await?;
    let (mut user, mailbox) = call.account_of(&proof).await?;

    let mut tx = call.transaction();
    tx.spend(proof)?;
    if !user.email_verified {
        tx.reclaim(&mut user, &mailbox);
    }
    tx.sign_in(user, Entry { device: form.device_id, ..Entry::by(Method::Mailbox) }).await.map(Json)
}
