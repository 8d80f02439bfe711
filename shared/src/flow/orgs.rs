//! Founding organizations, and finding a newcomer theirs.

use super::{Call, Transaction};
use crate::crypto::random;
use crate::domain::{
    Happened, Membership, NewOrg, Org, OrgWish, Problem, Result, RoleId, Slug, SlugClaim, User,
};
use crate::table::{Stored, key};

impl Call {
    pub async fn slug_is_free(&self, slug: &Slug) -> Result<bool> {
        Ok(slug.as_str() != Org::PLATFORM_SLUG && self.table.get(key::slug(slug)).await?.is_none())
    }
}

impl Transaction<'_> {
    /// Makes an organization with `owner` as its one member. The caller has judged its parent.
    pub async fn found_org(
        &mut self,
        owner: &mut Stored<User>,
        new: NewOrg,
    ) -> Result<Stored<Org>> {
        let call = self.call;
        let wanted = new.slug.clone().unwrap_or_else(|| Slug::from_name(&new.name, "org"));
        let slug = match (call.slug_is_free(&wanted).await?, new.slug) {
            (true, _) => wanted,
            (false, None) => wanted.numbered(random::below(u32::MAX)),
            (false, Some(_)) => return Err(Problem::Conflict("slug-taken")),
        };
        let id = call.new_id();
        let mut org = Stored::new(Org {
            kind: new.kind,
            parent_id: new.parent_id,
            ..Org::new(id, slug.clone(), new.name)
        });
        self.create(SlugClaim { slug, org_id: id });
        self.record(Happened::OrgCreated.within(id).by(owner.id));
        let membership = Membership::new(id, owner.id, vec![RoleId::OWNER], call.now);
        let actor = Some(owner.id);
        self.add_member(&mut org, owner, membership, actor)?;
        Ok(org)
    }

    pub(super) async fn place_newcomer(
        &mut self,
        _user: &mut Stored<User>,
        _wish: Option<OrgWish>,
    ) -> Result<()> {
        Ok(())
    }
}
