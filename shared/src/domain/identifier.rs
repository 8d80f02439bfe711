//! What names an account: an email address, a phone number or a username.

use serde::{Deserialize, Serialize};
use unicode_normalization::UnicodeNormalization;
use unicode_security::{GeneralSecurityProfile, RestrictionLevel, RestrictionLevelDetection};

use super::text::{checked_text, line, trim_pasted};
use super::{Destination, Email, Flaw, MessageId, Phone};

checked_text!(
    /// Letters of one script, digits and `._-`, as they were typed. UTS 39 says which letters.
    Username,
    |text| {
        let name = line(&String::from_iter(trim_pasted(text).nfkc()), 40)?;
        let allowed = |c: char| c.identifier_allowed() && !"':".contains(c);
        let words = name.replace(['.', '_', '-'], "");
        if name.chars().count() < 2 {
            Err(Flaw::too_short(2))
        } else if !name.chars().all(allowed) || !name.contains(char::is_alphabetic) {
            Err(Flaw::invalid("not-a-username"))
        } else if !words.as_str().check_restriction_level(RestrictionLevel::HighlyRestrictive) {
            Err(Flaw::invalid("mixed-scripts"))
        } else {
            Ok(name)
        }
    }
);

impl Username {
    /// The same for all names that differ only in case or in letters that look alike. Keys are made
    /// of it, so a test pins its results.
    fn skeleton(&self) -> String {
        let skeleton = |text: &str| String::from_iter(unicode_security::skeleton(text));
        // A letter may pass for a Latin one in only one of its cases, as Cyrillic В does.
        let fold = |c: char| {
            let upper = skeleton(&c.to_uppercase().to_string());
            Some(skeleton(&c.to_string())).filter(|lower| lower.is_ascii()).unwrap_or(upper)
        };
        let folded = String::from_iter(self.0.to_uppercase().to_lowercase().chars().map(fold));
        // A capital I looks like l.
        skeleton(&folded.to_lowercase()).to_lowercase().replace('i', "l")
    }
}

/// It is stored as its text, whose form tells the three apart.
#[derive(Clone, PartialEq, Eq, Serialize, Deserialize)]
#[serde(from = "String", into = "String")]
pub enum Identifier {
    Email(Email),
    Phone(Phone),
    Username(Username),
}

impl Identifier {
    pub fn as_str(&self) -> &str {
        match self {
            Self::Email(email) => email.as_str(),
            Self::Phone(phone) => phone.as_str(),
            Self::Username(username) => username.as_str(),
        }
    }

    /// What keys and limits go by.
    pub fn canonical(&self) -> String {
        match self {
            Self::Username(username) => format!("username {}", username.skeleton()),
            other => other.as_str().into(),
        }
    }

    pub fn email(&self) -> Option<&Email> {
        if let Self::Email(email) = self { Some(email) } else { None }
    }

    pub fn phone(&self) -> Option<&Phone> {
        if let Self::Phone(phone) = self { Some(phone) } else { None }
    }

    /// None for a username, which no message reaches.
    pub fn destination(&self) -> Option<Destination> {
        let email = self.email().cloned().map(Destination::Email);
        email.or(self.phone().cloned().map(Destination::Phone))
    }

    /// Says that another account has it.
    pub fn taken(&self) -> MessageId {
        match self {
            Self::Email(_) => "address-taken",
            Self::Phone(_) => "phone-taken",
            Self::Username(_) => "username-taken",
        }
    }
}

impl From<String> for Identifier {
    fn from(text: String) -> Self {
        match (text.contains('@'), text.starts_with('+')) {
            (true, _) => Self::Email(Email::stored(text)),
            (false, true) => Self::Phone(Phone::stored(text)),
            (false, false) => Self::Username(Username::stored(text)),
        }
    }
}

impl From<Identifier> for String {
    fn from(identifier: Identifier) -> Self {
        identifier.as_str().into()
    }
}

impl From<&Identifier> for Identifier {
    fn from(identifier: &Self) -> Self {
        identifier.clone()
    }
}

macro_rules! identifiers {
    ($($kind:ident),*) => {$(
        impl From<$kind> for Identifier {
            fn from(text: $kind) -> Self { Self::$kind(text) }
        }

        impl From<&$kind> for Identifier {
            fn from(text: &$kind) -> Self { Self::$kind(text.clone()) }
        }
    )*};
}

identifiers!(Email, Phone, Username);
