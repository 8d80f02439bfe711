//! Invitations to an organization.

use serde::{Deserialize, Serialize};

use super::{Email, ErrandId, InviteId, Name, OrgId, Profile, RoleId, Timestamp, UserId};

#[derive(Clone, Serialize, Deserialize)]
pub struct Invitation {
    pub id: InviteId,
    pub org_id: OrgId,
    pub email: Email,
    pub role_ids: Vec<RoleId>,
    /// None when the operator sent it from the command line.
    pub sender: Option<UserId>,
    pub profile: Profile,
    pub department: Option<Name>,
    /// The latest mail. Only its link works.
    pub errand: ErrandId,
    pub expires_at: Timestamp,
}

/// Finds an address's one invitation to an organization.
#[derive(Clone, Serialize, Deserialize)]
pub struct Invitee {
    pub org_id: OrgId,
    pub email: Email,
    pub invite_id: InviteId,
    pub expires_at: Timestamp,
}
