//! What the table keeps of links, codes and tickets: never the secret itself.

use std::fmt;
use std::net::IpAddr;

use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use super::settings::ProofForm;
use super::{
    ContactId, Destination, Device, ErrandId, Evidence, FactorId, Identifier, Identity, InviteId,
    Method, OrgId, OrgWish, Phone, Problem, Result, SessionId, Settings, SsoOrigin, TicketId,
    Timestamp, User, UserId,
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

impl User {
    /// Whether a factor that is set up now would be a stolen password's for the taking.
    pub fn owes_email_code(&self, evidence: &Evidence) -> bool {
        self.lost_factor && !self.has_factor() && !evidence.has(Method::Mailbox)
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
    /// Its bearer must show a code from the account's mailbox before they set up a factor.
    #[serde(default, skip_serializing_if = "std::ops::Not::not")]
    pub owes_email_code: bool,
    pub ip: Option<IpAddr>,
    pub user_agent: Option<String>,
    pub hash: KeyedHash,
    pub expires_at: Timestamp,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum Step {
    SecondFactor,
    Setup,
    ChangePassword,
}

/// What a way in hands to the sign-in gate.
#[derive(Clone, Serialize, Deserialize)]
pub struct Entry {
    pub evidence: Evidence,
    pub device: Option<Device>,
    /// An identity that joins the account if the sign-in succeeds.
    pub identity: Option<Identity>,
    /// The organization that someone who has an account already set out to join or to found.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub wish: Option<OrgWish>,
    /// The connection through which it came.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub sso: Option<SsoOrigin>,
    /// Whether the request accepted the terms and the privacy policy.
    #[serde(skip)]
    pub consented: bool,
}

impl Entry {
    pub fn and(self, method: Method) -> Self {
        Self { evidence: self.evidence.and(method), ..self }
    }

    /// A later step names the device if the first did not.
    pub fn on(self, device: Option<Device>) -> Self {
        Self { device: self.device.or(device), ..self }
    }

    pub fn by(evidence: impl Into<Evidence>) -> Self {
        Self {
            evidence: evidence.into(),
            device: None,
            identity: None,
            wish: None,
            sso: None,
            consented: false,
        }
    }
}
