//! Sets a new password from an emailed proof and signs every device out.

use schemars::JsonSchema;
use serde::Serialize;
use shared::domain::{Happened, Notice, Purpose};
use shared::flow::{Ended, Presented};
use shared::http::{Api, Json, NewPassword, Public};
use shared::keys::Secret::Pepper;
use shared::{Call, Problem, Result, form};

pub fn api() -> Api {
    Api::new("reset-password", &[Pepper]).post("/v1/auth/reset-password", reset_password)
}

form! {
    struct Reset {
        proof: Presented,
        password: NewPassword,
    }
}

#[derive(Serialize, JsonSchema)]
struct Done {
    message: String,
}

async fn reset_password(call: Call, _: Public, form: Reset) -> Result<Json<Done>> {
    let proof = call.check_proof(Purpose::ResetPassword, &form.proof).await?;
    let (mut user, mailbox) = call.account_of(&proof).await?;
    if user.disabled {
        return Err(Problem::AccountDisabled);
    }
    // The history of an unproven account may be a stranger's.
    let history = Some(&*user).filter(|user| user.email_verified);
    let hash = call.vet_and_hash(&form.password.0, &user.email, history).await?;

    let mut tx = call.transaction();
    tx.spend(proof)?;
    if !user.email_verified {
        tx.reclaim(&mut user, &mailbox);
    }
    tx.change_password(&mut user, hash);
    tx.end_sessions(&mut user, Ended::PasswordChange, |_| true);
    mailbox.address.iter().for_each(|address| tx.unlock(address));
    tx.notify(Notice::PasswordReset, &user);
    tx.record(Happened::PasswordReset.to(user.id));
    tx.commit().await?;

    Ok(Json(Done { message: call.language().say("password-updated") }))
}
