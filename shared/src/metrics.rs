//! Metrics, written to the log in CloudWatch's embedded format. Each costs money every month, so
//! there are few, and their one dimension is the deployment.

use serde_json::json;

use crate::domain::{Happened, Settings, Timestamp};

/// The log target whose messages are written as they are.
pub(crate) const TARGET: &str = "metric";

#[derive(Debug, Clone, Copy)]
pub enum Metric {
    SignIns,
    FailedLogins,
    TokenReuses,
    MessagesSent,
    MailBudgetSpent,
    /// Seconds, for the oldest message that is due.
    OutboxAge,
    /// Events that wait for another try.
    UnpublishedEvents,
}

impl Metric {
    /// What an event of this type counts toward, once it is committed.
    pub fn of_event(kind: &str) -> Option<Self> {
        let counted = [
            (Happened::SessionCreated, Self::SignIns),
            (Happened::LoginFailed, Self::FailedLogins),
            (Happened::SessionReuseDetected, Self::TokenReuses),
        ];
        counted.into_iter().find(|(event, _)| event.name() == kind).map(|(_, metric)| metric)
    }

    pub fn report(self, value: u64, settings: &Settings, now: Timestamp) {
        let name = format!("{self:?}");
        let unit = if matches!(self, Self::OutboxAge) { "Seconds" } else { "Count" };
        let metrics = [json!({ "Name": name, "Unit": unit })];
        let directive =
            json!({ "Namespace": "Latchkey", "Dimensions": [["Table"]], "Metrics": metrics });
        let line = json!({
            "_aws": { "Timestamp": now.millis(), "CloudWatchMetrics": [directive] },
            "Table": settings.table,
            name: value,
        });
        tracing::info!(target: TARGET, "{line}");
    }
}
