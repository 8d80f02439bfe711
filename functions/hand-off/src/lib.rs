//! Gives a session to the app. The giver's refresh token dies here, and `exchange` issues the next.

use shared::crypto::RefreshToken;
use shared::domain::{Happened, Parcel, WayBack};
use shared::flow::Refreshable;
use shared::http::views::Onward;
use shared::http::{Api, Json, Public};
use shared::keys::Secret::Pepper;
use shared::{Call, Result, form};

pub fn api() -> Api {
    Api::new("hand-off", &[Pepper]).post("/v1/auth/hand-off", hand_off)
}

form! {
    struct HandOff { refresh_token: String, way_back: WayBack }
}

async fn hand_off(call: Call, _: Public, form: HandOff) -> Result<Json<Onward>> {
    let Refreshable { user, mut session, .. } =
        call.check_refresh_token(&form.refresh_token).await?;
    let (user_id, session_id) = (user.id, session.id);
    let pepper = call.keys.pepper().await?;
    (_, session.chain) =
        RefreshToken::begin((user_id, session_id), Some(&session.chain), &pepper, call.now)?;

    let mut tx = call.transaction();
    tx.save(&session);
    tx.record(Happened::SessionHandedOff.to(user_id).with("session_id", session_id));
    let parcel = Parcel::Session { user_id, session_id, generation: session.chain.generation };
    let url = tx.hand_over(parcel, form.way_back).await?;
    tx.commit().await.and(Ok(Json(Onward { url })))
}
