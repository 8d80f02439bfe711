//! One-minute codes, which carry a sign-in through a redirect.

use serde::{Deserialize, Serialize};

use super::{
    Approval, CodeChallenge, KeyedHash, SessionId, SsoAssertion, TicketId, Timestamp, UserId,
    Vouched,
};

/// What a one-minute code stands for.
#[derive(Clone, Serialize, Deserialize)]
pub struct Handover {
    pub id: TicketId,
    pub hash: KeyedHash,
    pub code_challenge: CodeChallenge,
    pub parcel: Parcel,
    pub expires_at: Timestamp,
}

#[derive(Clone, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum Parcel {
    Vouched(Box<Vouched>),
    Session {
        user_id: UserId,
        session_id: SessionId,
        generation: u32,
    },
    /// An app session, to be derived from this browser's.
    App(Approval),
    Sso(Box<SsoAssertion>),
}
