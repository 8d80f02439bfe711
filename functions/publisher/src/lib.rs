//! Publishes each event from the table's stream to EventBridge, at least once.

use aws_sdk_eventbridge::Client;
use aws_sdk_eventbridge::primitives::DateTime;
use aws_sdk_eventbridge::types::PutEventsRequestEntry;
use aws_types::SdkConfig;
use futures_util::future::join_all;
use serde_json::Value;
use shared::domain::{Caller, Event};
use shared::keys::Secret;
use shared::stream::{self, Record};
use shared::{App, Call, Problem, Result, aws};

pub const SECRETS: &[Secret] = &[];

/// EventBridge's limit.
const ENTRIES_PER_CALL: usize = 10;

pub struct Publisher {
    app: App,
    client: Client,
}

impl Publisher {
    pub fn new(app: App, aws: &SdkConfig) -> Self {
        Self { app, client: Client::new(aws) }
    }

    /// Goes on past a failure, so that one bad event delays no other of its batch.
    pub async fn handle(&self, event: Value) -> Result<Value> {
        let call = self.app.call(Caller::internal("publisher"));
        let records = stream::records(&event).unwrap_or_default();
        let mut failed = Vec::new();
        for records in records.chunks(ENTRIES_PER_CALL) {
            failed.extend(
                self.publish(&call, records)
                    .await
                    .into_iter()
                    .map(|record| record.sequence_number.clone()),
            );
        }
        Ok(stream::report(failed))
    }

    /// The records that must come again.
    async fn publish<'a>(
        &self,
        call: &Call,
        records: &'a [Record<Event>],
    ) -> Vec<&'a Record<Event>> {
        let (mut failed, mut sent, mut entries) = (Vec::new(), Vec::new(), Vec::new());
        for (record, entry) in
            records.iter().zip(join_all(records.iter().map(|record| entry(call, record))).await)
        {
            match entry {
                Ok(Some(entry)) => {
                    sent.push(record);
                    entries.push(entry);
                }
                Ok(None) => {}
                Err(problem) => failed.push((record, problem.to_string())),
            }
        }
        if !entries.is_empty() {
            let answer = Box::pin(self.client.put_events().set_entries(Some(entries)).send()).await;
            let answer = answer.map_err(aws::failure("EventBridge"));
            // A call that succeeds can still refuse some entries. Results come in the entries' order.
            let fault = |index: usize| match answer
                .as_ref()
                .map(|answer| answer.entries().get(index))
            {
                Ok(Some(result)) if result.event_id().is_some() => None,
                Ok(result) => Some(
                    result.and_then(|result| result.error_code()).unwrap_or("no result").to_owned(),
                ),
                Err(problem) => Some(problem.to_string()),
            };
            failed.extend(
                sent.into_iter()
                    .enumerate()
                    .filter_map(|(index, record)| Some((record, fault(index)?))),
            );
        }
        for (record, cause) in &failed {
            tracing::error!(
                sequence_number = record.sequence_number,
                cause,
                "an event was not published"
            );
        }
        failed.into_iter().map(|(record, _)| record).collect()
    }
}

/// None for an event that has expired meanwhile.
async fn entry(call: &Call, record: &Record<Event>) -> Result<Option<PutEventsRequestEntry>> {
    let Some(event) = call.table.get(record.key.clone()).await? else { return Ok(None) };
    let entry = PutEventsRequestEntry::builder()
        .event_bus_name(&call.settings.event_bus)
        .source("latchkey")
        .detail_type(&event.what.kind)
        .time(DateTime::from_millis(event.time.millis().cast_signed()))
        .detail(serde_json::to_string(&*event).map_err(Problem::unavailable("writing an event"))?);
    Ok(Some(entry.build()))
}
