//! Asks to move an account to a new address. Whether that is free is the courier's business, and
//! `verify-email` completes the move.

use shared::domain::{Email, Flaw, Happened, Letter, Limit};
use shared::http::{Accepted, Api, RecentlyProven};
use shared::keys::Secret::PublicKeys;
use shared::{Call, Result, form};

pub fn api() -> Api {
    Api::new("change-email", &[PublicKeys]).post("/v1/me/email", change_email)
}

form! {
    struct EmailChange { email: Email }
}

async fn change_email(
    call: Call,
    RecentlyProven(me): RecentlyProven,
    EmailChange { email }: EmailChange,
) -> Result<Accepted> {
    let mut user = me.user;
    if email == user.email {
        return Err(Flaw::invalid("same-address").in_field("email"));
    }
    let mut tx = call.transaction();
    tx.limit(vec![
        call.meter(Limit::VerifyRequest, user.id),
        call.meter(Limit::VerifyMail, &email),
    ])
    .await?;
    tx.send(Letter::ChangeEmail { user_id: user.id }, &email, user.profile.locale.as_ref());
    user.pending_email = Some(email);
    tx.save(&user);
    tx.record(Happened::EmailChangeRequested.to(user.id));
    tx.commit().await?;
    Ok(Accepted(()))
}
