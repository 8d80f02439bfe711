//! Trades a refresh token for a new pair, with the roles read anew.

use shared::flow::{Refreshable, TokenPair};
use shared::http::{Api, Json, Public, RefreshCredential, Sender};
use shared::keys::Secret::{Pepper, SigningKeys};
use shared::{Call, Result, form};

pub fn api() -> Api {
    Api::new("refresh", &[Pepper, SigningKeys]).post("/v1/auth/refresh", refresh)
}

form! {
    struct Refresh { refresh_token: RefreshCredential }
}

async fn refresh(call: Call, _: Public, form: Refresh) -> Result<Json<TokenPair>> {
    let presented = form.refresh_token.sent_by(&[Sender::App, Sender::HostedPages])?;
    let Refreshable { user, mut session, token, successor } =
        call.check_refresh_token(&presented).await?;
    let mut tx = call.transaction();
    let successor = match successor {
        Some(successor) => successor,
        None => {
            let successor =
                token.rotate(&mut session.chain, &*call.keys.pepper().await?, call.now)?;
            session.mark_used(&call.settings.sessions, call.now);
            tx.save(&session);
            successor
        }
    };
    // The token is made while the write is under way. If only the write succeeds, a retry is
    // within the grace period.
    let (committed, access_token) = tokio::join!(tx.commit(), async {
        let standing = call.active_standing(&user, &session).await?;
        call.access_token(&user, &session, standing.as_ref()).await
    });
    Ok(Json(committed.and(access_token)?.paired_with(&successor)))
}
