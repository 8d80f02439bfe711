//! What a person lets a client do, and the codes that carry it there.

use std::collections::BTreeSet;
use std::fmt;

use serde::{Deserialize, Serialize};

use super::{
    Client, ClientId, CodeChallenge, KeyedHash, OrgId, Permissions, SessionId, Settings, TicketId,
    Timestamp, UserId,
};

/// OpenID's scopes, and the app's own permission keys. It is written with spaces between them.
#[derive(Clone, Default, Serialize, Deserialize)]
#[serde(from = "String", into = "String")]
pub struct Scopes(BTreeSet<String>);

impl Scopes {
    pub const OPENID: [&str; 6] =
        ["openid", "profile", "email", "phone", "organization", "offline_access"];

    /// A scope that means nothing here is left out, as OpenID Connect asks.
    pub fn known(mut self, settings: &Settings) -> Self {
        self.keep_openid_and(&settings.app_permissions);
        self
    }

    pub fn keep_openid_and(&mut self, permissions: &Permissions) {
        let held = |scope: &str| permissions.iter().any(|key| key.as_str() == scope);
        self.0.retain(|scope| Self::OPENID.contains(&scope.as_str()) || held(scope));
    }

    pub fn has(&self, scope: &str) -> bool {
        self.0.contains(scope)
    }

    pub fn has_permission(&self) -> bool {
        self.0.iter().any(|scope| !Self::OPENID.contains(&scope.as_str()))
    }

    pub fn covers(&self, other: &Self) -> bool {
        self.0.is_superset(&other.0)
    }

    /// OpenID's come first, in their usual order.
    pub fn list(&self) -> Vec<String> {
        let mut list = Vec::from_iter(self.0.iter().cloned());
        list.sort_by_key(|scope| {
            Self::OPENID.iter().position(|own| own == scope).unwrap_or(usize::MAX)
        });
        list
    }
}

impl From<String> for Scopes {
    fn from(text: String) -> Self {
        Self(text.split_whitespace().map(Into::into).collect())
    }
}

impl From<&Permissions> for Scopes {
    fn from(permissions: &Permissions) -> Self {
        Self(permissions.iter().map(ToString::to_string).collect())
    }
}

impl From<Scopes> for String {
    fn from(scopes: Scopes) -> Self {
        scopes.to_string()
    }
}

impl fmt::Display for Scopes {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        f.write_str(&self.list().join(" "))
    }
}

/// What one request of a client asks for, and what the session that it opens is good for.
#[derive(Clone, Serialize, Deserialize)]
pub struct Authorization {
    pub client_id: ClientId,
    pub scopes: Scopes,
    pub resource: Option<String>,
    /// The `acr` of its ID tokens, if it asked for one.
    pub acr: Option<String>,
}

/// All that a person has allowed a third party. It spares them the consent page.
#[derive(Clone, Serialize, Deserialize)]
pub struct Grant {
    pub client_id: ClientId,
    pub scopes: Scopes,
    pub resources: Vec<String>,
    pub granted_at: Timestamp,
    /// Set if a session of this organization's provider gave it. It then counts for no other session.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub confined_to: Option<OrgId>,
}

impl Grant {
    pub fn is_to(&self, client: &Client) -> bool {
        self.client_id == client.id && client.was_there_at(self.granted_at)
    }

    pub fn extend(&mut self, asked: &Authorization) {
        self.add(&asked.scopes, asked.resource.as_slice());
    }

    pub fn absorb(&mut self, other: &Self) {
        self.add(&other.scopes, &other.resources);
    }

    fn add(&mut self, scopes: &Scopes, resources: &[String]) {
        self.scopes.0.extend(scopes.0.iter().cloned());
        let new =
            Vec::from_iter(resources.iter().filter(|own| !self.resources.contains(own)).cloned());
        self.resources.extend(new);
    }
}

/// The browser session that said yes. It counts only in the epoch in which it did.
#[derive(Clone, Copy, Serialize, Deserialize)]
pub struct Approval {
    pub user_id: UserId,
    pub session_id: SessionId,
    pub epoch: u32,
}

#[derive(Clone, Serialize, Deserialize)]
pub struct AuthorizationCode {
    pub id: TicketId,
    pub hash: KeyedHash,
    pub approval: Approval,
    pub authorization: Authorization,
    pub org_id: Option<OrgId>,
    /// As the request gave it, if it did.
    pub redirect_uri: Option<String>,
    pub code_challenge: Option<CodeChallenge>,
    pub nonce: Option<String>,
    /// The session that it opened. A used code stays, so that a second use can end that session.
    pub opened: Option<SessionId>,
    pub expires_at: Timestamp,
}

/// RFC 8628: a device that waits for someone to type its user code.
#[derive(Clone, Serialize, Deserialize)]
pub struct DeviceAuthorization {
    /// The user code's keyed hash, by which it is found.
    pub locator: String,
    /// Of the device code.
    pub hash: KeyedHash,
    pub authorization: Authorization,
    pub state: DeviceState,
    pub next_poll_at: Timestamp,
    pub expires_at: Timestamp,
}

#[derive(Clone, Copy, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum DeviceState {
    Pending,
    Approved(Approval),
    Denied,
}
