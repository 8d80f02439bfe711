//! Moves an account to the new address that its holder has just proven.

use shared::domain::{Address, Happened, Notice, Proof};
use shared::table::{Stored, key};
use shared::{Call, Problem, Result};

pub async fn complete(call: &Call, proof: Stored<Proof>) -> Result<()> {
    let (mut user, mailbox) = call.account_of(&proof).await?;
    if user.disabled {
        return Err(Problem::AccountDisabled);
    }
    if mailbox.user.is_some() {
        return Err(Problem::Conflict("address-taken"));
    }
    let old = call.table.get(key::address(&user.email)).await?.ok_or(Problem::Contended)?;

    let mut tx = call.transaction();
    tx.spend(proof)?;
    tx.notify(Notice::EmailChanged, &user);
    tx.delete(&old);
    // Sign-ups that were made while the old address was taken must not come alive.
    tx.discard(key::sign_up(&old.email));
    tx.create(Address { email: mailbox.email.clone(), ..old.into_inner() });
    user.email = mailbox.email.clone();
    user.begin_epoch(call.now);
    tx.mark_verified(&mut user, &mailbox);
    tx.record(Happened::EmailChanged.to(user.id));
    tx.commit().await
}
