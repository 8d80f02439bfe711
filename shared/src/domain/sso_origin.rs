//! How sessions and requests refer to the connection that they came through.

use serde::{Deserialize, Serialize};

use super::{ConnectionId, DomainId, OrgId, Timestamp};

/// One provider of one organization, as it was at some time.
#[derive(Clone, Copy, PartialEq, Eq, Serialize, Deserialize)]
pub struct ConnectionRef {
    pub org_id: OrgId,
    pub id: ConnectionId,
    pub generation: u32,
}

/// How a session came through a connection. Such a session is confined to that organization.
#[derive(Clone, Copy, Serialize, Deserialize)]
pub struct SsoOrigin {
    pub connection: ConnectionRef,
    pub domain_id: DomainId,
    pub at: Timestamp,
}

impl SsoOrigin {
    pub fn org_id(&self) -> OrgId {
        self.connection.org_id
    }
}
