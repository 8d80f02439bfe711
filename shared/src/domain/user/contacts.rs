//! Which of an account's phones serves what.

use crate::domain::{Contact, FactorKind, Phone, User};

impl User {
    pub const MAX_CONTACTS: usize = 20;

    pub fn phone(&self) -> Option<&Phone> {
        let preferred_first =
            self.contacts.iter().filter(|contact| contact.preferred).chain(&self.contacts);
        let mut active = preferred_first.filter(|contact| !contact.inactive);
        self.login_phone.as_ref().or_else(|| active.find_map(Contact::verified_phone))
    }

    pub fn has_sms_factor(&self, phone: &Phone) -> bool {
        self.factors
            .iter()
            .any(|f| matches!(&f.kind, FactorKind::Sms { phone: own } if own.is_like(phone)))
    }

    /// A phone that is also a second factor would be both factors at once.
    pub fn may_reset_by(&self, phone: &Phone) -> bool {
        let mut active = self.contacts.iter().filter(|contact| !contact.inactive);
        self.is_proven()
            && !self.has_sms_factor(phone)
            && active.any(|contact| contact.verified_phone() == Some(phone))
    }
}
