//! An organization's roles.

use shared::domain::Role;
use shared::domain::right::RolesRead;
use shared::http::{Api, Json, Member, Page, Paging};
use shared::keys::Secret::PublicKeys;
use shared::{Call, Result};

pub fn api() -> Api {
    Api::new("roles", &[PublicKeys]).get("/v1/orgs/{id}/roles", list_roles)
}

async fn list_roles(
    call: Call,
    member: Member<RolesRead>,
    paging: Paging,
) -> Result<Json<Page<Role>>> {
    let org = &member.standing.org;
    paging.cut(&format!("roles of {}", org.id), org.roles(&call.settings), |role| role.id).map(Json)
}
