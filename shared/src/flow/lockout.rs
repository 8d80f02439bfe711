//! The lockout: wrong passwords count per address, whether or not it has an account. An account with
//! several identifiers has one count, under the first.
//!
//! A password is hashed first and counted only if it is wrong. Right or wrong, the verdict is given
//! only once it has committed against the count that was read, so of any number of parallel guesses
//! only the allowed few are ever answered.

use super::{Call, Transaction};
use crate::domain::{
    Address, Device, Happened, Identifier, Letter, Limit, Password, Problem, Result, SessionId,
    User, UserId,
};
use crate::table::{Meter, Reading, key};

impl Call {
    /// A device that has signed in before has a count of its own, which no stranger can run up.
    pub fn lockout(&self, identifier: &Identifier, device: Option<&Device>) -> Meter {
        let device = device.map_or("", |device| &device.0);
        self.meter(Limit::Lockout, format!("{} {device}", identifier.canonical()))
    }

    /// Clears the address's count, provided that it and the `others` still stand as they were read.
    /// Those are all that a wrong password would count on: whatever keeps a wrong one from being
    /// counted must stop a right one too.
    pub async fn settle_right_password<'a>(
        &self,
        lockout: &'a Reading,
        others: impl IntoIterator<Item = &'a Reading>,
    ) -> Result<()> {
        let (mut tx, mut readings) = (self.transaction(), Vec::from_iter(others));
        readings.iter().for_each(|other| tx.rely_on_open(other));
        tx.clear(lockout);
        tx.commit().await?;
        readings.push(lockout);
        self.note_passed(&readings);
        Ok(())
    }

    /// For a wrong password, and for any password while the address is locked.
    pub async fn settle_failed_password(
        &self,
        (identifier, user): (&Identifier, Option<UserId>),
        lockout: &Reading,
        others: &[&Reading],
    ) -> Result<()> {
        let mut tx = self.transaction();
        tx.count(lockout);
        others.iter().for_each(|other| tx.count(other));
        tx.record(Happened::LoginFailed.to(user).by(None));
        if lockout.is_last() {
            tx.record(Happened::Locked.to(user).by(None));
            tx.send(Letter::Locked, identifier, None);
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
        let device = user.entry_of(session).and_then(|entry| entry.device.as_ref());
        let identifier = user.identifier();
        let lockout = self.table.get(self.lockout(&identifier, device)).await?;
        if self.hasher.verify(password, user.password_hash()).await? && lockout.is_open() {
            return self.settle_right_password(&lockout, None).await;
        }
        self.settle_failed_password((&identifier, Some(user.id)), &lockout, &[]).await?;
        Err(Problem::InvalidCredentials)
    }
}

impl Transaction<'_> {
    /// Clears the count of the address and of each of its devices.
    pub fn unlock(&mut self, address: &Address) {
        for device in address.devices.iter().map(Some).chain([None]) {
            let meter = self.call.lockout(&address.identifier, device);
            self.discard(meter.key());
        }
    }

    pub async fn unlock_account(&mut self, user: &User) -> Result<()> {
        let address = self.call.table.get_after(self, key::address(user.identifier())).await?;
        address.iter().for_each(|address| self.unlock(address));
        Ok(())
    }

    /// Refills what an account may spend on codes and on mails that help it in. No password does
    /// this: it is for staff, and for an owner who takes the account from a stranger.
    pub fn refill_budgets(&mut self, user: &User) {
        let call = self.call;
        let of_account =
            [Limit::WrongCodes, Limit::CodeSends].map(|limit| call.meter(limit, user.id));
        let reachable = user.identifiers().into_iter().filter(|own| own.destination().is_some());
        let of_addresses = reachable.flat_map(|own| {
            [Limit::RequestAddress, Limit::VerifyMail]
                .map(|limit| call.meter(limit, own.canonical()))
        });
        of_account.into_iter().chain(of_addresses).for_each(|meter| self.discard(meter.key()));
    }
}
