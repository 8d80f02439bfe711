//! Password hashing.

use std::sync::{Mutex, PoisonError};

use argon2::password_hash::phc::{self, Output, ParamsString, Salt};
use argon2::{Algorithm, Argon2, Block, Params, Version};

use super::{random, same};
use crate::domain::{Password, PasswordHash, Problem, Result};

const MEMORY_KIB: u32 = 19_456;
const PASSES: u32 = 2;

/// One request's hashing. It never computes a hash twice, so one computation judges all the hashes
/// that share a salt, and a flow that is run again after a conflict pays nothing more.
pub struct Hasher {
    fresh_salt: [u8; 16],
    computed: Mutex<Vec<(Password, Recipe, Output)>>,
}

impl Default for Hasher {
    fn default() -> Self {
        Self { fresh_salt: random::bytes(), computed: Mutex::default() }
    }
}

impl Hasher {
    pub async fn hash(&self, password: &Password) -> Result<PasswordHash> {
        self.hash_beside(password, None).await
    }

    /// Hashes with the salt of `sibling`, if that has today's parameters.
    pub async fn hash_beside(
        &self,
        password: &Password,
        sibling: Option<&PasswordHash>,
    ) -> Result<PasswordHash> {
        let shared =
            sibling.and_then(Recipe::of).map(|(recipe, _)| recipe).filter(Recipe::is_current);
        let recipe = shared.map_or_else(|| Recipe::current(&self.fresh_salt), Ok)?;
        let output = self.compute(password, &recipe).await?;
        recipe.phc_string(output)
    }

    /// With no hash to compare, it does the same work and says no.
    pub async fn verify(&self, password: &Password, hash: Option<&PasswordHash>) -> Result<bool> {
        match hash.and_then(Recipe::of) {
            Some((recipe, expected)) => Ok(same(self.compute(password, &recipe).await?, expected)),
            None => self.hash(password).await.map(|_| false),
        }
    }

    pub fn hashes_computed(&self) -> usize {
        self.computed.lock().unwrap_or_else(PoisonError::into_inner).len()
    }

    async fn compute(&self, password: &Password, recipe: &Recipe) -> Result<Output> {
        let computed = || self.computed.lock().unwrap_or_else(PoisonError::into_inner);
        let known = |(p, r, output): &(Password, Recipe, Output)| {
            (r == recipe && same(p.expose(), password.expose())).then_some(*output)
        };
        if let Some(output) = computed().iter().find_map(known) {
            return Ok(output);
        }
        let (password, recipe) = (password.clone(), recipe.clone());
        let work = move || recipe.run(&password).map(|output| (password, recipe, output));
        let done =
            tokio::task::spawn_blocking(work).await.map_err(Problem::unavailable("hashing"))??;
        let output = done.2;
        computed().push(done);
        Ok(output)
    }
}

impl PasswordHash {
    pub fn is_current(&self) -> bool {
        Recipe::of(self).is_some_and(|(recipe, _)| recipe.is_current())
    }

    /// Whether checking a password against one also checks it against the other.
    pub fn shares_salt_with(&self, other: &Self) -> bool {
        Recipe::of(self).zip(Recipe::of(other)).is_some_and(|((a, _), (b, _))| a == b)
    }
}

/// Everything that goes into a hash but the password.
#[derive(Clone, PartialEq)]
struct Recipe {
    algorithm: Algorithm,
    version: Version,
    params: Params,
    salt: Salt,
}

impl Recipe {
    fn current(salt: &[u8]) -> Result<Self> {
        let params = Params::new(MEMORY_KIB, PASSES, 1, Some(Params::DEFAULT_OUTPUT_LEN));
        Ok(Self {
            algorithm: Algorithm::Argon2id,
            version: Version::V0x13,
            params: params.map_err(Problem::unavailable("hash parameters"))?,
            salt: Salt::new(salt).map_err(Problem::unavailable("hash salt"))?,
        })
    }

    /// None for a hash that is unreadable, or so costly that it would exhaust the function.
    fn of(hash: &PasswordHash) -> Option<(Self, Output)> {
        let hash = phc::PasswordHash::new(&hash.0).ok()?;
        let recipe = Self {
            algorithm: hash.algorithm.as_str().parse().ok()?,
            version: hash.version.map_or(Ok(Version::V0x10), Version::try_from).ok()?,
            params: Params::try_from(&hash).ok()?,
            salt: hash.salt?,
        };
        let affordable = recipe.params.m_cost() <= 256 * 1024 && recipe.params.t_cost() <= 16;
        affordable.then_some((recipe, hash.hash?))
    }

    fn is_current(&self) -> bool {
        self.salt.len() >= 16 && Self::current(&self.salt).is_ok_and(|current| current == *self)
    }

    fn run(&self, password: &Password) -> Result<Output> {
        /// Mapping 19 MiB afresh for each hash would add a tenth to its time.
        static SPARE_MEMORY: Mutex<Vec<Block>> = Mutex::new(Vec::new());
        let spare = || SPARE_MEMORY.lock().unwrap_or_else(PoisonError::into_inner);

        let mut memory = std::mem::take(&mut *spare());
        memory.resize(self.params.block_count(), Block::new());
        let mut output = vec![0; self.params.output_len().unwrap_or(Params::DEFAULT_OUTPUT_LEN)];
        Argon2::new(self.algorithm, self.version, self.params.clone())
            .hash_password_into_with_memory(
                password.expose().as_bytes(),
                &self.salt,
                &mut output,
                &mut memory,
            )
            .map_err(Problem::unavailable("hashing"))?;
        if self.is_current() {
            *spare() = memory;
        }
        Output::new(&output).map_err(Problem::unavailable("hashing"))
    }

    fn phc_string(&self, output: Output) -> Result<PasswordHash> {
        let hash = phc::PasswordHash {
            algorithm: self.algorithm.ident(),
            version: Some(self.version.into()),
            params: ParamsString::try_from(&self.params)
                .map_err(Problem::unavailable("hashing"))?,
            salt: Some(self.salt),
            hash: Some(output),
        };
        Ok(PasswordHash(hash.to_string()))
    }
}
