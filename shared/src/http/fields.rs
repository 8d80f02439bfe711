//! The values and groups of fields that several forms have.

use serde_json::Value as Json;

use super::{Field, Fields, Form, Patch, Value};
use crate::Call;
use crate::crypto::{Code, RecoveryCode};
use crate::domain::*;
use crate::flow::{Offer, Presented};

macro_rules! text_values {
    ($($type:ty),*) => {$(
        impl Value for $type {
            fn parse(json: &Json) -> Result<Self, Flaw> {
                json.as_str().ok_or(Flaw::invalid("not-text"))?.parse()
            }
        }
    )*};
}

text_values!(
    AvatarUrl,
    Code,
    CodeChallenge,
    FactorId,
    Handle,
    Phone,
    RecoveryCode,
    Country,
    Date,
    Device,
    Email,
    Locale,
    MemberStatus,
    Name,
    OrgId,
    Password,
    Permission,
    RoleName,
    Slug
);

/// A token. Whatever is wrong with it is for its check to find, as a 401.
impl Value for String {
    fn parse(json: &Json) -> Result<Self, Flaw> {
        json.as_str().map(|text| text.trim().to_owned()).ok_or(Flaw::invalid("not-text"))
    }
}

impl Value for bool {
    fn parse(json: &Json) -> Result<Self, Flaw> {
        json.as_bool().ok_or(Flaw::invalid("not-a-boolean"))
    }
}

impl Value for Metadata {
    fn parse(json: &Json) -> Result<Self, Flaw> {
        Self::new(json)
    }
}

impl<T: Value> Value for Vec<T> {
    fn parse(json: &Json) -> Result<Self, Flaw> {
        const MAX: usize = 128;
        match json.as_array() {
            Some(entries) if entries.len() <= MAX => entries.iter().map(T::parse).collect(),
            Some(_) => Err(Flaw::too_many(MAX)),
            None => Err(Flaw::invalid("not-a-list")),
        }
    }
}

/// `{token}`, or `{email, code}`.
impl Field for Presented {
    fn take(fields: &mut Fields, _: &str) -> Option<Self> {
        if fields.has("token") || !(fields.has("email") || fields.has("code")) {
            return fields.take("token").map(Self::Link);
        }
        let (email, code) = (fields.take("email"), fields.take("code"));
        Some(Self::Code(email?, code?))
    }
}

/// `{factor_id, code}`, or `{recovery_code}`.
impl Field for Offer {
    fn take(fields: &mut Fields, _: &str) -> Option<Self> {
        if fields.has("recovery_code") {
            return fields.take("recovery_code").map(Self::Recovery);
        }
        let (factor, code) = (fields.take("factor_id"), fields.take("code"));
        Some(Self::Code(factor?, code?))
    }
}

/// `return_to`, which must be on the allow-list to the letter, and `code_challenge`.
impl Field for WayBack {
    fn take(fields: &mut Fields, _: &str) -> Option<Self> {
        let (wanted, code_challenge) =
            (fields.take::<String>("return_to"), fields.take("code_challenge"));
        let wanted = wanted?;
        let is_wanted = |url: &&url::Url| {
            url.as_str() == wanted || (url.path() == "/" && url.as_str() == format!("{wanted}/"))
        };
        match fields.settings.oidc.return_urls.iter().find(is_wanted) {
            Some(url) => Some(Self { return_to: url.clone(), code_challenge: code_challenge? }),
            None => fields.refuse("return_to", Flaw::invalid("not-a-return-url")),
        }
    }
}

/// A password that is being chosen. The offline rules are checked here so that they are reported
/// along with the rest of the form; [`Call::vet`](crate::Call::vet) has the last word.
pub struct NewPassword(pub Password);

impl Field for NewPassword {
    fn take(fields: &mut Fields, name: &str) -> Option<Self> {
        const CONFIRMATION: &str = "password_confirmation";
        let (password, confirmation) =
            (fields.take::<Password>(name), fields.take::<Option<Password>>(CONFIRMATION));
        let password = password?;
        for flaw in password.flaws(fields.settings, fields.peek("email").as_ref()) {
            fields.refuse::<()>(name, flaw);
        }
        if confirmation?.is_some_and(|again| again.expose() != password.expose()) {
            return fields.refuse(CONFIRMATION, Flaw::new(Rule::Mismatch, "passwords-differ"));
        }
        Some(Self(password))
    }
}

/// `name`, `first_name`, `last_name` and `locale`, all optional.
pub struct Introduction(pub Profile);

