//! A clock that can be put forward, and stays so over a restart.

use std::time::Duration;

use shared::domain::{Clock, SystemClock, Timestamp};

use crate::Error;
use crate::data::Kept;

/// Holds how many milliseconds it is ahead.
pub struct MovableClock(pub Kept<i64>);

impl MovableClock {
    pub fn set(&self, now: Timestamp) -> Result<(), Error> {
        self.0.change(|ahead| {
            *ahead = now.millis().cast_signed() - SystemClock.now().millis().cast_signed()
        })
    }

    pub fn advance(&self, by: Duration) -> Result<(), Error> {
        let by = i64::try_from(by.as_millis())?;
        self.0.change(|ahead| *ahead = ahead.saturating_add(by))
    }
}

impl Clock for MovableClock {
    fn now(&self) -> Timestamp {
        Timestamp::from_millis(
            SystemClock.now().millis().saturating_add_signed(self.0.read(|ahead| *ahead)),
        )
    }
}
