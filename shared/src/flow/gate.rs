//! The sign-in gate. Every way in ends here, and nothing else can open a session.

use serde::Serialize;

use super::{Call, Standing, TokenPair, Transaction};
use crate::domain::settings::Verification;
use crate::domain::{
    Email, Entry, Method, Name, OrgId, Problem, Result, SessionId, Slug, Step, User, UserId,
};
use crate::table::{Stored, key};

const ORGS_IN_ANSWER: usize = 20;

#[derive(Serialize)]
#[serde(tag = "status", rename_all = "snake_case")]
pub enum SignIn {
    SignedIn(Box<Admitted>),
}

#[derive(Serialize)]
pub struct Admitted {
    #[serde(flatten)]
    tokens: TokenPair,
    user: UserSummary,
    session: SessionSummary,
    active_org: Option<OrgSummary>,
    organizations: Vec<OrgSummary>,
}

#[derive(Serialize)]
struct UserSummary {
    id: UserId,
    email: Option<Email>,
    email_verified: bool,
    name: Option<String>,
}

#[derive(Serialize)]
struct SessionSummary {
    id: SessionId,
}

#[derive(Serialize)]
pub struct OrgSummary {
    id: OrgId,
    slug: Slug,
    name: Name,
    kind: Option<Name>,
    roles: Vec<Slug>,
}

impl From<&Standing> for OrgSummary {
    fn from(standing: &Standing) -> Self {
        let org = &standing.org;
        let (slug, name, kind) = (org.slug.clone(), org.name.clone(), org.kind.clone());
        Self { id: org.id, slug, name, kind, roles: standing.role_slugs() }
    }
}

impl Transaction<'_> {
    /// Judges someone who has shown `entry`'s evidence, and commits this transaction with the
    /// outcome: a session, or a ticket for the step that is still owed. A refusal commits nothing.
    pub async fn sign_in(mut self, user: Stored<User>, entry: Entry) -> Result<SignIn> {
        let call = self.call;
        call.require_usable(&user)?;
        let (standings, dead_sessions) = self.survey(&user, &entry).await?;

        let expired =
            user.password_expires_at(&call.settings).is_some_and(|expiry| expiry <= call.now);
        if expired && entry.evidence.has(Method::Password) {
            let lifetime = call.settings.passwords.change_token_lifetime;
            let token = self.issue_ticket(&user, Step::ChangePassword, entry, lifetime).await?;
            self.commit().await?;
            return Err(Problem::PasswordExpired { change_token: token.into() });
        }

        let admitted = self.let_in(user, entry, &standings, &dead_sessions).await?;
        self.commit().await?;
        Ok(SignIn::SignedIn(Box::new(admitted)))
    }

    /// In one round trip: the person's organizations, and which of their sessions have run out.
    async fn survey(
        &mut self,
        user: &User,
        entry: &Entry,
    ) -> Result<(Vec<Standing>, Vec<SessionId>)> {
        let call = self.call;
        // Dead sessions matter only when a live one would otherwise be pushed out.
        let crowded = user.sessions.len() >= call.settings.sessions.max;
        let ids: Vec<_> =
            user.sessions.iter().map(|session| session.id).filter(|_| crowded).collect();
        let lookup = (
            user.orgs.iter().map(|org| Standing::keys(*org, user.id)).collect::<Vec<_>>(),
            ids.iter().map(|id| key::session(user.id, *id)).collect::<Vec<_>>(),
            entry.device.as_ref().map(|_| key::address(&user.email)),
        );
        let (orgs, sessions, address) = call.table.get_after(self, lookup).await?;

        if let (Some(mut address), Some(device)) = (address, &entry.device)
            && !address.devices.contains(device)
        {
            address.remember(device.clone());
            self.save(&address);
        }
        let live: Vec<_> = (sessions.into_iter().flatten())
            .filter(|session| session.is_live(&call.settings.sessions, call.now))
            .map(|session| session.id)
            .collect();
        let standings = orgs.into_iter().filter_map(|found| Standing::new(found, &call.settings));
        Ok((standings.collect(), ids.into_iter().filter(|id| !live.contains(id)).collect()))
    }

    async fn let_in(
        &mut self,
        mut user: Stored<User>,
        entry: Entry,
        standings: &[Standing],
        dead_sessions: &[SessionId],
    ) -> Result<Admitted> {
        let last_used = standings.iter().find(|standing| Some(standing.org.id) == user.last_org);
        let active = last_used.or(standings.first().filter(|_| standings.len() == 1));
        let active_id = active.map(|standing| standing.org.id);
        let (session, refresh_token) =
            self.open_session(&mut user, entry, active_id, dead_sessions).await?;
        Ok(Admitted {
            tokens: self
                .call
                .access_token(&user, &session, active)
                .await?
                .paired_with(&refresh_token),
            user: UserSummary {
                id: user.id,
                email: Some(user.email.clone()),
                email_verified: user.email_verified,
                name: user.profile.display_name(),
            },
            session: SessionSummary { id: session.id },
            active_org: active.map(OrgSummary::from),
            organizations: standings.iter().take(ORGS_IN_ANSWER).map(OrgSummary::from).collect(),
        })
    }
}

impl Call {
    fn require_usable(&self, user: &User) -> Result<()> {
        if user.disabled {
            Err(Problem::AccountDisabled)
        } else if !user.email_verified
            && self.settings.sign_up.verification == Verification::Required
        {
            Err(Problem::EmailUnverified)
        } else {
            Ok(())
        }
    }
}
