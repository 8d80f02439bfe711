//! Whether a person has allowed a client what it asks for.

use crate::domain::{Authorization, Client, ClientKind, Grant, OrgId, User};

impl User {
    pub const MAX_GRANTS: usize = 30;

    /// To a session that is `confined_to` this organization, or to none. The operator's own apps need no consent.
    pub fn allows(
        &self,
        client: &Client,
        asked: &Authorization,
        confined_to: Option<OrgId>,
    ) -> bool {
        let covers = |grant: &Grant| {
            grant.is_to(client)
                && (grant.confined_to.is_none() || grant.confined_to == confined_to)
                && grant.scopes.covers(&asked.scopes)
                && asked.resource.iter().all(|resource| grant.resources.contains(resource))
        };
        client.kind == ClientKind::FirstParty || self.grants.iter().any(covers)
    }
}
