//! Seeded choices. `TEST_SEEDS` says how many runs each seeded test makes.

use proptest::prelude::Rng;
use proptest::test_runner::{RngAlgorithm, TestRng};

pub struct Dice(TestRng);

impl Dice {
    pub fn seeds(default: u64) -> std::ops::Range<u64> {
        0..std::env::var("TEST_SEEDS").map_or(default, |count| count.parse().unwrap())
    }

    pub fn new(seed: u64) -> Self {
        println!("seed {seed}");
        Self(TestRng::from_seed(RngAlgorithm::ChaCha, &seed.to_be_bytes().repeat(4)))
    }

    pub fn below(&mut self, bound: usize) -> usize {
        self.0.next_u32() as usize % bound
    }

    pub fn pick<T: Clone>(&mut self, things: &[T]) -> T {
        things[self.below(things.len())].clone()
    }
}
