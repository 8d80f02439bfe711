//! What a member may do in an organization.

use super::{Call, Transaction};
use crate::domain::settings::MfaPolicy;
use crate::domain::{
    Evidence, Membership, Org, OrgId, Permission, Permissions, Problem, Result, Right, Role,
    RoleId, Settings, Slug, User, UserId,
};
use crate::table::{Key, Stored, key};

/// An active membership of an organization that exists, with its roles as they are now.
pub struct Standing {
    pub org: Stored<Org>,
    pub membership: Stored<Membership>,
    pub roles: Vec<Role>,
    policy: MfaPolicy,
}

type Found = (Option<Stored<Org>>, Option<Stored<Membership>>);

impl Standing {
    pub fn keys(org: OrgId, user: UserId) -> (Key<Org>, Key<Membership>) {
        (key::org(org), key::member(org, user))
    }

    pub fn all_keys(user: &User) -> Vec<(Key<Org>, Key<Membership>)> {
        user.orgs.iter().map(|org| Self::keys(*org, user.id)).collect()
    }

    pub fn new((org, membership): Found, settings: &Settings) -> Option<Self> {
        let (org, membership) = (org?, membership.filter(|membership| membership.is_active())?);
        Some(Self {
            roles: org.roles_among(&membership.role_ids, settings),
            org,
            membership,
            policy: settings.mfa.policy,
        })
    }

    pub fn permissions(&self) -> Permissions {
        self.roles.iter().flat_map(|role| role.permissions.iter().cloned()).collect()
    }

    pub fn role_slugs(&self) -> Vec<Slug> {
        self.roles.iter().map(|role| role.slug.clone()).collect()
    }

    /// Whether a session with this evidence may act here.
    pub fn admits(&self, user: &User, evidence: &Evidence) -> bool {
        user.meets(evidence) >= self.org.demand().max(user.demand(self.policy))
    }

    pub fn require<R: Right>(&self) -> Result<()> {
        let held = self.permissions().contains(&Permission::of::<R>());
        if held { Ok(()) } else { Err(Problem::Forbidden("permission-missing")) }
    }

    /// Nobody hands out what they do not hold, and only an owner makes an owner.
    pub fn require_may_grant<'a>(&self, roles: impl IntoIterator<Item = &'a Role>) -> Result<()> {
        let held = self.permissions();
        roles.into_iter().try_for_each(|role| match role {
            Role { id: RoleId::OWNER, .. } if !self.membership.is_owner() => {
                Err(Problem::Forbidden("owners-only"))
            }
            role if !role.permissions.is_subset(&held) => {
                Err(Problem::Forbidden("beyond-own-permissions"))
            }
            _ => Ok(()),
        })
    }

    /// Only an owner touches an owner, and staff cannot act on staff who hold more than they do.
    pub fn require_may_touch(&self, other: &Membership, settings: &Settings) -> Result<()> {
        let roles = self.org.roles_among(&other.role_ids, settings);
        self.require_may_grant(
            roles.iter().filter(|role| self.org.is_platform() || role.id == RoleId::OWNER),
        )
    }
}

impl Call {
    pub async fn standing(&self, org: OrgId, user: UserId) -> Result<Option<Standing>> {
        Ok(Standing::new(self.table.get(Standing::keys(org, user)).await?, &self.settings))
    }

    pub async fn standings(&self, user: &User) -> Result<Vec<Standing>> {
        let found = self.table.get(Standing::all_keys(user)).await?;
        Ok(found.into_iter().filter_map(|found| Standing::new(found, &self.settings)).collect())
    }

    /// A transaction that commits only while `standing` still holds.
    pub fn transaction_as(&self, standing: &Standing) -> Transaction<'_> {
        let mut tx = self.transaction();
        tx.rely_on_standing(standing);
        tx
    }
}

impl Transaction<'_> {
    pub fn rely_on_standing(&mut self, standing: &Standing) {
        self.rely_on(&standing.org);
        self.rely_on(&standing.membership);
    }
}
