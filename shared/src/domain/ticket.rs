//! Sign-ins that wait for one more step.

use std::net::IpAddr;

use serde::{Deserialize, Serialize};

use super::{
    Device, Evidence, Identity, KeyedHash, Method, OrgWish, SsoOrigin, TicketId, Timestamp, UserId,
};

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
