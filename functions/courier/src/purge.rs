//! Clears away a deleted organization, one transaction at a time.

use shared::domain::{OrgId, Task};
use shared::flow::Transaction;
use shared::table::{Item, key};
use shared::{Call, Result};

/// Each takes two of a transaction's 100 actions.
const MEMBERS_PER_STEP: usize = 48;
const ITEMS_PER_STEP: usize = 96;

/// The next step is a new outbox item, so mail does not wait behind a large organization.
pub async fn step(call: &Call, tx: &mut Transaction<'_>, org_id: OrgId) -> Result<()> {
    let members = call.table.list(&key::members(org_id), None, MEMBERS_PER_STEP).await?.items;
    if members.is_empty() {
        let remains = call.table.org_remains(org_id, ITEMS_PER_STEP).await?;
        if remains.is_empty() {
            return Ok(());
        }
        remains.into_iter().for_each(|key| tx.discard(key));
    }
    let users: Vec<_> = members.iter().map(|member| key::user(member.user_id)).collect();
    for mut user in call.table.get(users).await?.into_iter().flatten() {
        user.forget_org(org_id);
        tx.save(&user);
    }
    members.iter().for_each(|member| tx.discard(member.key()));
    tx.enqueue(Task::PurgeOrg { org_id });
    Ok(())
}
