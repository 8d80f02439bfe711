//! Login. An unknown address, a wrong password and a lockout cost the same calls and one hash.

use shared::domain::{Device, Email, Entry, Limit, Method, Password, PasswordHash, User};
use shared::flow::SignIn;
use shared::http::{Api, Json, Public};
use shared::keys::Secret::{Pepper, SigningKeys};
use shared::table::key;
use shared::{Call, Problem, Result, form};

pub fn api() -> Api {
    Api::new("login", &[Pepper, SigningKeys]).post("/v1/auth/login", login)
}

form! {
    struct Login {
        email: Email,
        password: Password,
        /// A random value that the client keeps.
        device_id: Option<Device>,
    }
}

async fn login(call: Call, _: Public, form: Login) -> Result<Json<SignIn>> {
    let Login { email, password, device_id: device } = form;
    let (address, sign_up, per_ip, per_address, per_device) = (call.table)
        .get((
            key::address(&email),
            key::sign_up(&email),
            call.ip_meter(Limit::Login),
            call.lockout(&email, None),
            call.lockout(&email, device.as_ref()),
        ))
        .await?;
    per_ip.require_open()?;
    let known = |device| address.as_ref().is_some_and(|address| address.devices.contains(device));
    let lockout = if device.as_ref().is_some_and(known) { per_device } else { per_address };
    let counted = [&per_ip, &lockout];
    let (charged, user) = tokio::join!(call.charge(&counted), call.holder_of(address.as_deref()));
    let user = charged.and(user)?;

    let own = user.as_ref().and_then(|user| user.password_hash());
    let pending = sign_up.as_ref().filter(|sign_up| call.now < sign_up.expires_at);
    let fits =
        judge(&call, &password, own, pending.and_then(|sign_up| sign_up.latest_password())).await?;
    match (user, fits.filter(|_| lockout.is_open())) {
        (Some(mut user), Some(Fits::Account)) => {
            rehash(&call, &mut user, &password).await;
            let mut tx = call.transaction();
            tx.discard(lockout.meter.key());
            Ok(Json(tx.sign_in(user, Entry { device, ..Entry::by(Method::Password) }).await?))
        }
        (user, fits) => {
            call.record_failed_password(user.map(|user| user.id), &lockout).await?;
            Err(if fits.is_some() { Problem::EmailUnverified } else { Problem::InvalidCredentials })
        }
    }
}

enum Fits {
    Account,
    PendingSignUp,
}

/// Computes one hash. A second is needed only beside an outdated hash, whose salt cannot be shared.
async fn judge(
    call: &Call,
    password: &Password,
    own: Option<&PasswordHash>,
    pending: Option<&PasswordHash>,
) -> Result<Option<Fits>> {
    let pending = pending
        .filter(|pending| own.is_none_or(|own| own.shares_salt_with(pending) || !own.is_current()));
    if call.hasher.verify(password, own.or(pending)).await? && own.is_some() {
        return Ok(Some(Fits::Account));
    }
    let fits_pending = pending.is_some() && call.hasher.verify(password, pending).await?;
    Ok(fits_pending.then_some(Fits::PendingSignUp))
}

/// Brings an outdated hash up to today's parameters. The login does not depend on it.
async fn rehash(call: &Call, user: &mut User, password: &Password) {
    if let Some(stored) = user.password.as_mut().filter(|stored| !stored.hash.is_current()) {
        match call.hasher.hash(password).await {
            Ok(hash) => stored.hash = hash,
            Err(problem) => tracing::warn!(cause = %problem, "an outdated hash was kept"),
        }
    }
}
