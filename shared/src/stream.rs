//! Batches from the table's stream. They carry keys only: a reader fetches the item itself.

use serde_json::{Value, json};

use crate::table::{Item, Key, key};

pub struct Record<T> {
    pub key: Key<T>,
    pub sequence_number: String,
}

/// None if the event is not from the stream.
pub fn records<T: Item>(event: &Value) -> Option<Vec<Record<T>>> {
    let read = |record: &Value| {
        let sequence_number = record.pointer("/dynamodb/SequenceNumber")?.as_str()?.into();
        Some(Record { key: key::from_stream(record)?, sequence_number })
    };
    Some(event.get("Records")?.as_array()?.iter().filter_map(read).collect())
}

/// Lambda delivers again from the first record that is named here.
pub fn report(failed: Vec<String>) -> Value {
    json!({ "batchItemFailures": Value::from_iter(failed.iter().map(|number| json!({ "itemIdentifier": number }))) })
}
