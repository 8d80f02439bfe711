//! Where each item lives, and how long. These shapes are released: they change only by migration.

use std::time::Duration;

use super::list::{List, shard};
use super::search::Listing;
use super::{Item, Key, Parked, RawKey, Searchable};
use crate::crypto::digest;
use crate::domain::settings::ProofForm;
use crate::domain::*;

/// How long an expired secret is kept, so that its holder can be told that it expired.
pub(super) const AFTERLIFE: Duration = Duration::from_hours(7 * 24);

pub(super) const OUTBOX: &str = "OUTBOX";

/// Keys hold an address's digest, which keeps addresses out of the stream and of AWS's metrics.
pub(super) fn mailbox(identifier: impl Into<Identifier>) -> String {
    format!("ADDRESS#{}", digest(identifier.into().canonical()))
}

fn in_user<T>(id: UserId, sk: impl Into<String>) -> Key<T> {
    Key::new(format!("USER#{id}"), sk)
}

pub(super) fn in_org<T>(id: OrgId, sk: impl Into<String>) -> Key<T> {
    Key::new(org_partition(id), sk)
}

pub(super) fn org_partition(id: OrgId) -> String {
    format!("ORG#{id}")
}

pub fn user(id: UserId) -> Key<User> {
    in_user(id, "USER")
}

pub fn users() -> List<User, UserId> {
    List::sharded_index("USERS")
}

impl Item for User {
    fn key(&self) -> Key<Self> {
        user(self.id)
    }

    /// A reader of format 1 would drop a phone or a username, and leave the claim on it behind.
    /// It would also let a password alone replace a lost factor.
    fn format(&self) -> u32 {
        let named = self.login_phone.is_some() || self.username.is_some();
        if named || self.lost_factor { 2 } else { 1 }
    }

    fn index_key(&self) -> Option<RawKey> {
        Some(RawKey { pk: shard("USERS", self.id), sk: self.id.to_string() })
    }

    fn listing(&self) -> Option<Listing> {
        Some(Listing::new::<Self>(self.id, self.terms()))
    }
}

impl Searchable for User {
    const INDEX: &str = "USER_TERMS";
    const SK: &str = "USER";
}

pub fn session(user: UserId, id: SessionId) -> Key<Session> {
    in_user(user, format!("SESSION#{id}"))
}

impl Item for Session {
    fn key(&self) -> Key<Self> {
        session(self.user_id, self.id)
    }

    /// A reader of format 1 would take a third party's session for one of the operator's own app.
    fn format(&self) -> u32 {
        let derived = self.parent.is_some() || self.authorization.is_some();
        if self.browser || derived || self.sso.is_some() { 2 } else { 1 }
    }

    fn ttl(&self) -> Option<Timestamp> {
        Some(self.expires_at + AFTERLIFE)
    }
}

pub fn address(identifier: impl Into<Identifier>) -> Key<Address> {
    Key::new(mailbox(identifier), "ACCOUNT")
}

impl Item for Address {
    fn key(&self) -> Key<Self> {
        address(&self.identifier)
    }
}

pub fn sign_up(identifier: impl Into<Identifier>) -> Key<SignUp> {
    Key::new(mailbox(identifier), "SIGNUP")
}

impl Item for SignUp {
    fn key(&self) -> Key<Self> {
        sign_up(&self.identifier)
    }

    fn ttl(&self) -> Option<Timestamp> {
        Some(self.expires_at + AFTERLIFE)
    }
}

pub fn link(id: ErrandId) -> Key<Proof> {
    Key::new(format!("LINK#{id}"), "LINK")
}

pub fn code(
    identifier: impl Into<Identifier>,
    purpose: Purpose,
    target: Option<Target>,
) -> Key<Proof> {
    let slot = target.map_or_else(|| purpose.route().into(), |target| target.to_string());
    Key::new(mailbox(identifier), format!("CODE#{slot}"))
}

impl Item for Proof {
    fn key(&self) -> Key<Self> {
        match self.form {
            ProofForm::Link => link(self.errand),
            ProofForm::Code => code(&self.identifier, self.purpose, self.target),
        }
    }

    fn ttl(&self) -> Option<Timestamp> {
        Some(self.expires_at + AFTERLIFE)
    }
}

pub fn ticket(id: TicketId) -> Key<Ticket> {
    Key::new(format!("TICKET#{id}"), "TICKET")
}

impl Item for Ticket {
    fn key(&self) -> Key<Self> {
        ticket(self.id)
    }

    fn ttl(&self) -> Option<Timestamp> {
        Some(self.expires_at + AFTERLIFE)
    }
}

pub fn trip(id: TicketId) -> Key<Trip> {
    Key::new(format!("TICKET#{id}"), "TRIP")
}

