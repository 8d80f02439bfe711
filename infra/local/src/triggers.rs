//! What wakes the workers on AWS: the table's stream, through the template's filters, and schedules.

use std::collections::{BTreeMap, VecDeque};

use serde_json::{Value, json};

use crate::Error;
use crate::aws::DynamoDb;
use crate::stack::Machine;
use crate::template::{at, entries, list, text};

pub struct Triggers {
    /// Records wait while this is set.
    pub paused: bool,
    shards: Vec<Value>,
    /// By function: the records still to be delivered, and how often the first has failed.
    queues: BTreeMap<String, (VecDeque<Value>, u64)>,
}

impl Triggers {
    /// Starts at the stream's end. What an earlier run left undone is the sweeps' to find.
    pub async fn new(dynamodb: &DynamoDb, stream: &str) -> Result<Self, Error> {
        let description =
            dynamodb.call_streams("DescribeStream", json!({ "StreamArn": stream })).await?;
        let mut shards = Vec::new();
        for shard in list(&description, "/StreamDescription/Shards") {
            let request = json!({ "StreamArn": stream, "ShardId": at(shard, "/ShardId"), "ShardIteratorType": "LATEST" });
            shards.push(
                at(&dynamodb.call_streams("GetShardIterator", request).await?, "/ShardIterator")
                    .clone(),
            );
        }
        Ok(Self { paused: false, shards, queues: BTreeMap::new() })
    }

    /// Delivers until nothing new comes. A batch that fails is tried again the next time.
    pub async fn drain(&mut self, machine: &Machine) -> Result<(), Error> {
        while !self.paused {
            let news = self.read(machine).await?;
            for (name, function) in &machine.aws.template.functions {
                if let Some((source, queue)) =
                    function.stream.as_ref().zip(self.queues.get_mut(name))
                {
                    deliver(machine, name, source, queue).await;
                }
            }
            if !news {
                break;
            }
        }
        Ok(())
    }

    pub async fn run_schedules(&mut self, machine: &Machine) -> Result<(), Error> {
        self.drain(machine).await?;
        let scheduled =
            machine.aws.template.functions.iter().filter(|(_, function)| function.scheduled);
        for (function, _) in scheduled.filter(|_| !self.paused) {
            if let Err(error) =
                machine.invoke(function, json!({ "detail-type": "Scheduled Event" })).await
            {
                tracing::warn!(function, cause = %error, "a scheduled run failed");
            }
        }
        self.drain(machine).await
    }

    async fn read(&mut self, machine: &Machine) -> Result<bool, Error> {
        let mut news = false;
        for iterator in self.shards.iter_mut().filter(|iterator| !iterator.is_null()) {
            let page = machine
                .aws
                .dynamodb
                .call_streams("GetRecords", json!({ "ShardIterator": iterator }))
                .await?;
            *iterator = at(&page, "/NextShardIterator").clone();
            let records = list(&page, "/Records");
            news |= !records.is_empty();
            for (name, function) in &machine.aws.template.functions {
                let Some(source) = &function.stream else { continue };
                let pattern =
                    serde_json::from_str(text(source, "/FilterCriteria/Filters/0/Pattern"))?;
                let wanted = records.iter().filter(|record| matches(&pattern, record)).cloned();
                self.queues.entry(name.clone()).or_default().0.extend(wanted);
            }
        }
        Ok(news)
    }
}

async fn deliver(
    machine: &Machine,
    function: &str,
    source: &Value,
    (queue, failures): &mut (VecDeque<Value>, u64),
) {
    let number = |name| at(source, name).as_u64().unwrap_or(100);
    while !queue.is_empty() {
        let batch: Vec<_> = queue.iter().take(number("/BatchSize") as usize).cloned().collect();
        let first_failure = match machine.invoke(function, json!({ "Records": batch })).await {
            Ok(report) => batch.iter().position(|record| {
                let named = |failure| {
                    at(failure, "/itemIdentifier") == at(record, "/dynamodb/SequenceNumber")
                };
                list(&report, "/batchItemFailures").iter().any(named)
            }),
            Err(error) => {
                tracing::warn!(function, cause = %error, "a batch from the stream failed");
                Some(0)
            }
        };
        match first_failure.filter(|_| *failures < number("/MaximumRetryAttempts")) {
            Some(index) => {
                queue.drain(..index);
                *failures += 1;
                return;
            }
            None => {
                queue.drain(..batch.len());
                *failures = 0;
            }
        }
    }
}

/// Lambda's event filters, as far as exact values and prefixes.
fn matches(pattern: &Value, value: &Value) -> bool {
    let fits = |rule: &Value| match rule.get("prefix").and_then(Value::as_str) {
        Some(prefix) => text(value, "").starts_with(prefix),
        None => rule == value,
    };
    match pattern {
        Value::Array(rules) => rules.iter().any(fits),
        _ => entries(pattern, "")
            .all(|(name, pattern)| value.get(name).is_some_and(|value| matches(pattern, value))),
    }
}
