//! Staff change an account's fields.

use shared::domain::{
    Description, Email, Flaw, Happened, Limit, Metadata, MfaType, Name, Phone, User, UserId,
    Username,
};
use shared::flow::Transaction;
use shared::http::views::AccountView as Account;
use shared::http::{IfOn, Json, Patch, Path, ProfilePatch, RecentlyProven};
use shared::table::Stored;
use shared::{Call, Problem, Result, form};

use crate::parties::{Manager, UserManager};

form! {
    /// What staff alone can set, on a new account as on an old one.
    pub struct Annotations {
        app_metadata: Patch<Metadata>,
        /// A note that only staff see.
        description: Patch<Description>,
        /// The app's own.
        reference: Patch<Name>,
        mfa_required: Option<bool>,
        /// Demands a second factor of this kind.
        mfa_type: Option<MfaType>,
    }
}

shared::part_of_form!(Annotations);

impl Annotations {
    pub fn apply_to(self, call: &Call, user: &mut User) -> Result<()> {
        self.app_metadata.apply_to(&mut user.app_metadata);
        self.description.apply_to(&mut user.description);
        self.reference.apply_to(&mut user.reference);
        let impossible = match self.mfa_type {
            Some(_) if self.mfa_required == Some(false) => {
                return Err(Flaw::invalid("one-of-two").in_field("mfa_type"));
            }
            Some(MfaType::Email | MfaType::Sms) if user.is_staff() => {
                return Err(Flaw::invalid("too-weak-for-staff").in_field("mfa_type"));
            }
            Some(MfaType::Email) => user.email.is_none(),
            Some(MfaType::Sms) => call.settings.delivery.sms_countries.is_empty(),
            _ => false,
        };
        if impossible {
            return Err(Flaw::invalid("factor-not-possible").in_field("mfa_type"));
        }
        user.mfa_required =
            self.mfa_required.unwrap_or(user.mfa_required || self.mfa_type.is_some());
        user.lost_factor &= user.mfa_required;
        user.mfa_type = self.mfa_type.or(user.mfa_type).filter(|_| user.mfa_required);
        Ok(())
    }
}

form! {
    pub struct UserPatch {
        id: Path<UserId>,
        email: Option<Email>,
        /// With a new `email`. Staff vouch for it unless this is false, and then its owner confirms it first.
        email_verified: Option<bool>,
        /// The phone that names the account. Staff vouch for it, and the account is signed out.
        phone: IfOn<Phone>,
        username: IfOn<Username>,
        profile: ProfilePatch,
        annotations: Annotations,
    }
}

/// Changes an account's profile, names, notes or demand for a factor. Null clears a field.
///
/// Errors: `conflict` if a name is taken; `last-factor` for its last name; `rate-limit-exceeded`.
///
/// Example: `{"description": "Asked for an invoice.", "app_metadata": {"plan": "pro"}}`
pub async fn update_user(
    call: Call,
    RecentlyProven(staff): Manager,
    patch: UserPatch,
) -> Result<Json<Account>> {
    let (mut user, mut tx) = staff.take_charge_of(&call, patch.id.0).await?;
    patch.profile.apply_to(&mut user.profile);
    if let Some(email) = patch.email.filter(|new| user.email.as_ref() != Some(new)) {
        change_address(&call, (&mut tx, &staff), &mut user, email, patch.email_verified).await?;
    }
    // What `phone` shows may be a contact's, and sending that back changes nothing.
    if let Some(phone) =
        patch.phone.0.0.filter(|new| new.as_ref() != user.phone() && *new != user.login_phone)
    {
        change_phone(&call, (&mut tx, &staff), &mut user, phone).await?;
    }
    if let Some(username) = patch.username.0.0.filter(|new| *new != user.username) {
        tx.change_username(&mut user, username, staff.actor()).await?;
    }
    patch.annotations.apply_to(&call, &mut user)?;
    tx.save(&user);
    tx.record(
        Happened::UserUpdated.to(user.id).by(staff.actor()).with("mfa_required", user.mfa_required),
    );
    let account = Account::of(&call, &user).await?;
    tx.commit().await.and(Ok(Json(account)))
}

/// Whoever reads the new mailbox can reset the password, so no machine may do this.
async fn change_address(
    call: &Call,
    (tx, staff): (&mut Transaction<'_>, &UserManager),
    user: &mut Stored<User>,
    email: Email,
    vouched: Option<bool>,
) -> Result<()> {
    staff.require_person()?;
    let mailbox = call.mailbox(&email).await?;
    if mailbox.user.is_some() {
        return Err(Problem::Conflict("address-taken"));
    }
    let verified = user.welcome.is_none() && vouched.unwrap_or(user.is_proven());
    if user.is_proven() && !verified {
        tx.limit(vec![call.meter(Limit::VerifyMail, &email)]).await?;
        tx.ask_to_move(user, email.into(), staff.actor());
        return Ok(());
    }
    mailbox.sign_up.iter().for_each(|sign_up| tx.delete(sign_up));
    tx.move_account(user, mailbox.identifier.clone(), staff.actor()).await?;
    tx.log_out(user, staff.actor());
    if verified {
        tx.mark_verified(user, &mailbox);
    }
    tx.greet(user, staff.actor()).await
}

/// Staff vouch for the number, which can reset the password like an address.
async fn change_phone(
    call: &Call,
    (tx, staff): (&mut Transaction<'_>, &UserManager),
    user: &mut Stored<User>,
    phone: Option<Phone>,
) -> Result<()> {
    match phone {
        Some(_) if !user.is_proven() => {
            return Err(Flaw::invalid("phone-needs-verified-address").in_field("phone"));
        }
        Some(phone) => {
            staff.require_person()?;
            call.mailbox(&phone).await?.sign_up.iter().for_each(|sign_up| tx.delete(sign_up));
            tx.move_account(user, phone.into(), staff.actor()).await?;
        }
        None => tx.remove_phone(user, staff.actor()).await?,
    }
    tx.log_out(user, staff.actor());
    Ok(())
}
