//! Rate limits. A refused request is not counted, so `Retry-After` stays true.

use std::fmt::Display;
use std::sync::PoisonError;

use super::{Call, Transaction};
use crate::domain::{Limit, Problem, Result};
use crate::table::{Meter, Reading};

impl Call {
    pub fn meter(&self, limit: Limit, subject: impl Display) -> Meter {
        let meter =
            Meter::new(limit, &subject.to_string(), self.settings.limits.rate(limit), self.now);
        let charged = self.memory.charged.lock().unwrap_or_else(PoisonError::into_inner);
        if charged.contains(&meter.key()) { meter.admitted() } else { meter }
    }

    pub fn ip_meter(&self, limit: Limit) -> Meter {
        self.meter(limit, self.caller.network())
    }

    /// Refuses the request or counts it, whatever comes of it later.
    pub async fn limit(&self, meter: Meter) -> Result<()> {
        let reading = self.table.get(meter).await?;
        reading.require_open()?;
        self.charge(&[&reading]).await
    }

    /// Counts now, before any secret is compared, so that parallel guesses cannot outrun the count.
    pub async fn charge(&self, readings: &[&Reading]) -> Result<()> {
        let mut tx = self.transaction();
        readings.iter().for_each(|reading| tx.count(reading));
        tx.commit().await?;
        let admitted = readings.iter().filter(|reading| reading.is_open());
        let mut charged = self.memory.charged.lock().unwrap_or_else(PoisonError::into_inner);
        charged.extend(admitted.map(|reading| reading.meter.key()));
        Ok(())
    }

    /// The limits on asking for a message that opens an account, be there one or not.
    pub fn access_meters(&self, address: impl Display) -> Vec<Meter> {
        vec![
            self.ip_meter(Limit::RequestIp),
            self.meter(Limit::RequestIpAddress, format!("{} {address}", self.caller.network())),
            self.meter(Limit::RequestAddress, address),
        ]
    }
}

impl Transaction<'_> {
    /// Refuses the request, or counts it on all `meters` if and when this transaction commits.
    pub async fn limit(&mut self, meters: Vec<Meter>) -> Result<()> {
        let readings = self.call.table.get(meters).await?;
        if let Some(wait) = readings.iter().filter_map(Reading::wait).max() {
            return Err(Problem::RateLimited(wait));
        }
        readings.iter().for_each(|reading| self.count(reading));
        Ok(())
    }
}
