//! The names of an account, and where it is told of changes.

use crate::domain::{Destination, Identifier, User};

impl User {
    /// Its address, its phone and its username, of which it has at least one.
    pub fn identifiers(&self) -> Vec<Identifier> {
        let (email, phone) = (self.email.as_ref(), self.login_phone.as_ref());
        let all =
            [email.map(Into::into), phone.map(Into::into), self.username.as_ref().map(Into::into)];
        all.into_iter().flatten().collect()
    }

    /// The first of them. The account's lockout count, its known devices and its codes go by it.
    pub fn identifier(&self) -> Identifier {
        self.identifiers().into_iter().next().unwrap_or_else(|| self.id.to_string().into())
    }

    pub fn is_named(&self, identifier: &Identifier) -> bool {
        let own = self.identifiers();
        own.contains(identifier) || own.iter().any(|own| own.canonical() == identifier.canonical())
    }

    /// Sets the field alone. `Transaction::rename` also claims the name.
    pub fn set_identifier(&mut self, identifier: Identifier) {
        match identifier {
            Identifier::Email(email) => self.email = Some(email),
            Identifier::Phone(phone) => self.login_phone = Some(phone),
            Identifier::Username(username) => self.username = Some(username),
        }
    }

    /// Until this is true, the account may be a stranger's. One without an address has either
    /// proven its phone or was made by staff.
    pub fn is_proven(&self) -> bool {
        self.email_verified || self.email.is_none()
    }

    /// Where it is told of changes: its address, its phone, or else a contact that it has verified.
    pub fn notice_address(&self) -> Option<Identifier> {
        let contacts = self.contacts.iter().filter(|contact| contact.verified && !contact.inactive);
        let mut contacts = contacts.filter_map(|contact| match &contact.destination {
            Destination::Email(email) => Some(email.into()),
            Destination::Phone(phone) => Some(phone.into()),
            _ => None,
        });
        Some(self.identifier())
            .filter(|own| own.destination().is_some())
            .or_else(|| contacts.next())
    }
}
