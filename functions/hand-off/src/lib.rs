//! Gives a session to the app. The giver's refresh token dies here, and `exchange` issues the next.

use shared::crypto::RefreshToken;
use shared::domain::{Happened, Parcel, WayBack};
use shared::flow::Refreshable;
use shared::http::views::Onward;
use shared::http::{Api, Json, Public, RefreshCredential, Sender};
use shared::keys::Secret::Pepper;
use shared::{Call, Result, form};

pub fn api() -> Api {
    Api::new("hand-off", &[Pepper]).post("/v1/auth/hand-off", hand_off)
}

form! {
    struct HandOff { refresh_token: RefreshCredential, way_back: WayBack }
}

async fn hand_off(call: Call, _: Public, form: HandOff) -> Result<Json<Onward>> {
    // A script in the app must not be able to turn the cookie into a code that works elsewhere.
    let presented = form.refresh_token.sent_by(&[Sender::HostedPages])?;
    let Refreshable { user, mut session, .. } = call.check_refresh_token(&presented).await?;
    let (user_id, session_id) = (user.id, session.id);
    let pepper = call.keys.pepper().await?;
    session.chain.handed_off =
        Some((session.chain.generation, call.now + call.settings.sessions.refresh_grace));
    RefreshToken::change_hands((user_id, session_id), &mut session.chain, &pepper, call.now)?;

    let mut tx = call.transaction();
    tx.save(&session);
    tx.record(Happened::SessionHandedOff.to(user_id).with("session_id", session_id));
    let parcel = Parcel::Session { user_id, session_id, generation: session.chain.generation };
    let url = tx.hand_over(parcel, form.way_back).await?;
    tx.commit().await.and(Ok(Json(Onward { url })))
}
