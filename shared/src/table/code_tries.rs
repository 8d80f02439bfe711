//! The count of wrong guesses at the code of one address and route.
//!
//! It is an item of its own, and every wrong guess saves it, whether or not there is a code. If the
//! count were on the code, parallel guesses would conflict only where there is one, and their time
//! would reveal an account.

use std::cmp::Ordering;
use std::time::Duration;

use serde::{Deserialize, Serialize};

use super::item::Items;
use super::{Item, Key, Lookup, RawKey, Stored, key};
use crate::domain::{ErrandId, Identifier, Proof, Purpose, Result, Timestamp};

#[derive(Clone, Serialize, Deserialize)]
pub struct CodeTries {
    mailbox: String,
    route: String,
    /// The newest code that a guess has met.
    errand: Option<ErrandId>,
    wrong: u32,
    keep_until: Timestamp,
}

impl CodeTries {
    /// No guesses yet. Looking this up gives the stored count, or else this one.
    pub fn of(identifier: &Identifier, purpose: Purpose) -> Self {
        Self {
            mailbox: key::mailbox(identifier),
            route: purpose.route().into(),
            errand: None,
            wrong: 0,
            keep_until: Timestamp::EPOCH,
        }
    }

    /// Whether `proof` has had fewer than `allowed` wrong guesses. Those that are counted on the
    /// proof itself, as format 1 did, are included.
    pub fn allow(&self, proof: &Proof, allowed: u32) -> bool {
        match Some(proof.errand).cmp(&self.errand) {
            Ordering::Greater => proof.wrong_tries < allowed,
            Ordering::Equal => proof.wrong_tries.saturating_add(self.wrong) < allowed,
            // It has been replaced since it was read.
            Ordering::Less => false,
        }
    }

    /// Counts a wrong guess against `proof`, if there is one that could have matched. The count is
    /// kept for as long as a code that is made now.
    pub fn count(&mut self, proof: Option<&Proof>, now: Timestamp, lifetime: Duration) {
        if let Some(proof) = proof {
            let same = self.errand.replace(proof.errand) == Some(proof.errand);
            self.wrong = if same { self.wrong + 1 } else { 1 };
        }
        self.keep_until = now + lifetime + key::AFTERLIFE;
    }
}

impl Item for CodeTries {
    fn key(&self) -> Key<Self> {
        Key::new(&self.mailbox, format!("TRIES#{}", self.route))
    }

    fn ttl(&self) -> Option<Timestamp> {
        Some(self.keep_until)
    }
}

impl Lookup for CodeTries {
    type Found = Stored<Self>;

    fn keys(&self) -> Vec<RawKey> {
        self.key().keys()
    }

    fn pick(self, items: &Items) -> Result<Stored<Self>> {
        Ok(self.key().pick(items)?.unwrap_or_else(|| Stored::new(self)))
    }
}
