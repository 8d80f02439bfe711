//! The rules on which second factors a person must show.

use crate::domain::settings::{MfaPolicy, MfaSettings, StaffMfaType};
use crate::domain::{Demand, Evidence, Factor, Method, MfaType, User};

impl User {
    pub const MAX_FACTORS: usize = 10;
    pub const MAX_PASSKEYS: usize = 10;

    pub fn confirmed_factors(&self) -> impl Iterator<Item = &Factor> {
        self.factors.iter().filter(|factor| factor.confirmed)
    }

    /// The highest demand that the person's factors and passkeys could meet.
    pub fn can_meet(&self) -> Demand {
        let methods = self
            .confirmed_factors()
            .map(Factor::method)
            .chain(self.passkeys.first().map(|_| Method::Passkey));
        methods.map(Method::meets).max().unwrap_or(Demand::Nothing)
    }

    /// What is asked of them wherever they act.
    pub fn demand(&self, policy: MfaPolicy) -> Demand {
        if self.mfa_required || policy == MfaPolicy::Required {
            Demand::AnyFactor
        } else {
            Demand::Nothing
        }
    }

    /// The one kind of factor that they must have and show. For staff it is never a weak one.
    pub fn demanded_method(&self, settings: &MfaSettings) -> Option<Method> {
        let staff = self.is_staff();
        match (settings.staff_type, self.mfa_type) {
            (StaffMfaType::Passkey, _) if staff => Some(Method::Passkey),
            (StaffMfaType::Totp, _) if staff => Some(Method::Totp),
            (_, Some(MfaType::Totp)) => Some(Method::Totp),
            (_, Some(MfaType::Email)) if !staff => Some(Method::EmailCode),
            (_, Some(MfaType::Sms)) if !staff => Some(Method::SmsCode),
            _ => None,
        }
    }

    pub fn holds(&self, method: Method) -> bool {
        (method == Method::Passkey && !self.passkeys.is_empty())
            || self.confirmed_factors().any(|factor| factor.method() == method)
    }

    /// The demanded kind, if `evidence` lacks it. A recovery code stands in for one that they have.
    /// After an emailed sign-in no emailed code can follow, so then any other factor will do.
    pub fn unmet_method(&self, evidence: &Evidence, settings: &MfaSettings) -> Option<Method> {
        self.demanded_method(settings).filter(|method| {
            let shown = evidence.has(*method) || evidence.has(Method::RecoveryCode);
            let excused = *method == Method::EmailCode && evidence.has(Method::Mailbox);
            !(excused || (shown && self.holds(*method)))
        })
    }

    /// Whether `evidence` is all that is asked of them, where their organizations ask `demand`.
    pub fn satisfies(&self, evidence: &Evidence, demand: Demand, settings: &MfaSettings) -> bool {
        self.meets(evidence) >= demand.max(self.demand(settings.policy))
            && self.unmet_method(evidence, settings).is_none()
    }

    pub fn has_factor(&self) -> bool {
        self.can_meet() > Demand::Nothing
    }

    /// The highest demand that they meet with `evidence`. It is never more than they could show
    /// again, so a recovery code is worth what the best factor is.
    pub fn meets(&self, evidence: &Evidence) -> Demand {
        evidence.meets().min(self.can_meet())
    }

    /// Whether they have a factor that `evidence` has not passed. Until it has, they can neither
    /// sign in nor enrol another.
    pub fn owes_factor(&self, evidence: &Evidence) -> bool {
        evidence.meets() < self.own_bar()
    }

    /// The factors that can follow `evidence`. A mailbox cannot be both the first and the second.
    pub fn usable_factors(&self, evidence: &Evidence) -> impl Iterator<Item = &Factor> {
        let (bar, mailbox_used) = (self.own_bar(), evidence.has(Method::Mailbox));
        let usable = move |method: Method| {
            method.meets() >= bar && !(mailbox_used && method == Method::EmailCode)
        };
        self.confirmed_factors().filter(move |factor| usable(factor.method()))
    }

    /// Anyone must show one of their factors. Staff must show their strongest, or a weak one would
    /// be a way to enrol a new strong one.
    fn own_bar(&self) -> Demand {
        let staff = self.is_staff();
        self.can_meet().min(if staff { Demand::StrongFactor } else { Demand::AnyFactor })
    }

    pub fn forget_factors(&mut self) {
        self.factors.clear();
        self.passkeys.clear();
        self.recovery_codes.clear();
    }

    /// Whether a factor that is set up now would be a stolen password's for the taking.
    pub fn owes_email_code(&self, evidence: &Evidence) -> bool {
        self.lost_factor && !self.has_factor() && !evidence.has(Method::Mailbox)
    }
}
