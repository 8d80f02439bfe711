//! Sign-up. It answers alike for a free address or phone and a taken one; only the message differs.

use shared::domain::settings::{Admission, Verification};
use shared::domain::{
    Attempt, Flaw, Identifier, Limit, Newcomer, Password, PasswordHash, SignUp, Username,
};
use shared::flow::Mailbox;
use shared::http::{
    Accepted, Api, Consented, IfOn, Introduction, NewPassword, Public, Reachable, Wish,
};
use shared::keys::Secret::Pepper;
use shared::{Call, Problem, Result, form};

pub fn api() -> Api {
    Api::new("register", &[Pepper]).post("/v1/auth/register", register)
}

form! {
    struct Registration {
        identifier: Reachable,
        /// Where usernames name accounts.
        username: IfOn<Username>,
        password: NewPassword,
        profile: Introduction,
        consents: Consented,
        org: Wish,
    }
}

/// Signs up. It answers 202 whether or not the address or phone has an account, and sends the proof
/// for `verify-email`.
///
/// Errors: `forbidden` where sign-up is by invitation or the hook refuses; `conflict` for a
/// username or a slug that is taken; `rate-limit-exceeded`.
///
/// Example: `{"email": "ann@example.com", "password": "plum orbit lantern", "name": "Ann Lee"}`
async fn register(call: Call, _: Public, form: Registration) -> Result<Accepted> {
    let (NewPassword(password), Introduction(profile)) = (form.password, form.profile);
    if call.settings.sign_up.admission == Admission::InviteOnly {
        return Err(Problem::Forbidden("invite-only"));
    }
    let (identifier, username) = (form.identifier.served(&call.settings)?, form.username.given());
    let by_mail = identifier.email().is_some();
    if by_mail && !call.settings.identifiers.email {
        return Err(Flaw::REQUIRED.in_field("phone"));
    }
    call.require_work_if_demanded().await?;
    call.limit(call.ip_meter(Limit::Register)).await?;
    call.vet_wish(form.org.0.as_ref()).await?;
    if let Some(username) = &username
        && !call.is_free(username).await?
    {
        return Err(Problem::Conflict("username-taken"));
    }
    let names = Vec::from_iter(username.iter().map(Identifier::from).chain([identifier.clone()]));
    call.vet(&password, &names, None).await?;
    let newcomer =
        Newcomer { profile, consent: form.consents.record(&call), org: form.org.0, username };
    let mailbox = call.mailbox(&identifier).await?;

    let mut tx = call.transaction();
    tx.ask_for_proof(&mailbox, newcomer.profile.locale.as_ref()).await?;
    // A phone names an account only once it is proven.
    if by_mail
        && call.settings.sign_up.verification == Verification::Optional
        && mailbox.user.is_none()
    {
        call.require_welcome(&identifier, false, &newcomer).await?;
        let mut user = tx.open_account(call.new_id(), &identifier, None);
        tx.furnish(&mut user, Some(call.hasher.hash(&password).await?), newcomer).await?;
    } else {
        let password = hash_for_attempt(&call, &mailbox, &password).await?;
        tx.keep_attempt(&mailbox, |sign_up| sign_up.add(Attempt { password, newcomer }));
    }
    tx.commit().await.map(Accepted)
}

/// The attempt shares the salt that the address already has, so that one hash at login judges the
/// account's password and this one.
async fn hash_for_attempt(
    call: &Call,
    mailbox: &Mailbox,
    password: &Password,
) -> Result<PasswordHash> {
    let own = mailbox.user.as_ref().and_then(|user| user.password_hash());
    let own = own.filter(|hash| call.hasher.is_current(hash));
    let pending = mailbox.pending(call.now).and_then(SignUp::latest_password);
    // After a lost race, a free address may have to hash again, with the winner's salt. So every
    // address does, or a taken one would answer sooner.
    call.hasher.forget();
    call.hasher.hash_beside(password, own.or(pending)).await
}