impl Item for Trip {
    fn key(&self) -> Key<Self> {
        trip(self.id)
    }

    fn ttl(&self) -> Option<Timestamp> {
        Some(self.expires_at + AFTERLIFE)
    }
}

pub fn nonce(id: TicketId) -> Key<Nonce> {
    Key::new(format!("TICKET#{id}"), "NONCE")
}

impl Item for Nonce {
    fn key(&self) -> Key<Self> {
        nonce(self.id)
    }

    fn ttl(&self) -> Option<Timestamp> {
        Some(self.expires_at + AFTERLIFE)
    }
}

pub fn handover(id: TicketId) -> Key<Handover> {
    Key::new(format!("TICKET#{id}"), "HANDOVER")
}

impl Item for Handover {
    fn key(&self) -> Key<Self> {
        handover(self.id)
    }

    fn ttl(&self) -> Option<Timestamp> {
        Some(self.expires_at + AFTERLIFE)
    }
}

pub fn ceremony(challenge_digest: &str) -> Key<Ceremony> {
    Key::new(format!("CEREMONY#{challenge_digest}"), "CEREMONY")
}

impl Item for Ceremony {
    fn key(&self) -> Key<Self> {
        ceremony(&self.challenge_digest)
    }

    fn ttl(&self) -> Option<Timestamp> {
        Some(self.expires_at + AFTERLIFE)
    }
}

pub fn identity(external: &ExternalId) -> Key<IdentityClaim> {
    Key::new(
        format!("IDENTITY#{}#{}", digest(&external.issuer), digest(&external.subject)),
        "IDENTITY",
    )
}

impl Item for IdentityClaim {
    fn key(&self) -> Key<Self> {
        identity(&self.external)
    }
}

fn phone_partition(phone: &Phone) -> String {
    format!("PHONE#{}", digest(phone.as_str()))
}

pub fn phone_holder(phone: &Phone, user: UserId) -> Key<PhoneHolder> {
    Key::new(phone_partition(phone), format!("HOLDER#{user}"))
}

pub fn phone_holders(phone: &Phone) -> List<PhoneHolder, UserId> {
    List::partition(phone_partition(phone), "HOLDER#").newest_first()
}

impl Item for PhoneHolder {
    fn key(&self) -> Key<Self> {
        phone_holder(&self.phone, self.user_id)
    }
}

pub fn org(id: OrgId) -> Key<Org> {
    in_org(id, "ORG")
}

pub fn orgs() -> List<Org, OrgId> {
    List::sharded_index("ORGS")
}

impl Item for Org {
    fn key(&self) -> Key<Self> {
        org(self.id)
    }

    /// A reader of format 1 would let any session in.
    fn format(&self) -> u32 {
        if self.required_connections.is_empty() { 1 } else { 2 }
    }

    fn index_key(&self) -> Option<RawKey> {
        Some(RawKey { pk: shard("ORGS", self.id), sk: self.id.to_string() })
    }

    fn listing(&self) -> Option<Listing> {
        Some(Listing::new::<Self>(self.id, self.terms()))
    }
}

impl Searchable for Org {
    const INDEX: &str = "ORG_TERMS";
    const SK: &str = "ORG";
}

pub fn slug(slug: &Slug) -> Key<SlugClaim> {
    Key::new(format!("SLUG#{slug}"), "SLUG")
}

impl Item for SlugClaim {
    fn key(&self) -> Key<Self> {
        slug(&self.slug)
    }
}

pub fn member(org: OrgId, user: UserId) -> Key<Membership> {
    in_org(org, format!("MEMBER#{user}"))
}

pub fn members(org: OrgId) -> List<Membership, UserId> {
    List::partition(org_partition(org), "MEMBER#")
}

impl Item for Membership {
    fn key(&self) -> Key<Self> {
        member(self.org_id, self.user_id)
    }
}

pub fn role_holders(org: OrgId, role: RoleId) -> List<RoleHolder, UserId> {
    List::partition(org_partition(org), format!("HOLDER#{role}#"))
}

impl Item for RoleHolder {
    fn key(&self) -> Key<Self> {
        in_org(self.org_id, format!("HOLDER#{}#{}", self.role_id, self.user_id))
    }
}

pub fn invitation(org: OrgId, id: InviteId) -> Key<Invitation> {
    in_org(org, format!("INVITE#{id}"))
}

pub fn invitations(org: OrgId) -> List<Invitation, InviteId> {
    List::partition(org_partition(org), "INVITE#")
}

impl Item for Invitation {
    fn key(&self) -> Key<Self> {
        invitation(self.org_id, self.id)
    }

