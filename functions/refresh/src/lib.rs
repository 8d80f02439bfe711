//! Trades a refresh token for a new pair, and ends a session whose token is in two hands.

use shared::crypto::{RefreshToken, Verdict};
use shared::domain::settings::ReuseRevokes;
use shared::domain::{Credential, Happened, SessionId, User};
use shared::flow::{Ended, TokenPair};
use shared::http::{Api, Json, Public};
use shared::keys::Secret::{Pepper, SigningKeys};
use shared::table::{Stored, key};
use shared::{Call, Problem, Result, form};

pub fn api() -> Api {
    Api::new("refresh", &[Pepper, SigningKeys]).post("/v1/auth/refresh", refresh)
}

form! {
    struct Refresh { refresh_token: String }
}

async fn refresh(call: Call, _: Public, form: Refresh) -> Result<Json<TokenPair>> {
    let (settings, pepper) = (&call.settings.sessions, call.keys.pepper().await?);
    let token = RefreshToken::open(&form.refresh_token, &pepper).ok_or(Problem::BAD_PROOF)?;
    let found = call
        .table
        .get((key::user(token.user_id), key::session(token.user_id, token.session_id)))
        .await?;
    let (Some(user), Some(mut session)) = found else { return Err(Problem::BAD_PROOF) };
    if user.disabled {
        return Err(Problem::BAD_PROOF);
    }
    if !session.is_live(settings, call.now) {
        return Err(Problem::TokenExpired(Credential::Proof));
    }

    let mut tx = call.transaction();
    let successor = match token.judge(&session.chain, settings.refresh_grace, &pepper, call.now) {
        Verdict::Current => {
            let successor = token.rotate(&mut session.chain, &pepper, call.now)?;
            session.mark_used(settings, call.now);
            tx.save(&session);
            successor
        }
        Verdict::JustRotated(successor) => successor,
        Verdict::Reused => {
            return revoke(&call, user, session.id).await.and(Err(Problem::BAD_PROOF));
        }
        Verdict::Dead => return Err(Problem::BAD_PROOF),
    };
    // If the read fails after the write went through, a retry is within the grace period.
    let (committed, standing) = tokio::join!(tx.commit(), call.active_standing(&session));
    let access_token =
        call.access_token(&user, &session, committed.and(standing)?.as_ref()).await?;
    Ok(Json(access_token.paired_with(&successor)))
}

async fn revoke(call: &Call, mut user: Stored<User>, session: SessionId) -> Result<()> {
    let all = call.settings.sessions.reuse_revokes == ReuseRevokes::All;
    let mut tx = call.transaction();
    tx.record(Happened::SessionReuseDetected.to(user.id).by(None).with("session_id", session));
    tx.end_sessions(&mut user, Ended::TokenReuse, |entry| all || entry.id == session);
    tx.commit().await?;
    tracing::warn!(user_id = %user.id, session_id = %session, "a refresh token was reused");
    Ok(())
}
