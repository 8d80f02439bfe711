//! A clock that can be put forward. It never goes back, even over a restart.

use std::time::Duration;

use shared::domain::{Clock, SystemClock, Timestamp};

use crate::Error;
use crate::data::Kept;

/// Holds how many milliseconds it is ahead.
pub struct MovableClock(pub Kept<u64>);

impl MovableClock {
    pub fn advance(&self, by: Duration) -> Result<(), Error> {
        let by = u64::try_from(by.as_millis())?;
        self.0.change(|ahead| *ahead = ahead.saturating_add(by))
    }
}

impl Clock for MovableClock {
    fn now(&self) -> Timestamp {
        SystemClock.now() + Duration::from_millis(self.0.read(|ahead| *ahead))
    }
}