    fn ttl(&self) -> Option<Timestamp> {
        Some(self.expires_at + AFTERLIFE)
    }
}

pub fn invitee(org: OrgId, email: &Email) -> Key<Invitee> {
    in_org(org, format!("INVITEE#{}", digest(email.as_str())))
}

impl Item for Invitee {
    fn key(&self) -> Key<Self> {
        invitee(self.org_id, &self.email)
    }

    fn ttl(&self) -> Option<Timestamp> {
        Some(self.expires_at + AFTERLIFE)
    }
}

pub fn errand(id: ErrandId) -> Key<Errand> {
    Key::new(format!("{OUTBOX}#{id}"), OUTBOX)
}

pub fn errand_id(key: &Key<Errand>) -> Option<ErrandId> {
    key.0.pk.split_once('#')?.1.parse().ok()
}

impl Item for Errand {
    fn key(&self) -> Key<Self> {
        errand(self.id)
    }

    fn index_key(&self) -> Option<RawKey> {
        Some(RawKey { pk: shard(OUTBOX, self.id), sk: self.due_at.to_string() })
    }

    fn ttl(&self) -> Option<Timestamp> {
        Some(self.requested_at() + Self::MAX_AGE)
    }
}

pub fn user_events(id: UserId) -> List<Event, EventId> {
    List::partition(format!("EVENTS#{id}"), "").newest_first()
}

pub fn org_events(id: OrgId) -> List<Event, EventId> {
    List::index(format!("EVENTS#{id}")).newest_first()
}

impl Item for Event {
    fn key(&self) -> Key<Self> {
        let owner = self.what.subject_id.map_or_else(|| self.id.to_string(), |id| id.to_string());
        Key::new(format!("EVENTS#{owner}"), self.id.to_string())
    }

    fn index_key(&self) -> Option<RawKey> {
        let org = self.what.organization_id?;
        Some(RawKey { pk: format!("EVENTS#{org}"), sk: self.id.to_string() })
    }

    fn ttl(&self) -> Option<Timestamp> {
        Some(self.expires_at)
    }
}

pub fn tally(day: Day, part: u8) -> Key<Tally> {
    Key::new(format!("TALLY#{part}"), format!("DAY#{}", day.0))
}

impl Item for Tally {
    fn key(&self) -> Key<Self> {
        tally(self.day, self.part)
    }

    fn ttl(&self) -> Option<Timestamp> {
        Some(Day(self.day.0 + Self::DAYS + 1).start())
    }
}

pub fn parked_events() -> List<Parked, EventId> {
    List::partition(Parked::PARTITION.into(), "")
}

/// The key that a record of the table's stream names. The stream's filter decides its type.
pub fn from_stream<T: Item>(record: &serde_json::Value) -> Option<Key<T>> {
    let part = |name| record.pointer(&format!("/dynamodb/Keys/{name}/S"))?.as_str();
    Some(Key::new(part("pk")?, part("sk")?))
}

pub fn client(id: ClientId) -> Key<Client> {
    Key::new(format!("CLIENT#{id}"), "CLIENT")
}

/// An organization's machines, or else all other clients.
pub fn clients(org: Option<OrgId>) -> List<Client, ClientId> {
    org.map_or_else(|| List::sharded_index("CLIENTS"), |org| List::index(format!("CLIENTS#{org}")))
}

impl Item for Client {
    fn key(&self) -> Key<Self> {
        client(self.id)
    }

    /// Anyone can register a client. It is listed once someone has consented to it.
    fn index_key(&self) -> Option<RawKey> {
        let pk =
            self.org_id.map_or_else(|| shard("CLIENTS", self.id), |org| format!("CLIENTS#{org}"));
        self.expires_at.is_none().then(|| RawKey { pk, sk: self.id.to_string() })
    }

    fn ttl(&self) -> Option<Timestamp> {
        self.expires_at
    }
}

pub fn authorization_code(id: TicketId) -> Key<AuthorizationCode> {
    Key::new(format!("TICKET#{id}"), "AUTHORIZATION")
}

impl Item for AuthorizationCode {
    fn key(&self) -> Key<Self> {
        authorization_code(self.id)
    }

    fn ttl(&self) -> Option<Timestamp> {
        Some(self.expires_at + AFTERLIFE)
    }
}

pub fn device_authorization(locator: &str) -> Key<DeviceAuthorization> {
    Key::new(format!("DEVICE#{}", digest(locator)), "DEVICE")
}

impl Item for DeviceAuthorization {
    fn key(&self) -> Key<Self> {
        device_authorization(&self.locator)
    }

    fn ttl(&self) -> Option<Timestamp> {
        Some(self.expires_at + AFTERLIFE)
    }
}
