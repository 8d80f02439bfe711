//! A row of any format: fields by names in which case, spaces and marks do not count.

use std::collections::BTreeMap;
use std::path::Path;

use encoding_rs::Encoding;
use serde_json::Value;

use super::text::Text;
use super::{json, table};
use crate::Error;

/// Why one row is bad. It never quotes a value, which could be a password.
pub type Reason = String;

/// Takes each row with its line. An error ends the import.
pub type Take<'a> = dyn FnMut(u64, Result<Row, Reason>) -> Result<(), Error> + 'a;

pub fn read(
    path: &Path,
    encoding: Option<&'static Encoding>,
    take: &mut Take,
) -> Result<(), Error> {
    let text = Text::open(path, encoding)?;
    match text.head.trim_start().chars().next() {
        None => Err("it is empty".into()),
        Some('[' | '{') => json::read(text, take),
        Some(_) => table::read(text, take),
    }
}

pub fn plain_name(name: &str) -> String {
    name.chars().filter(|c| c.is_alphanumeric()).flat_map(char::to_lowercase).collect()
}

#[derive(Default)]
pub struct Row(BTreeMap<String, Value>);

impl Row {
    pub fn set(&mut self, name: &str, value: Value) {
        self.0.insert(plain_name(name), value);
    }

    pub fn extend(&mut self, object: Value) {
        if let Value::Object(fields) = object {
            fields.into_iter().for_each(|(name, value)| self.set(&name, value));
        }
    }

    pub fn has_column(&self, name: &str) -> bool {
        self.0.contains_key(name)
    }

    /// The first of `names` that has a value.
    pub fn get(&self, names: &[&str]) -> Option<&Value> {
        let given = |value: &&Value| !value.is_null() && value.as_str().map(str::trim) != Some("");
        names.iter().find_map(|name| self.0.get(*name).filter(given))
    }

    pub fn text(&self, names: &[&str]) -> Option<String> {
        self.get(names).map(|value| {
            value.as_str().map_or_else(|| value.to_string(), |text| text.trim().into())
        })
    }

    /// An object or a list, which a CSV file holds as text. Null if there is none.
    pub fn json(&self, names: &[&str]) -> Value {
        let unpacked = |value: &Value| {
            value.as_str().and_then(|text| serde_json::from_str(text).ok()).unwrap_or(value.clone())
        };
        self.get(names).map(unpacked).unwrap_or_default()
    }

    pub fn flag(&self, names: &[&str]) -> Result<Option<bool>, Reason> {
        match self.text(names).map(|text| text.to_lowercase()).as_deref() {
            None => Ok(None),
            Some(
                "true" | "t" | "yes" | "y" | "1" | "1.0" | "on" | "wahr" | "ja" | "vrai" | "oui"
                | "verdadero" | "sí",
            ) => Ok(Some(true)),
            Some(
                "false" | "f" | "no" | "n" | "0" | "0.0" | "off" | "falsch" | "nein" | "faux"
                | "non" | "falso",
            ) => Ok(Some(false)),
            Some(_) => Err(format!("{} must be true or false", names.first().unwrap_or(&"a flag"))),
        }
    }
}
