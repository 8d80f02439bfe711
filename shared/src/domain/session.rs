//! Sessions, and an account's list of them.

use std::net::IpAddr;

use serde::{Deserialize, Serialize};

use super::settings::SessionSettings;
use super::{
    Authorization, ClientId, Evidence, Id, KeyedHash, OrgId, SessionId, SsoOrigin, Timestamp,
    UserId,
};

#[derive(Clone, Serialize, Deserialize)]
pub struct Session {
    pub id: SessionId,
    pub user_id: UserId,
    /// A browser session: its token is a cookie that serves the hosted pages and `authorize` alone.
    #[serde(default, skip_serializing_if = "std::ops::Not::not")]
    pub browser: bool,
    /// For an app session, the browser session that it is derived from.
    pub parent: Option<SessionId>,
    /// For a session that is bound to an OAuth client.
    pub authorization: Option<Authorization>,
    /// For a session that came through an organization's connection, or is derived from one that did.
    pub sso: Option<SsoOrigin>,
    pub chain: RefreshChain,
    pub evidence: Evidence,
    pub auth_time: Timestamp,
    /// Whether `auth_time` is that of a step-up, and not of the sign-in.
    #[serde(default, skip_serializing_if = "std::ops::Not::not")]
    pub stepped_up: bool,
    /// Access tokens made before this are refused.
    pub tokens_from: Timestamp,
    pub active_org: Option<OrgId>,
    pub ip: Option<IpAddr>,
    pub user_agent: Option<String>,
    pub last_used_at: Timestamp,
    pub expires_at: Timestamp,
}

/// Where a session's refresh tokens stand. Each is derived from the one before it.
#[derive(Clone, Serialize, Deserialize)]
pub struct RefreshChain {
    /// A change of password or a step-up starts the chain anew. Tokens from before are simply dead.
    pub first_generation: u32,
    pub generation: u32,
    pub hash: KeyedHash,
    pub rotated_at: Timestamp,
    /// The generation that was last handed off, and until when showing it again is no theft.
    pub handed_off: Option<(u32, Timestamp)>,
}

impl Session {
    pub fn ends_at(&self, settings: &SessionSettings) -> Timestamp {
        let idle = settings.idle_timeout.map(|timeout| self.last_used_at + timeout);
        idle.map_or(self.expires_at, |idle| idle.min(self.expires_at))
    }

    pub fn is_live(&self, settings: &SessionSettings, now: Timestamp) -> bool {
        now < self.ends_at(settings)
    }

    pub fn mark_used(&mut self, settings: &SessionSettings, now: Timestamp) {
        self.last_used_at = now;
        if let Some(cap) = settings.sliding_cap {
            let latest = self.parent.unwrap_or(self.id).created_at() + cap;
            self.expires_at = self.expires_at.max(latest.min(now + settings.lifetime));
        }
    }

    /// The one organization that it sees, if it came through a connection.
    pub fn confined_to(&self) -> Option<OrgId> {
        self.sso.map(|origin| origin.org_id())
    }

    pub fn client_id(&self) -> Option<ClientId> {
        self.authorization.as_ref().map(|authorization| authorization.client_id)
    }
}

/// One browser or device in an account's list. An app session counts only while it is listed here,
/// so that one write ends any number of them.
#[derive(Clone, Serialize, Deserialize)]
pub struct SessionEntry {
    pub id: SessionId,
    pub device: Option<Device>,
    /// For a session of the device flow.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub client_id: Option<ClientId>,
    /// Oldest first.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub apps: Vec<AppEntry>,
    /// The browser must sign in again, and one of its apps goes on: the one that changed the password.
    #[serde(default, skip_serializing_if = "std::ops::Not::not")]
    pub closed: bool,
    /// That of the session and all its apps.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub sso: Option<SsoOrigin>,
}

#[derive(Clone, Copy, Serialize, Deserialize)]
pub struct AppEntry {
    pub id: SessionId,
    /// None for an app that came by `return_to`.
    pub client_id: Option<ClientId>,
}

impl SessionEntry {
    pub const MAX_APPS: usize = 30;

    /// Whether it came through a connection of `org`.
    pub fn is_through(&self, org: OrgId) -> bool {
        self.sso.is_some_and(|origin| origin.org_id() == org)
    }

    /// A session that is confined to an organization sees and ends only those that are too.
    pub fn is_in_sight_of(&self, confined_to: Option<OrgId>) -> bool {
        confined_to.is_none_or(|org| self.is_through(org))
    }

    /// Whether `id` is this session, or one of its apps'.
    pub fn covers(&self, id: SessionId) -> bool {
        self.id == id || self.apps.iter().any(|app| app.id == id)
    }

    /// The app session that makes room for one more: the oldest of the app that has the most, so
    /// that an app which signs in again and again pushes out no other.
    pub fn app_to_drop(&self) -> Option<SessionId> {
        let count = |app: &&AppEntry| {
            self.apps.iter().filter(|other| other.client_id == app.client_id).count()
        };
        let full = self.apps.len() >= Self::MAX_APPS;
        self.apps.iter().rev().max_by_key(count).filter(|_| full).map(|app| app.id)
    }
}

/// The digest of a `device_id`.
#[derive(Clone, PartialEq, Eq, Serialize, Deserialize)]
pub struct Device(pub(crate) String);
