//! What the table keeps of links and codes: never the secret itself.

use std::fmt;

use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use super::settings::ProofForm;
use super::{
    ContactId, Destination, ErrandId, FactorId, Identifier, InviteId, KeyedHash, OrgId, Phone,
    Problem, Result, SessionId, Settings, TicketId, Timestamp, User, UserId,
};

/// An emailed link or code.
#[derive(Clone, Serialize, Deserialize)]
pub struct Proof {
    /// The outbox item that it was minted for.
    pub errand: ErrandId,
    pub form: ProofForm,
    pub purpose: Purpose,
    /// What a challenge is for. `identifier` is then the account's first, wherever the code went.
    pub target: Option<Target>,
    #[serde(rename = "email")]
    pub identifier: Identifier,
    /// Where a contact's code went. It verifies no value that the contact has been given since.
    pub sent_to: Option<Destination>,
    /// Set for a reset that went to a contact. It works only while that phone may reset the password.
    pub reset_phone: Option<Phone>,
    pub subject: Subject,
    pub hash: KeyedHash,
    pub expires_at: Timestamp,
    /// Guesses at a challenge. Those that a stranger can make have an item of their own.
    pub wrong_tries: u32,
    /// A spent proof stays, so that a redelivered mail cannot revive it.
    pub spent: bool,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize, JsonSchema)]
#[serde(rename_all = "kebab-case")]
pub enum Purpose {
    VerifyEmail,
    ChangeEmail,
    ResetPassword,
    Invitation,
    SignIn,
    Challenge,
}

impl Purpose {
    /// Names the route that takes the proof. An address has one live code per route.
    pub fn route(self) -> &'static str {
        match self {
            Self::VerifyEmail | Self::ChangeEmail => "verify",
            Self::ResetPassword => "reset",
            Self::Invitation => "invite",
            Self::SignIn => "sign-in",
            Self::Challenge => "challenge",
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

/// What a code that is sent to someone already known will confirm.
#[derive(Clone, Copy, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum Target {
    Enrolment(FactorId),
    Factor(FactorId, Asker),
    Contact(ContactId),
    /// For a person with neither a factor nor a password.
    StepUp(SessionId),
    /// Before the setup of a factor in place of one that an import left behind.
    Setup(TicketId),
}

/// The sign-in or session that asked for a code or a passkey challenge. No other can answer it.
#[derive(Clone, Copy, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum Asker {
    Ticket(TicketId),
    Session(SessionId),
}

impl fmt::Display for Asker {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        match self {
            Self::Ticket(id) => id.fmt(f),
            Self::Session(id) => id.fmt(f),
        }
    }
}

/// Where the code goes. Each such place has one live code and one cooldown, whoever asks.
impl fmt::Display for Target {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        match self {
            Self::Enrolment(id) | Self::Factor(id, _) => id.fmt(f),
            Self::Contact(id) => id.fmt(f),
            Self::StepUp(_) => f.write_str("step-up"),
            Self::Setup(_) => f.write_str("setup"),
        }
    }
}

impl Proof {
    pub fn is_guessable(&self, settings: &Settings) -> bool {
        !self.spent && self.wrong_tries < settings.proofs.code_tries
    }

    pub fn require_unspent(&self) -> Result<()> {
        if self.spent { Err(Problem::BAD_PROOF) } else { Ok(()) }
    }
}
