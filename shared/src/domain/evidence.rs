//! What a person has shown at sign-in, and what is asked of them.

use serde::{Deserialize, Serialize};

/// What is asked of a person. Each level includes those before it.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum Demand {
    Nothing,
    AnyFactor,
    /// TOTP or a passkey.
    StrongFactor,
}

/// One thing that a person has shown. The names are the values of the `amr` claim.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize)]
pub enum Method {
    #[serde(rename = "pwd")]
    Password,
    /// The link or code that completed the sign-up.
    #[serde(rename = "verification")]
    Verification,
    #[serde(rename = "invitation")]
    Invitation,
    /// An emailed sign-in.
    #[serde(rename = "email")]
    Mailbox,
    /// A sign-in by a code to the phone that names the account.
    #[serde(rename = "phone")]
    Phone,
    #[serde(rename = "fed")]
    Provider,
    /// An organization's own identity provider.
    #[serde(rename = "sso")]
    Sso,
    /// Always with user verification, so two factors in one.
    #[serde(rename = "passkey")]
    Passkey,
    #[serde(rename = "otp")]
    Totp,
    #[serde(rename = "sms")]
    SmsCode,
    #[serde(rename = "email_otp")]
    EmailCode,
    #[serde(rename = "recovery")]
    RecoveryCode,
}

impl Method {
    pub fn meets(self) -> Demand {
        match self {
            Self::Password
            | Self::Verification
            | Self::Invitation
            | Self::Mailbox
            | Self::Phone
            | Self::Provider
            | Self::Sso => Demand::Nothing,
            Self::SmsCode | Self::EmailCode => Demand::AnyFactor,
            Self::Passkey | Self::Totp | Self::RecoveryCode => Demand::StrongFactor,
        }
    }
}

/// All that a person has shown, in order.
#[derive(Debug, Clone, Serialize, Deserialize)]
pub struct Evidence(Vec<Method>);

impl From<Method> for Evidence {
    fn from(method: Method) -> Self {
        Self(vec![method])
    }
}

impl Evidence {
    pub fn and(mut self, method: Method) -> Self {
        if !self.has(method) {
            self.0.push(method);
        }
        self
    }

    pub fn has(&self, method: Method) -> bool {
        self.0.contains(&method)
    }

    pub(super) fn meets(&self) -> Demand {
        self.0.iter().map(|method| method.meets()).max().unwrap_or(Demand::Nothing)
    }

    pub fn is_multi_factor(&self) -> bool {
        self.meets() > Demand::Nothing
    }
}
