//! Randomness, and the ids made from it.

use std::sync::{Mutex, PoisonError};

use ulid::Ulid;

use crate::domain::{Id, Timestamp};

#[expect(clippy::expect_used, reason = "AWS-LC aborts the process itself rather than fail here")]
pub fn bytes<const N: usize>() -> [u8; N] {
    let mut bytes = [0; N];
    aws_lc_rs::rand::fill(&mut bytes).expect("RAND_bytes always succeeds");
    bytes
}

/// Below `bound`, with a bias of less than 2^-96.
pub fn below(bound: u32) -> u32 {
    (u128::from_be_bytes(bytes()) % u128::from(bound.max(1))) as u32
}

/// An id is no secret. Those made in one millisecond keep their order.
pub fn id<I: Id>(now: Timestamp) -> I {
    static LAST: Mutex<Ulid> = Mutex::new(Ulid::nil());
    let mut last = LAST.lock().unwrap_or_else(PoisonError::into_inner);
    let next = last.increment().ok().filter(|next| next.timestamp_ms() == now.millis());
    *last = next.unwrap_or_else(|| Ulid::from_parts(now.millis(), u128::from_be_bytes(bytes())));
    I::from(*last)
}
