//! The signed-in person's own account.

use shared::http::views::UserView;
use shared::http::{Api, Json, SignedIn};
use shared::keys::Secret::PublicKeys;
use shared::{Call, Result};

pub fn api() -> Api {
    Api::new("me", &[PublicKeys]).get("/v1/me", read_me)
}

async fn read_me(_: Call, me: SignedIn, _: ()) -> Result<Json<UserView>> {
    Ok(Json(UserView::from(&*me.user)))
}
