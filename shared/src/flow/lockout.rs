//! The lockout: wrong passwords count per address, whether or not it has an account.

use super::{Call, Transaction};
use crate::domain::{
    Address, Device, Email, Happened, Limit, Password, Problem, Result, SessionId, User, UserId,
};
use crate::table::{Meter, Reading};

impl Call {
    /// A device that has signed in before has a count of its own, which no stranger can run up.
    pub fn lockout(&self, email: &Email, device: Option<&Device>) -> Meter {
        self.meter(Limit::Lockout, format!("{email} {}", device.map_or("", |device| &device.0)))
    }

    /// Records the failure of a try that `lockout` has counted.
    pub async fn record_failed_password(
        &self,
        user: Option<UserId>,
        lockout: &Reading,
    ) -> Result<()> {
        let mut tx = self.transaction();
        tx.record(Happened::LoginFailed.to(user).by(None));
        if lockout.is_last() {
            tx.record(Happened::Locked.to(user).by(None));
        }
        tx.commit().await
    }

    /// Checks the password of someone who is signed in. A wrong one counts as a failed login.
    pub async fn confirm_password(
        &self,
        user: &User,
        session: SessionId,
        password: &Password,
    ) -> Result<()> {
        let device = user
            .sessions
            .iter()
            .find(|entry| entry.id == session)
            .and_then(|entry| entry.device.as_ref());
        let lockout = self.table.get(self.lockout(&user.email, device)).await?;
        self.charge(&[&lockout]).await?;
        if self.hasher.verify(password, user.password_hash()).await? && lockout.is_open() {
            // At once, since the request may yet be refused for another reason.
            let mut tx = self.transaction();
            tx.discard(lockout.meter.key());
            return tx.commit().await;
        }
        self.record_failed_password(Some(user.id), &lockout).await?;
        Err(Problem::InvalidCredentials)
    }
}

impl Transaction<'_> {
    /// Clears the count of the address and of each of its devices.
    pub fn unlock(&mut self, address: &Address) {
        for device in address.devices.iter().map(Some).chain([None]) {
            let meter = self.call.lockout(&address.email, device);
            self.discard(meter.key());
        }
    }
}
