//! Checking and spending emailed links and codes.

use super::{Call, Mailbox, Transaction};
use crate::crypto::{Code, Token};
use crate::domain::{
    Credential, ErrandId, Identifier, Limit, Problem, Proof, Purpose, Result, Subject, User,
};
use crate::table::{CodeTries, Stored, key};

/// A link's token, or an address and its code.
pub enum Presented {
    Link(String),
    Code(Identifier, Code),
}

impl Call {
    /// The proof, if the secret is right, meant for the route of `purpose` and in time. Only the
    /// right secret learns that it has expired. What it is worth is for the caller to ask next.
    pub async fn check_proof(
        &self,
        purpose: Purpose,
        presented: &Presented,
    ) -> Result<Stored<Proof>> {
        let proof = match presented {
            Presented::Link(token) => {
                self.check_link(token, Some(purpose), Limit::LinkTries).await?
            }
            Presented::Code(identifier, code) => {
                let proof = self.check_code(purpose, identifier, code).await?;
                // A refused password leaves the proof unspent, so its uses bound the guesses.
                self.limit(self.meter(Limit::LinkTries, proof.errand)).await?;
                proof
            }
        };
        self.in_time(proof)
    }

    /// Like [`Call::check_proof`], for a link of any purpose and on a count of its own.
    pub async fn inspect_link(&self, token: &str) -> Result<Stored<Proof>> {
        self.in_time(self.check_link(token, None, Limit::LinkInspections).await?)
    }

    /// The account that an unspent proof would move to its address, and the mailbox of that address.
    pub async fn account_to_move(&self, proof: &Proof) -> Result<(Stored<User>, Mailbox)> {
        proof.require_unspent()?;
        let Subject::Account { user_id, .. } = proof.subject else {
            return Err(Problem::BAD_PROOF);
        };
        let mailbox = self.mailbox(&proof.identifier).await?;
        let user = self.table.get(key::user(user_id)).await?.filter(|user| {
            proof.subject == Subject::account(user)
                && user.pending_identifier.as_ref() == Some(&proof.identifier)
        });
        Ok((user.inspect(|user| self.speak_to(user)).ok_or(Problem::BAD_PROOF)?, mailbox))
    }

    /// The mailbox whose account, or pending sign-up, an unspent reset or sign-in proof opens.
    pub async fn mailbox_to_open(&self, proof: &Proof) -> Result<Mailbox> {
        proof.require_unspent()?;
        let mailbox = self.mailbox_of(proof).await?;
        let may_reset = |phone| mailbox.user.as_ref().is_some_and(|user| user.may_reset_by(phone));
        if !proof.reset_phone.iter().all(may_reset) {
            return Err(Problem::BAD_PROOF);
        }
        mailbox.user.iter().for_each(|user| self.speak_to(user));
        Ok(mailbox)
    }

    /// The mailbox of a proof for its account or its pending sign-up, unless the password or the
    /// address has changed since.
    pub async fn mailbox_of(&self, proof: &Proof) -> Result<Mailbox> {
        let mailbox = self.mailbox(&proof.identifier).await?;
        let future =
            mailbox.sign_up.as_ref().map(|sign_up| Subject::future_account(sign_up.user_id));
        let subject = mailbox.user.as_deref().map(Subject::account).or(future);
        if subject == Some(proof.subject) { Ok(mailbox) } else { Err(Problem::BAD_PROOF) }
    }

    pub fn in_time(&self, proof: Stored<Proof>) -> Result<Stored<Proof>> {
        match (self.now < proof.expires_at, proof.spent) {
            (true, _) => Ok(proof),
            (false, true) => Err(Problem::BAD_PROOF),
            (false, false) => Err(Problem::TokenExpired(Credential::Proof)),
        }
    }

    async fn check_link(
        &self,
        token: &str,
        purpose: Option<Purpose>,
        tries: Limit,
    ) -> Result<Stored<Proof>> {
        let Some(token) = Token::<ErrandId>::parse(token) else {
            return self.refuse_forgery(Limit::RedeemFailures).await;
        };
        let lookup = (key::link(token.id), self.meter(tries, token.id));
        let (proof, tries) = self.table.get(lookup).await?;
        tries.require_open()?;

        let pepper = self.keys.pepper().await?;
        let fits =
            |proof: &Proof| purpose.is_none_or(|purpose| purpose.route() == proof.purpose.route());
        match proof.filter(|proof| token.matches(&proof.hash, &pepper) && fits(proof)) {
            Some(proof) => self.charge(&[&tries]).await.map(|()| proof),
            None => {
                self.limit(self.ip_meter(Limit::RedeemFailures)).await?;
                self.charge(&[&tries]).await.and(Err(Problem::BAD_PROOF))
            }
        }
    }

    /// A guess is answered only once it has committed against the count that it read, so that of
    /// any number of parallel guesses only the allowed few are ever judged. A wrong one reads and
    /// writes the same items whether or not there is a code.
    async fn check_code(
        &self,
        purpose: Purpose,
        identifier: &Identifier,
        code: &Code,
    ) -> Result<Stored<Proof>> {
        let lookup = (
            key::code(identifier, purpose, None),
            CodeTries::of(identifier, purpose),
            self.ip_meter(Limit::RedeemFailures),
        );
        let (proof, mut tries, failures) = self.table.get(lookup).await?;
        let failures = self.admit(failures).await?;

        let (settings, pepper) = (&self.settings.proofs, self.keys.pepper().await?);
        let mut tx = self.transaction();
        // A spent code is judged like a spent link, so that verifying twice answers the same.
        let verdict = match proof.filter(|proof| tries.allow(proof, settings.code_tries)) {
            Some(proof) if code.matches(proof.errand, &proof.hash, &pepper) => {
                // Whatever would keep a wrong guess from being counted must stop this one too.
                tx.rely_on(&proof);
                tx.rely_on(&tries);
                tx.rely_on_open(&failures);
                Ok(proof)
            }
            proof => {
                tries.count(proof.as_deref(), self.now, settings.code);
                tx.save(&tries);
                tx.count(&failures);
                Err(Problem::BAD_PROOF)
            }
        };
        self.padded(tx.commit().await.and(verdict)).await
    }
}

impl Transaction<'_> {
    /// Of all who try this at once, one commits. The others are run again and find it spent.
    pub fn spend(&mut self, mut proof: Stored<Proof>) -> Result<()> {
        proof.require_unspent()?;
        proof.spent = true;
        self.save(&proof);
        Ok(())
    }
}
