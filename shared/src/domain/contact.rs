//! Other ways to reach a person.

use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use super::text::{checked_text, line};
use super::{ContactId, Email, Flaw, Metadata, Name, Phone, Settings, UserId};

checked_text!(
    /// A Telegram user name, chat id or phone number. The operator's webhook gives it meaning.
    Handle,
    |text| {
        let handle = line(text, 64)?;
        let name = handle.strip_prefix(['@', '+', '-']).unwrap_or(&handle);
        let valid = !name.is_empty() && name.bytes().all(|c| c.is_ascii_alphanumeric() || c == b'_');
        if valid { Ok(handle) } else { Err(Flaw::invalid("not-a-handle")) }
    }
);

/// Where a message can go.
#[derive(Clone, PartialEq, Eq, Serialize, Deserialize, JsonSchema)]
#[serde(tag = "type", content = "value", rename_all = "lowercase")]
pub enum Destination {
    Email(Email),
    Phone(Phone),
    Telegram(Handle),
    Whatsapp(Phone),
}

impl Destination {
    pub fn is_like(&self, other: &Self) -> bool {
        match (self, other) {
            (Self::Phone(a), Self::Phone(b)) | (Self::Whatsapp(a), Self::Whatsapp(b)) => {
                a.is_like(b)
            }
            _ => self == other,
        }
    }

    pub fn require_reachable(&self, settings: &Settings) -> Result<(), Flaw> {
        let delivery = &settings.delivery;
        let allowed = |phone: &Phone| {
            delivery.sms_countries.iter().any(|prefix| phone.as_str().starts_with(prefix))
        };
        match self {
            Self::Phone(phone) if !allowed(phone) => Err(Flaw::invalid("country-not-served")),
            Self::Telegram(_) | Self::Whatsapp(_) if delivery.webhook.is_none() => {
                Err(Flaw::invalid("channel-not-served"))
            }
            _ => Ok(()),
        }
    }
}

#[derive(Clone, Serialize, Deserialize)]
pub struct Contact {
    pub id: ContactId,
    #[serde(flatten)]
    pub destination: Destination,
    pub label: Option<Name>,
    /// At most one of each type.
    pub preferred: bool,
    pub verified: bool,
    /// Nothing is sent to it.
    #[serde(default, skip_serializing_if = "std::ops::Not::not")]
    pub inactive: bool,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub metadata: Option<Metadata>,
}

impl Contact {
    pub fn verified_phone(&self) -> Option<&Phone> {
        match &self.destination {
            Destination::Phone(phone) if self.verified => Some(phone),
            _ => None,
        }
    }
}

/// Lists an account under a phone that it has verified.
#[derive(Clone, Serialize, Deserialize)]
pub struct PhoneHolder {
    pub phone: Phone,
    pub user_id: UserId,
}
