//! A person's account, and the address that names it.

mod contacts;
mod factors;
mod grants;
mod identifiers;

use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use super::{
    Consent, Contact, Description, Device, Email, ErrandId, Factor, Grant, Id, Identifier,
    Identity, Metadata, MfaType, Name, OrgId, Passkey, PasswordHash, Phone, Profile, RecoveryHash,
    Session, SessionEntry, SessionId, Settings, Timestamp, UserId, Username,
};

/// Whatever decides how a person may sign in lives in this one item, so that one conditional write
/// orders any two changes to it.
#[derive(Clone, Serialize, Deserialize)]
pub struct User {
    pub id: UserId,
    pub email: Option<Email>,
    pub email_verified: bool,
    /// The phone that names the account. It is always proven, and so is an address beside it.
    pub login_phone: Option<Phone>,
    pub username: Option<Username>,
    /// The address or phone of the latest change that is still waiting for its proof.
    #[serde(rename = "pending_email")]
    pub pending_identifier: Option<Identifier>,
    /// What SES last reported of the address. Verifying an address clears it.
    pub mail_trouble: Option<MailTrouble>,
    pub disabled: bool,
    pub password: Option<StoredPassword>,
    /// Cognito still holds its password. Any password that is stored here ends that.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub old_pool: Option<PoolAccount>,
    /// It had a second factor in another system. Before it sets up a new one, it is sent a code.
    #[serde(default, skip_serializing_if = "std::ops::Not::not")]
    pub lost_factor: bool,
    pub epoch: Epoch,
    /// Oldest first.
    pub sessions: Vec<SessionEntry>,
    pub orgs: Vec<OrgId>,
    pub last_org: Option<OrgId>,
    /// The mail that carries the live invitation to an account that staff prepared.
    pub welcome: Option<ErrandId>,
    /// Staff made it inactive, so its first mail waits until it is enabled.
    #[serde(default, skip_serializing_if = "std::ops::Not::not")]
    pub greeting_owed: bool,
    /// Where that invitation leads afterwards.
    pub welcome_return_to: Option<url::Url>,
    /// The app's own, from that invitation.
    pub reference: Option<Name>,
    /// By staff and for staff.
    pub description: Option<Description>,
    pub mfa_required: bool,
    /// The kind of factor that staff demand. Any will do without it.
    pub mfa_type: Option<MfaType>,
    pub factors: Vec<Factor>,
    pub passkeys: Vec<Passkey>,
    pub recovery_codes: Vec<RecoveryHash>,
    pub identities: Vec<Identity>,
    pub contacts: Vec<Contact>,
    /// Least recently given first.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub grants: Vec<Grant>,
    pub profile: Profile,
    pub app_metadata: Option<Metadata>,
    pub consent: Option<Consent>,
    /// The gate asks for consent only where this is set, so that new terms shut nobody out.
    #[serde(default, skip_serializing_if = "std::ops::Not::not")]
    pub consent_pending: bool,
    pub inherited: Option<Inherited>,
    /// The organizations that they left while suspended. If they come back, they still are.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub suspended_from: Vec<OrgId>,
    /// When staff last lifted a disabling. Invitations that the person sent before stay dead.
    pub enabled_at: Option<Timestamp>,
    pub last_sign_in_at: Option<Timestamp>,
}

/// Who someone is in a Cognito user pool.
#[derive(Clone, Serialize, Deserialize)]
pub struct PoolAccount {
    pub username: String,
    pub sub: Option<String>,
}

/// What an account held when the owner of its address took it over. A stranger may have put it there.
#[derive(Clone, Serialize, Deserialize, JsonSchema)]
pub struct Inherited {
    pub since: Timestamp,
    pub profile: bool,
    pub organization_ids: Vec<OrgId>,
}

impl Inherited {
    /// None if it held nothing.
    pub fn from(user: &User, since: Timestamp) -> Option<Self> {
        let (profile, organization_ids) = (!user.profile.is_blank(), user.orgs.clone());
        Self { since, profile, organization_ids }.if_any()
    }

    pub fn without_profile(self) -> Option<Self> {
        Self { profile: false, ..self }.if_any()
    }

    fn if_any(self) -> Option<Self> {
        (self.profile || !self.organization_ids.is_empty()).then_some(self)
    }
}

#[derive(Clone, Copy, PartialEq, Eq, Serialize, Deserialize, JsonSchema)]
#[serde(rename_all = "lowercase")]
pub enum MailTrouble {
    Bounced,
    Complained,
}