impl Field for Introduction {
    fn take(fields: &mut Fields, _: &str) -> Option<Self> {
        let [name, first, last] = ["name", "first_name", "last_name"].map(|name| fields.take(name));
        let locale = fields.take("locale");
        Some(Self(Profile {
            name: name?,
            first_name: first?,
            last_name: last?,
            locale: locale?,
            ..Profile::default()
        }))
    }
}

/// `terms_accepted` and `privacy_accepted`: the names of those that are owed and were not given.
pub struct Consents(Vec<&'static str>);

impl Field for Consents {
    fn take(fields: &mut Fields, _: &str) -> Option<Self> {
        let owed = fields.settings.sign_up.terms_version.is_some();
        let withheld = |name: &&str| {
            fields.take::<Option<bool>>(name).is_some_and(|given| owed && given != Some(true))
        };
        Some(Self(["terms_accepted", "privacy_accepted"].into_iter().filter(withheld).collect()))
    }
}

impl Consents {
    /// What to store for a new account.
    pub fn require(&self, call: &Call) -> Result<Option<Consent>> {
        if self.0.is_empty() {
            Ok(Consented.record(call))
        } else {
            Err(Problem::Validation(self.errors().collect()))
        }
    }

    fn errors(&self) -> impl Iterator<Item = FieldError> {
        let flaw = Flaw::new(Rule::Required, "consent-required");
        self.0.iter().map(move |field| FieldError { field: (*field).into(), flaw })
    }
}

/// [`Consents`] for a form that always needs them, and reports them along with its other flaws.
#[non_exhaustive]
pub struct Consented;

impl Field for Consented {
    fn take(fields: &mut Fields, name: &str) -> Option<Self> {
        for error in fields.take::<Consents>(name)?.errors() {
            fields.refuse::<()>(&error.field, error.flaw);
        }
        Some(Self)
    }
}

impl Consented {
    pub fn record(&self, call: &Call) -> Option<Consent> {
        let terms_version = call.settings.sign_up.terms_version.clone()?;
        Some(Consent { terms_version, accepted_at: call.now })
    }
}

impl Form for NewOrg {
    fn read(fields: &mut Fields) -> Option<Self> {
        let (name, slug) = (fields.take("name"), fields.take("slug"));
        let (kind, parent_id) = (fields.take("kind"), fields.take("parent_id"));
        Some(Self { name: name?, slug: slug?, kind: kind?, parent_id: parent_id? })
    }
}

/// `org` or `join_org_id`, or neither.
pub struct Wish(pub Option<OrgWish>);

impl Field for Wish {
    fn take(fields: &mut Fields, _: &str) -> Option<Self> {
        let (create, join) = (fields.nested("org"), fields.take::<Option<OrgId>>("join_org_id"));
        match (create?, join?) {
            (Some(_), Some(_)) => fields.refuse("join_org_id", Flaw::invalid("one-of-two")),
            (create, join) => Some(Self(create.map(OrgWish::Create).or(join.map(OrgWish::Join)))),
        }
    }
}

/// One to ten roles, each by its id or slug.
pub struct RoleNames(pub Vec<RoleName>);

impl Value for RoleNames {
    fn parse(json: &Json) -> Result<Self, Flaw> {
        match Vec::parse(json)? {
            names if names.is_empty() => Err(Flaw::REQUIRED),
            names if names.len() > Membership::MAX_ROLES => {
                Err(Flaw::too_many(Membership::MAX_ROLES))
            }
            names => Ok(Self(names)),
        }
    }
}

crate::form! {
    /// Changes to a profile. Null clears a field.
    pub struct ProfilePatch {
        name: Patch<Name>,
        first_name: Patch<Name>,
        last_name: Patch<Name>,
        locale: Patch<Locale>,
        avatar_url: Patch<AvatarUrl>,
        date_of_birth: Patch<Date>,
        nationality: Patch<Country>,
        metadata: Patch<Metadata>,
    }
}

impl Field for ProfilePatch {
    fn take(fields: &mut Fields, _: &str) -> Option<Self> {
        Self::read(fields)
    }
}

impl ProfilePatch {
    pub fn apply_to(self, profile: &mut Profile) {
        self.name.apply_to(&mut profile.name);
        self.first_name.apply_to(&mut profile.first_name);
        self.last_name.apply_to(&mut profile.last_name);
        self.locale.apply_to(&mut profile.locale);
        self.avatar_url.apply_to(&mut profile.avatar_url);
        self.date_of_birth.apply_to(&mut profile.date_of_birth);
        self.nationality.apply_to(&mut profile.nationality);
        self.metadata.apply_to(&mut profile.metadata);
    }
}
