//! Tells a page what a link is for and whether it still works. It spends nothing.

use serde::Serialize;
use shared::domain::{Email, Name, Proof, Purpose, Slug, Subject, Timestamp};
use shared::http::{Api, Json, Public};
use shared::keys::Secret::Pepper;
use shared::{Call, Result, form};

pub fn api() -> Api {
    Api::new("inspect-link", &[Pepper]).post("/v1/auth/inspect-link", inspect_link)
}

form! {
    struct Inspection { token: String }
}

#[derive(Serialize)]
struct Link {
    kind: Purpose,
    expires_at: Timestamp,
    #[serde(flatten)]
    invitation: Option<InvitationPreview>,
}

#[derive(Serialize)]
struct InvitationPreview {
    email: Email,
    org_name: Option<Name>,
    roles: Vec<Slug>,
    staff: bool,
    account_exists: bool,
}

async fn inspect_link(call: Call, _: Public, form: Inspection) -> Result<Json<Link>> {
    let proof = call.inspect_link(&form.token).await?;
    proof.require_unspent()?;
    let invitation = match proof.purpose {
        Purpose::Invitation => Some(preview(&call, &proof).await?),
        Purpose::VerifyEmail => call.mailbox_of(&proof).await.map(|_| None)?,
        _ => call.account_of(&proof).await.map(|_| None)?,
    };
    Ok(Json(Link { kind: proof.purpose, expires_at: proof.expires_at, invitation }))
}

async fn preview(call: &Call, proof: &Proof) -> Result<InvitationPreview> {
    let email = proof.email.clone();
    if let Subject::Account { .. } = proof.subject {
        call.welcome_of(proof).await?;
        return Ok(InvitationPreview {
            email,
            org_name: None,
            roles: Vec::new(),
            staff: false,
            account_exists: false,
        });
    }
    let live = call.invitation_of(proof).await?;
    Ok(InvitationPreview {
        account_exists: call.mailbox(&email).await?.proven_user().is_some(),
        email,
        org_name: Some(live.org.name.clone()),
        roles: live.roles.into_iter().map(|role| role.slug).collect(),
        staff: live.org.is_platform(),
    })
}