#[derive(Clone, Serialize, Deserialize)]
pub struct StoredPassword {
    pub hash: PasswordHash,
    pub set_at: Timestamp,
    /// Newest first, and only as many as the history setting needs.
    pub previous: Vec<PasswordHash>,
}

/// A change of password or address begins a new epoch, as does disabling or a reset of the factors.
/// Links, codes and tickets work only in the epoch in which they were requested.
#[derive(Clone, Copy, Serialize, Deserialize)]
pub struct Epoch {
    pub number: u32,
    pub began_at: Timestamp,
}

impl User {
    /// Bounds what a login reads.
    pub const MAX_ORGS: usize = 100;
    pub const MAX_IDENTITIES: usize = 10;

    pub fn new(id: UserId, identifier: impl Into<Identifier>) -> Self {
        let mut user = Self {
            id,
            email: None,
            email_verified: false,
            login_phone: None,
            username: None,
            pending_identifier: None,
            mail_trouble: None,
            disabled: false,
            password: None,
            old_pool: None,
            lost_factor: false,
            epoch: Epoch { number: 0, began_at: id.created_at() },
            sessions: Vec::new(),
            orgs: Vec::new(),
            last_org: None,
            welcome: None,
            greeting_owed: false,
            welcome_return_to: None,
            reference: None,
            description: None,
            mfa_required: false,
            mfa_type: None,
            factors: Vec::new(),
            passkeys: Vec::new(),
            recovery_codes: Vec::new(),
            identities: Vec::new(),
            contacts: Vec::new(),
            grants: Vec::new(),
            profile: Profile::default(),
            app_metadata: None,
            consent: None,
            consent_pending: false,
            inherited: None,
            suspended_from: Vec::new(),
            enabled_at: None,
            last_sign_in_at: None,
        };
        user.set_identifier(identifier.into());
        user
    }

    pub fn is_staff(&self) -> bool {
        self.orgs.contains(&OrgId::PLATFORM)
    }

    pub fn password_hash(&self) -> Option<&PasswordHash> {
        self.password.as_ref().map(|password| &password.hash)
    }

    /// Emailed sign-in does not count: the operator can switch it off.
    pub fn has_way_in(&self) -> bool {
        self.password.is_some()
            || self.old_pool.is_some()
            || !self.identities.is_empty()
            || !self.passkeys.is_empty()
    }

    pub fn entry_of(&self, session: SessionId) -> Option<&SessionEntry> {
        self.sessions.iter().find(|entry| entry.covers(session))
    }

    /// Whether nothing that was done to the account has ended the session.
    pub fn keeps(&self, session: &Session) -> bool {
        let listed =
            self.entry_of(session.id).is_some_and(|entry| !(session.browser && entry.closed));
        listed && !self.disabled
    }

    /// Its id in the system that it came from.
    pub fn imported_id(&self) -> Option<String> {
        Metadata::object(self.app_metadata.as_ref()).get("imported_id")?.as_str().map(Into::into)
    }

    /// Notes a second factor of another system that could not come along.
    pub fn lose_factor(&mut self) {
        if !self.has_factor() {
            (self.mfa_required, self.lost_factor) = (true, true);
        }
    }

    pub fn password_expires_at(&self, settings: &Settings) -> Option<Timestamp> {
        Some(self.password.as_ref()?.set_at + settings.passwords.expiry?)
    }

    pub fn owes_consent(&self, settings: &Settings) -> bool {
        self.consent_pending && self.consent.is_none() && settings.sign_up.terms_version.is_some()
    }

    pub fn begin_epoch(&mut self, now: Timestamp) {
        self.epoch = Epoch { number: self.epoch.number.saturating_add(1), began_at: now };
        self.pending_identifier = None;
        self.factors.retain(|factor| factor.confirmed);
    }

    pub fn forget_org(&mut self, org: OrgId) {
        self.orgs.retain(|id| *id != org);
        self.last_org.take_if(|id| *id == org);
        self.inherited = self.inherited.take().and_then(|mut inherited| {
            inherited.organization_ids.retain(|id| *id != org);
            inherited.if_any()
        });
    }
}

/// The claim of one account on an address, a phone or a username.
#[derive(Clone, Serialize, Deserialize)]
pub struct Address {
    #[serde(rename = "email")]
    pub identifier: Identifier,
    pub user_id: UserId,
    /// Devices that have signed in, oldest first. They are kept at the account's first identifier,
    /// because login must know whose failures to count before it reads the account.
    pub devices: Vec<Device>,
}

impl Address {
    const MAX_DEVICES: usize = 10;

    pub fn remember(&mut self, device: Device) {
        self.devices.push(device);
        self.devices.drain(..self.devices.len().saturating_sub(Self::MAX_DEVICES));
    }
}
