//! Accepts an invitation. It admits one person, at the invited address, and verifies that address.

use serde::Serialize;
use shared::domain::{Entry, Flaw, Method, Name, Newcomer, Profile, Purpose, Subject, User};
use shared::flow::{LiveInvitation, Mailbox, Presented, SignIn, Transaction};
use shared::http::views::OrgView;
use shared::http::{Api, Consents, Created, Either, Introduction, Json, NewPassword, SignedIn};
use shared::keys::Secret::{Pepper, PublicKeys, SigningKeys};
use shared::table::Stored;
use shared::{Call, Problem, Result, form};

pub fn api() -> Api {
    Api::new("accept-invite", &[Pepper, PublicKeys, SigningKeys])
        .post("/v1/auth/accept-invite", accept_invite)
}

form! {
    struct Acceptance {
        token: String,
        /// For a new account.
        password: Option<NewPassword>,
        profile: Introduction,
        consents: Consents,
        /// The app's own reference, kept on the membership.
        reference: Option<Name>,
    }
}

#[derive(Serialize)]
struct Joined {
    organization: OrgView,
}

type Answer = Either<Created<SignIn>, Json<Joined>>;

async fn accept_invite(call: Call, me: Option<SignedIn>, form: Acceptance) -> Result<Answer> {
    let proof = call.check_proof(Purpose::Invitation, &Presented::Link(form.token.clone())).await?;
    // Staff can also invite to the app alone, by preparing an account.
    let (mailbox, invitation) = match proof.subject {
        Subject::Account { .. } => (call.welcome_of(&proof).await?, None),
        Subject::Invitation { .. } => {
            let invitation = call.invitation_of(&proof).await?;
            (call.mailbox(&proof.email).await?, Some(invitation))
        }
    };

    let mut tx = call.transaction();
    tx.spend(proof)?;
    match (me, invitation) {
        (Some(me), Some(invitation)) if me.user.email == mailbox.email => {
            join(tx, me.user, &mailbox, invitation, form).await.map(Either::Right)
        }
        (Some(_), _) => Err(Problem::SignInRequired),
        (None, invitation) => sign_up(&call, tx, mailbox, invitation, form).await.map(Either::Left),
    }
}

async fn join(
    mut tx: Transaction<'_>,
    mut user: Stored<User>,
    mailbox: &Mailbox,
    mut invitation: LiveInvitation,
    form: Acceptance,
) -> Result<Json<Joined>> {
    if !user.email_verified {
        tx.mark_verified(&mut user, mailbox);
    }
    tx.accept(&mut invitation, &mut user, form.reference)?;
    tx.commit().await?;
    Ok(Json(Joined { organization: OrgView::new(&invitation.org, &invitation.roles) }))
}

async fn sign_up(
    call: &Call,
    mut tx: Transaction<'_>,
    mailbox: Mailbox,
    invitation: Option<LiveInvitation>,
    form: Acceptance,
) -> Result<Created<SignIn>> {
    let password = match (form.password, mailbox.user.as_deref()) {
        (_, Some(user)) if user.email_verified => return Err(Problem::SignInRequired),
        (None, Some(user)) if user.password.is_some() => return Err(Problem::SignInRequired),
        (None, _) => return Err(Flaw::REQUIRED.in_field("password")),
        (Some(NewPassword(password)), _) => password,
    };
    let consent = form.consents.require(call)?;
    let hash = call.vet_and_hash(&password, &mailbox.email, None).await?;
    let prepared = match &invitation {
        Some(live) => live.invitation.profile.clone(),
        None => mailbox.user.as_ref().map_or_else(Profile::default, |user| user.profile.clone()),
    };
    let newcomer = Newcomer { profile: form.profile.0.or(prepared), consent, org: None };

    let mut user = tx.admit(mailbox, Some(hash), newcomer).await?;
    if let Some(mut invitation) = invitation {
        tx.accept(&mut invitation, &mut user, form.reference)?;
        user.last_org = Some(invitation.org.id);
        tx.save(&user);
    }
    Ok(Created(tx.sign_in(user, Entry::by(Method::Mailbox)).await?))
}
