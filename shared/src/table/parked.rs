//! Notes of events that could not be published.

use std::time::Duration;

use serde::{Deserialize, Serialize};

use super::{Item, Key};
use crate::domain::{Event, EventId, Id, Timestamp};

#[derive(Serialize, Deserialize)]
pub struct Parked {
    id: EventId,
    event_pk: String,
}

impl Parked {
    pub(super) const PARTITION: &str = "PARKED";

    /// None if the key is not an event's.
    pub fn of(event: &Key<Event>) -> Option<Self> {
        Some(Self { id: event.0.sk.parse().ok()?, event_pk: event.0.pk.clone() })
    }

    pub fn event(&self) -> Key<Event> {
        Key::new(&self.event_pk, self.id.to_string())
    }
}

impl Item for Parked {
    fn key(&self) -> Key<Self> {
        Key::new(Self::PARTITION, self.id.to_string())
    }

    fn ttl(&self) -> Option<Timestamp> {
        Some(self.id.created_at() + Duration::from_hours(14 * 24))
    }
}
