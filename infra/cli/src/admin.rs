//! Invites staff. There is no default account, so this is how the first one comes to be.

use serde_json::json;
use shared::domain::{Email, Invitation, Org, OrgId, RoleName};
use shared::table::{Stored, key};
use shared::{Call, Result};

use crate::{Deployment, Error, Report};

#[derive(clap::Subcommand)]
pub enum Verb {
    /// Mails an invitation to the platform organization.
    Invite {
        email: Email,
        /// A role's id or slug.
        #[arg(long, default_value = "owner")]
        role: RoleName,
    },
}

pub async fn run(
    deployment: &Deployment,
    Verb::Invite { email, role }: Verb,
) -> Result<Report, Error> {
    let invitation = deployment.call().until_settled(|call| invite(call, &email, &role)).await?;
    let Invitation { id, expires_at, .. } =
        invitation.ok_or("the platform organization has no such role")?;
    Ok(Report::new(
        format!("Invited {email}. The link in the mail works until {expires_at}."),
        json!({ "invite_id": id, "email": email, "expires_at": expires_at }),
    ))
}

async fn invite(call: Call, email: &Email, role: &RoleName) -> Result<Option<Invitation>> {
    let platform = call
        .table
        .get(key::org(OrgId::PLATFORM))
        .await?
        .unwrap_or_else(|| Stored::new(Org::platform()));
    let Some(role) = platform.roles(&call.settings).into_iter().find(|own| role.means(own)) else {
        return Ok(None);
    };
    let mut tx = call.transaction();
    tx.save(&platform);
    let invitation =
        tx.invite(platform.id, email.clone(), vec![role.id], None, Default::default()).await?;
    tx.commit().await.and(Ok(Some(invitation)))
}
