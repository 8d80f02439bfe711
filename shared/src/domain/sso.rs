//! An organization's single sign-on: its domains, its identity providers and its directory's tokens.

use std::collections::{BTreeMap, BTreeSet};

use serde::{Deserialize, Serialize};
use url::Url;

use super::{
    ClientSecretHash, ConnectionId, ConnectionRef, Domain, Email, Org, OrgId, Permissions, RoleId,
    ScimTokenId, Sealed, Settings, SsoOrigin, Timestamp, User,
};

/// All of it lives in one item, so that one condition orders a sign-in or a sync against any change.
/// Which connections are required is in the [`Org`], which every guard reads anyway.
#[derive(Clone, Serialize, Deserialize)]
pub struct Sso {
    pub org_id: OrgId,
    pub domains: Vec<Domain>,
    pub connections: Vec<Connection>,
    pub scim_tokens: Vec<ScimToken>,
}

#[derive(Clone, Serialize, Deserialize)]
pub struct Connection {
    pub id: ConnectionId,
    pub protocol: Protocol,
    /// Counts the changes of provider. Subjects and sessions of an earlier one mean nothing.
    pub generation: u32,
    /// For someone who would have no role otherwise.
    pub default_role_id: RoleId,
    /// By a group's name or id, whose case does not matter.
    pub group_roles: BTreeMap<String, RoleId>,
    /// What the person who last changed it held. None for an owner, who holds everything.
    pub ceiling: Option<Permissions>,
    pub worked_at: Option<Timestamp>,
    /// Only a test sets it: anyone can make a real sign-in fail.
    pub failing: bool,
}

#[derive(Clone, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum Protocol {
    Oidc { issuer: String, client_id: String, client_secret: Sealed },
    Saml(SamlProvider),
}

/// What is kept of a SAML provider's metadata.
#[derive(Clone, Serialize, Deserialize)]
pub struct SamlProvider {
    pub metadata_url: Option<Url>,
    pub entity_id: String,
    /// Takes requests by the HTTP-Redirect binding.
    pub sso_url: Url,
    /// The base64 of each one's DER. A signature by any of them counts.
    pub certificates: Vec<String>,
}

#[derive(Clone, Serialize, Deserialize)]
pub struct ScimToken {
    pub id: ScimTokenId,
    pub hash: ClientSecretHash,
}

impl Protocol {
    pub fn name(&self) -> &'static str {
        match self {
            Self::Oidc { .. } => "oidc",
            Self::Saml(_) => "saml",
        }
    }

    /// Whose word it takes. Entra gives one person another subject at each client.
    pub fn provider(&self) -> (&str, &str) {
        match self {
            Self::Oidc { issuer, client_id, .. } => (issuer.trim_end_matches('/'), client_id),
            Self::Saml(provider) => (&provider.entity_id, ""),
        }
    }

    fn is_on(&self, settings: &Settings) -> bool {
        settings.sso.enabled && (settings.sso.saml || matches!(self, Self::Oidc { .. }))
    }
}

impl Connection {
    pub const MAX_GROUPS: usize = 100;

    /// Every role that it can give.
    pub fn role_ids(&self) -> Vec<RoleId> {
        let all = self.group_roles.values().copied().chain([self.default_role_id]);
        BTreeSet::from_iter(all).into_iter().collect()
    }

    /// Those of its mapped groups that `names` mean, with their roles.
    pub fn mapped<'a>(&'a self, names: &[String]) -> impl Iterator<Item = (&'a String, RoleId)> {
        let names = Vec::from_iter(names.iter().map(|name| name.to_lowercase()));
        let named =
            self.group_roles.iter().filter(move |(own, _)| names.contains(&own.to_lowercase()));
        named.map(|(name, role)| (name, *role))
    }
}

impl Sso {
    pub const MAX_DOMAINS: usize = 50;
    pub const MAX_CONNECTIONS: usize = 5;
    pub const MAX_SCIM_TOKENS: usize = 5;

    pub fn new(org_id: OrgId) -> Self {
        Self { org_id, domains: Vec::new(), connections: Vec::new(), scim_tokens: Vec::new() }
    }

    pub fn verified_domains(&self) -> impl Iterator<Item = &Domain> {
        self.domains.iter().filter(|domain| domain.verified_at.is_some())
    }

    /// A subdomain is a domain of its own.
    pub fn domain_of(&self, email: &Email) -> Option<&Domain> {
        let name = email.domain();
        self.verified_domains().find(|domain| domain.name == name)
    }

    /// The one rule of trust: the organization's provider and directory speak for an account only
    /// while its address is in a verified domain, and never for staff.
    pub fn domain_over(&self, user: &User) -> Option<&Domain> {
        self.domain_of(user.email.as_ref()?).filter(|_| !user.is_staff())
    }

    pub fn reference(&self, connection: &Connection) -> ConnectionRef {
        ConnectionRef { org_id: self.org_id, id: connection.id, generation: connection.generation }
    }

    /// Those that the operator's settings allow.
    pub fn usable(&self, settings: &Settings) -> impl Iterator<Item = &Connection> {
        self.connections.iter().filter(|connection| connection.protocol.is_on(settings))
    }

    pub fn connection(&self, wanted: ConnectionRef, settings: &Settings) -> Option<&Connection> {
        self.usable(settings).find(|connection| self.reference(connection) == wanted)
    }

    pub fn connection_mut(&mut self, id: ConnectionId) -> Option<&mut Connection> {
        self.connections.iter_mut().find(|connection| connection.id == id)
    }

    /// The one that a sign-in uses: a required one, or else one that has worked, and of those the newest.
    pub fn preferred(&self, org: &Org, settings: &Settings) -> Option<&Connection> {
        self.usable(settings).max_by_key(|own| {
            (org.required_connections.contains(&own.id), own.worked_at.is_some(), own.id)
        })
    }

    /// Whether it would still vouch for a session of `user`'s that came by `origin`.
    pub fn upholds(&self, origin: &SsoOrigin, user: &User, settings: &Settings) -> bool {
        self.connection(origin.connection, settings).is_some()
            && self.verified_domains().any(|domain| domain.id == origin.domain_id)
            && self.domain_over(user).is_some()
    }

    /// Each client secret, with the owner to which it is bound.
    pub fn secrets(&mut self) -> impl Iterator<Item = (String, &mut Sealed)> {
        self.connections.iter_mut().filter_map(|connection| match &mut connection.protocol {
            Protocol::Oidc { client_secret, .. } => {
                Some((connection.id.to_string(), client_secret))
            }
            Protocol::Saml(_) => None,
        })
    }
}
