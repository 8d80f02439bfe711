//! What the table keeps of links, codes and tickets: never the secret itself.

use serde::{Deserialize, Serialize};

use super::settings::ProofForm;
use super::{
    Device, Email, ErrandId, Evidence, InviteId, OrgId, Problem, Result, TicketId, Timestamp, User,
    UserId,
};

/// A digest that is worthless without the pepper that `key` names.
#[derive(Clone, Serialize, Deserialize)]
pub struct KeyedHash {
    pub(crate) key: String,
    pub(crate) hash: String,
}

/// An emailed link or code.
#[derive(Clone, Serialize, Deserialize)]
pub struct Proof {
    /// The outbox item that it was minted for.
    pub errand: ErrandId,
    pub form: ProofForm,
    pub purpose: Purpose,
    pub email: Email,
    pub subject: Subject,
    pub hash: KeyedHash,
    pub expires_at: Timestamp,
    pub wrong_tries: u32,
    /// A spent proof stays, so that a redelivered mail cannot revive it.
    pub spent: bool,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub enum Purpose {
    VerifyEmail,
    ChangeEmail,
    ResetPassword,
    Invitation,
}

impl Purpose {
    /// Names the route that takes the proof. An address has one live code per route.
    pub fn route(self) -> &'static str {
        match self {
            Self::VerifyEmail | Self::ChangeEmail => "verify",
            Self::ResetPassword => "reset",
            Self::Invitation => "invite",
        }
    }
}

#[derive(Clone, Copy, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum Subject {
    Account { user_id: UserId, epoch: u32 },
    Invitation { org_id: OrgId, invite_id: InviteId },
}

impl Subject {
    pub fn account(user: &User) -> Self {
        Self::Account { user_id: user.id, epoch: user.epoch.number }
    }

    /// The account that a pending sign-up will become.
    pub fn future_account(user_id: UserId) -> Self {
        Self::Account { user_id, epoch: 0 }
    }
}

impl Proof {
    pub fn require_unspent(&self) -> Result<()> {
        if self.spent { Err(Problem::BAD_PROOF) } else { Ok(()) }
    }
}

/// A sign-in that the gate has put on hold. Its bearer may take one next step, once.
#[derive(Clone, Serialize, Deserialize)]
pub struct Ticket {
    pub id: TicketId,
    pub step: Step,
    pub user_id: UserId,
    pub epoch: u32,
    pub entry: Entry,
    pub hash: KeyedHash,
    pub expires_at: Timestamp,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum Step {
    ChangePassword,
}

/// What a way in hands to the sign-in gate.
#[derive(Clone, Serialize, Deserialize)]
pub struct Entry {
    pub evidence: Evidence,
    pub device: Option<Device>,
}

impl Entry {
    pub fn by(evidence: impl Into<Evidence>) -> Self {
        Self { evidence: evidence.into(), device: None }
    }
}
