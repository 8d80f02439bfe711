//! Mints the link or code of a mail, and stores its hash.

use shared::Result;
use shared::crypto::{Code, Token};
use shared::domain::settings::ProofForm;
use shared::domain::{Destination, Proof, Purpose, Subject, Target, Timestamp};
use shared::table::{CodeTries, Stored, key};
use url::Url;

use crate::letters::Desk;
use crate::mail::{Mail, Topic};

impl Desk<'_, '_> {
    /// An item that is delivered twice gets a new secret, so the newest mail works. That never
    /// revives a spent proof, displaces a newer code or refills its guesses.
    pub async fn mint(
        &mut self,
        topic: Topic,
        purpose: Purpose,
        subject: Option<Subject>,
        expires_at: Option<Timestamp>,
    ) -> Result<Option<Mail>> {
        let Some(subject) = subject else { return Ok(None) };
        let (call, errand, settings) = (self.call, self.errand.id, &self.call.settings.proofs);
        // A phone gets a code whatever the setting says: it is often not the device that asks.
        let form = self.to.phone().map_or(settings.form, |_| ProofForm::Code);
        let (form, lifetime) = match (purpose, form) {
            (Purpose::Invitation, _) => (ProofForm::Link, settings.invitation),
            (Purpose::Challenge, _) => (ProofForm::Code, call.settings.mfa.code_lifetime),
            (_, ProofForm::Code) => (ProofForm::Code, settings.code),
            (Purpose::SignIn, form) => (form, settings.sign_in_link),
            (Purpose::ResetPassword, form) => (form, settings.reset_link),
            (Purpose::VerifyEmail | Purpose::ChangeEmail, form) => (form, settings.verify_link),
        };
        let key = if form == ProofForm::Link {
            key::link(errand)
        } else {
            key::code(self.to, purpose, self.target)
        };
        // Guesses at a challenge are counted on the proof itself.
        let counted_apart = form == ProofForm::Code && purpose != Purpose::Challenge;
        let tries = Vec::from_iter(counted_apart.then(|| CodeTries::of(self.to, purpose)));
        let (found, tries) = call.table.get((key, tries)).await?;
        let own = found.as_ref().filter(|proof| proof.errand == errand);

        let out_of_date = self.errand.requested_at() + lifetime <= call.now;
        let displaced = found.as_ref().is_some_and(|proof| proof.errand > errand);
        let used_up = own.is_some_and(|proof| {
            !proof.is_guessable(&call.settings)
                || tries.iter().any(|tries| !tries.allow(proof, settings.code_tries))
        });
        if out_of_date || displaced || used_up {
            return Ok(None);
        }
        let Some(mail) = self.afford(topic, None).await? else { return Ok(None) };

        let expires_at = expires_at.unwrap_or(call.now + lifetime);
        let mail = mail.lasting(call.now.until(expires_at));
        let pepper = call.keys.pepper().await?;
        let (hash, mail) = match form {
            ProofForm::Link => {
                let token = Token::generate(errand);
                let page = link_to(topic.page(&call.settings.pages), &token.reveal());
                (token.hash(&pepper, call.now)?, mail.linking(page))
            }
            ProofForm::Code => {
                let code = Code::generate();
                (code.hash(errand, &pepper, call.now)?, mail.showing(code))
            }
        };
        let wrong_tries = own.map_or(0, |proof| proof.wrong_tries);
        let reset_phone = match (&mail.to, purpose) {
            (Destination::Phone(phone), Purpose::ResetPassword)
                if self.to.phone() != Some(phone) =>
            {
                Some(phone.clone())
            }
            _ => None,
        };
        let proof = Proof {
            errand,
            form,
            purpose,
            target: self.target,
            identifier: self.to.clone(),
            sent_to: matches!(self.target, Some(Target::Contact(_))).then(|| mail.to.clone()),
            reset_phone,
            subject,
            hash,
            expires_at,
            wrong_tries,
            spent: false,
        };
        self.tx.save(&Stored::replacing(found.as_ref(), proof));
        Ok(Some(mail))
    }
}

/// A page's URL with a token at its very end. An app that routes by fragment, as in `/#/reset`,
/// looks for its parameters there.
fn link_to(page: &Url, token: &str) -> Url {
    let mut link = page.clone();
    match page.fragment() {
        Some(route) => {
            let joint = if route.contains('?') { '&' } else { '?' };
            link.set_fragment(Some(&format!("{route}{joint}token={token}")));
        }
        None => drop(link.query_pairs_mut().append_pair("token", token)),
    }
    link
}
