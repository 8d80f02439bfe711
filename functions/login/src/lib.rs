//! Login. An unknown address, a wrong password and a lockout cost the same calls and one hash.

mod old_pool;

use shared::domain::{Identifier, Limit, Method, Password, PasswordHash, User};
use shared::flow::SignIn;
use shared::http::{Api, Arrival, Json, Public};
use shared::keys::Secret::{Pepper, SigningKeys};
use shared::table::key;
use shared::{Call, Problem, Result, form};

pub fn api() -> Api {
    Api::new("login", &[Pepper, SigningKeys]).post("/v1/auth/login", login)
}

form! {
    struct Login {
        identifier: Identifier,
        password: Password,
        arrival: Arrival,
    }
}

/// Signs in with a password. The answer is a session, or an `mfa_token` if a second factor
/// must be shown or set up first.
///
/// Errors: `invalid-credentials` for every failure, a lockout too; `account-disabled`,
/// `email-unverified` or `password-expired` if the password is right; `rate-limit-exceeded`.
///
/// Example: `{"email": "ann@example.com", "password": "plum orbit lantern", "device_id":
/// "3f9c2a7e"}`
async fn login(call: Call, _: Public, form: Login) -> Result<Json<SignIn>> {
    let Login { identifier, password, arrival } = form;
    let device = arrival.device.as_ref();
    let lockouts = |first: &Identifier| (call.lockout(first, None), call.lockout(first, device));
    // Where an account has several names, its count would tell whoever has a sign-up pending at one
    // of them which others belong to it. So guesses at a sign-up have a count of their own.
    let names = call.settings.identifiers;
    let of_sign_up = (names.phone || names.username)
        .then(|| call.meter(Limit::Lockout, format!("sign-up {}", identifier.canonical())));
    let lookup = (
        (key::address(&identifier), key::sign_up(&identifier)),
        call.ip_meter(Limit::Login),
        lockouts(&identifier),
        Vec::from_iter(of_sign_up),
    );
    let ((mut address, sign_up), per_ip, mut counts, of_sign_up) = call.table.get(lookup).await?;
    let per_ip = call.admit(per_ip).await?;
    let user = call.holder_of(address.as_deref()).await?;

    let first = user.as_deref().map_or_else(|| identifier.clone(), User::identifier);
    // An address is always its account's first identifier. A phone or a username may not be.
    if identifier.email().is_none() {
        (address, counts) = call.table.get((key::address(&first), lockouts(&first))).await?;
    }
    let known = |device| address.as_ref().is_some_and(|address| address.devices.contains(device));
    // A known device depends on no count of the address that a stranger can write.
    let (lockout, of_sign_up) =
        if device.is_some_and(known) { (counts.1, Vec::new()) } else { (counts.0, of_sign_up) };
    let sign_up_is_open = of_sign_up.first().unwrap_or(&lockout).is_open();

    let user = match user {
        Some(user) => {
            Some(old_pool::adopt_password(&call, user, &password, [&lockout, &per_ip]).await?)
        }
        None => None,
    };

    let own = user.as_ref().and_then(|user| user.password_hash());
    let pending = sign_up.as_ref().filter(|sign_up| call.now < sign_up.expires_at);
    let pending = pending.and_then(|sign_up| sign_up.latest_password());
    let fits =
        judge(&call, &password, (own, lockout.is_open()), (pending, sign_up_is_open)).await?;
    let others = Vec::from_iter(of_sign_up.iter().chain([&per_ip]));
    match (user, fits) {
        (Some(mut user), Some(Fits::Account)) => {
            let settled =
                async { call.padded(call.settle_right_password(&lockout, others).await).await };
            if user.password_hash().is_some_and(|hash| !call.hasher.is_current(hash)) {
                // Not before the verdict: the time of a second hash would give it away.
                settled.await?;
                rehash(&call, &mut user, &password).await;
                return call
                    .transaction()
                    .sign_in(user, arrival.by(Method::Password))
                    .await
                    .map(Json);
            }
            call.transaction()
                .sign_in_once(Box::pin(settled), user, arrival.by(Method::Password))
                .await
                .map(Json)
        }
        (user, fits) => {
            let own = user.as_ref().and_then(|user| user.password_hash());
            call.hasher.catch_up(&password, own).await?;
            let whose = (&first, user.map(|user| user.id));
            let counted = call.settle_failed_password(whose, &lockout, &others).await;
            let refusal = fits.map_or(Problem::InvalidCredentials, |_| Problem::EmailUnverified);
            call.padded(counted.and(Err(refusal))).await
        }
    }
}

enum Fits {
    Account,
    PendingSignUp,
}

/// Computes one hash. A second is needed only beside an outdated hash, whose salt cannot be shared.
/// Each hash comes with whether its count is open. While the account's is not, its right password
/// is treated in every way like a wrong one.
async fn judge(
    call: &Call,
    password: &Password,
    (own, own_is_open): (Option<&PasswordHash>, bool),
    (pending, pending_is_open): (Option<&PasswordHash>, bool),
) -> Result<Option<Fits>> {
    let pending = pending.filter(|pending| {
        own.is_none_or(|own| own.shares_salt_with(pending) || !call.hasher.is_current(own))
    });
    if call.hasher.verify(password, own.or(pending)).await? && own.is_some() && own_is_open {
        return Ok(Some(Fits::Account));
    }
    let fits_pending = pending.is_some() && call.hasher.verify(password, pending).await?;
    Ok((fits_pending && pending_is_open).then_some(Fits::PendingSignUp))
}

/// Brings an outdated hash up to today's parameters. The login does not depend on it.
async fn rehash(call: &Call, user: &mut User, password: &Password) {
    if let Some(stored) = &mut user.password {
        match call.hasher.hash(password).await {
            Ok(hash) => stored.hash = hash,
            Err(problem) => tracing::warn!(cause = %problem, "an outdated hash was kept"),
        }
    }
}
