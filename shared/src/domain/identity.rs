//! Accounts at OpenID Connect providers.

use serde::{Deserialize, Serialize};

use super::{Email, IdentityId, Slug, UserId};

/// Who someone is at a provider. An address is no part of it: addresses change hands.
#[derive(Clone, PartialEq, Eq, Serialize, Deserialize)]
pub struct ExternalId {
    pub issuer: String,
    pub subject: String,
}

#[derive(Clone, Serialize, Deserialize)]
pub struct Identity {
    pub id: IdentityId,
    pub provider: Slug,
    pub external: ExternalId,
    /// As the provider gave it, to show to the person.
    pub email: Option<Email>,
}

/// The claim of one account on an identity.
#[derive(Clone, Serialize, Deserialize)]
pub struct IdentityClaim {
    pub external: ExternalId,
    pub user_id: UserId,
}
