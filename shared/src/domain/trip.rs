//! A trip to an OpenID Connect provider and back, and what the provider said.

use serde::{Deserialize, Serialize};

use super::{
    CodeChallenge, Email, ErrandId, Identity, KeyedHash, Newcomer, Profile, SessionId, Slug,
    TicketId, Timestamp, UserId,
};

/// Where the browser goes in the end, and who alone can use the code that it takes along.
#[derive(Clone, Serialize, Deserialize)]
pub struct WayBack {
    pub return_to: url::Url,
    pub code_challenge: CodeChallenge,
}

#[derive(Clone, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum Intent {
    Login,
    /// `invitation` names a link whose secret was shown at the start.
    Register {
        newcomer: Box<Newcomer>,
        invitation: Option<ErrandId>,
    },
    Link {
        user_id: UserId,
        session_id: SessionId,
    },
}

/// A trip to a provider that is under way. Its token is the `state`.
#[derive(Clone, Serialize, Deserialize)]
pub struct Trip {
    pub id: TicketId,
    pub hash: KeyedHash,
    pub provider: Slug,
    pub intent: Intent,
    pub way_back: WayBack,
    pub expires_at: Timestamp,
}

/// A nonce that a native app gives to a provider's SDK, and gets back inside an ID token.
#[derive(Clone, Serialize, Deserialize)]
pub struct Nonce {
    pub id: TicketId,
    pub hash: KeyedHash,
    pub provider: Slug,
    pub intent: Intent,
    pub code_challenge: CodeChallenge,
    pub expires_at: Timestamp,
}

/// What a provider said of someone, and what they set out to do.
#[derive(Clone, Serialize, Deserialize)]
pub struct Vouched {
    pub identity: Identity,
    /// Only if the provider is trusted for addresses, and says that it verified this one.
    pub proven_email: Option<Email>,
    pub profile: Profile,
    pub intent: Intent,
}
