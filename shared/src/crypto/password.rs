//! Password hashing.

use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};
use std::sync::{Mutex, PoisonError};

use argon2::password_hash::phc::Output;
use secrecy::{ExposeSecret, SecretString};

use super::argon::Recipe;
use super::foreign_hash::ForeignHash;
use super::{random, same};
use crate::domain::settings::HashCost;
use crate::domain::{Password, PasswordHash, Problem, Result};

/// One request's hashing. It remembers each Argon2 hash, so one computation judges all the
/// hashes that share a salt, and a flow that is run again after a conflict pays nothing more.
pub struct Hasher {
    cost: HashCost,
    fresh_salt: [u8; 16],
    known: Mutex<Vec<(SecretString, Recipe, Output)>>,
    computed: AtomicUsize,
}

impl Default for Hasher {
    fn default() -> Self {
        Self::new(HashCost::default())
    }
}

impl Hasher {
    pub fn new(cost: HashCost) -> Self {
        Self {
            cost,
            fresh_salt: random::bytes(),
            known: Mutex::default(),
            computed: AtomicUsize::new(0),
        }
    }

    /// Whether it has today's parameters.
    pub fn is_current(&self, hash: &PasswordHash) -> bool {
        Recipe::of(hash).is_some_and(|(recipe, _)| recipe.is_current(self.cost))
    }
    pub async fn hash(&self, password: &Password) -> Result<PasswordHash> {
        self.hash_beside(password, None).await
    }

    /// Hashes with the salt of `sibling`, if that has today's parameters.
    pub async fn hash_beside(
        &self,
        password: &Password,
        sibling: Option<&PasswordHash>,
    ) -> Result<PasswordHash> {
        let shared = sibling
            .and_then(Recipe::of)
            .map(|(recipe, _)| recipe)
            .filter(|recipe| recipe.is_current(self.cost));
        let recipe = shared.map_or_else(|| Recipe::current(self.cost, &self.fresh_salt), Ok)?;
        recipe.phc_string(self.argon2(password.expose(), &recipe).await?)
    }

    /// It does the same work whichever spelling fits. With no hash to compare, it does so too, and
    /// says no.
    pub async fn verify(&self, password: &Password, hash: Option<&PasswordHash>) -> Result<bool> {
        let scheme = hash.and_then(|hash| Scheme::of(hash).ok());
        let mut fits = false;
        for spelling in password.spellings() {
            fits |= match scheme.clone() {
                Some(Scheme::Argon2(recipe, expected)) => {
                    same(self.argon2(spelling, &recipe).await?, expected)
                }
                Some(Scheme::Foreign(hash)) => {
                    self.compute(spelling, move |bytes| hash.verify(bytes)).await?
                }
                None => self
                    .argon2(spelling, &Recipe::current(self.cost, &self.fresh_salt)?)
                    .await
                    .map(|_| false)?,
            };
        }
        Ok(fits)
    }

    /// After the cost has been raised, a refusal by an older hash would come sooner than one for an
    /// unknown address. This spends today's cost on it too.
    pub async fn catch_up(&self, password: &Password, hash: Option<&PasswordHash>) -> Result<()> {
        if self.cost != HashCost::default() && hash.is_some_and(|hash| !self.is_current(hash)) {
            self.verify(password, None).await?;
        }
        Ok(())
    }

    /// Whatever is asked next is computed anew.
    pub fn forget(&self) {
        self.known.lock().unwrap_or_else(PoisonError::into_inner).clear();
    }

    pub fn hashes_computed(&self) -> usize {
        self.computed.load(Relaxed)
    }

    async fn argon2(&self, password: &str, recipe: &Recipe) -> Result<Output> {
        let known = || self.known.lock().unwrap_or_else(PoisonError::into_inner);
        let fits = |(p, r, output): &(SecretString, Recipe, Output)| {
            (r == recipe && same(p.expose_secret(), password)).then_some(*output)
        };
        if let Some(output) = known().iter().find_map(fits) {
            return Ok(output);
        }
        let (own, cost) = (recipe.clone(), self.cost);
        let output = self.compute(password, move |bytes| own.run(bytes, cost)).await??;
        known().push((password.into(), recipe.clone(), output));
        Ok(output)
    }

    async fn compute<T: Send + 'static>(
        &self,
        password: &str,
        work: impl FnOnce(&[u8]) -> T + Send + 'static,
    ) -> Result<T> {
        self.computed.fetch_add(1, Relaxed);
        let password = SecretString::from(password);
        let done = tokio::task::spawn_blocking(move || work(password.expose_secret().as_bytes()));
        done.await.map_err(Problem::unavailable("hashing"))
    }
}

#[derive(Clone)]
enum Scheme {
    Argon2(Recipe, Output),
    Foreign(ForeignHash),
}

#[derive(Debug, thiserror::Error)]
pub enum HashFault {
    #[error("it is no Argon2, bcrypt, scrypt, PBKDF2 or phpass hash in a known form")]
    Unknown,
    #[error("its cost would exhaust a function")]
    TooCostly,
}

impl Scheme {
    fn of(hash: &PasswordHash) -> Result<Self, HashFault> {
        match (Recipe::of(hash), ForeignHash::parse(&hash.0)) {
            (Some((recipe, output)), _) if recipe.is_affordable() => {
                Ok(Self::Argon2(recipe, output))
            }
            (_, Some(hash)) if hash.is_affordable() => Ok(Self::Foreign(hash)),
            (None, None) => Err(HashFault::Unknown),
            _ => Err(HashFault::TooCostly),
        }
    }
}

impl PasswordHash {
    /// A hash from another system, if a login could check it.
    pub fn import(text: &str) -> Result<Self, HashFault> {
        // Django puts its own name for the scheme before two of the standard forms.
        let bare = text.strip_prefix("bcrypt$").or(text.strip_prefix("argon2")).unwrap_or(text);
        let hash =
            Some(Self(bare.into())).filter(|_| text.len() <= 512).ok_or(HashFault::Unknown)?;
        Scheme::of(&hash).and(Ok(hash))
    }

    pub fn export(&self) -> &str {
        &self.0
    }

    /// Whether checking a password against one also checks it against the other.
    pub fn shares_salt_with(&self, other: &Self) -> bool {
        Recipe::of(self).zip(Recipe::of(other)).is_some_and(|((a, _), (b, _))| a == b)
    }
}
