//! Cuts JSON Lines into rows, or a JSON document of any size whose rows are in lists.

use std::fmt;
use std::io::{BufRead, BufReader};

use serde::de::{self, DeserializeSeed, IgnoredAny, MapAccess, SeqAccess, Visitor};
use serde_json::{Map, Value};

use super::row::{Row, Take, plain_name};
use super::text::{Position, Text};
use crate::Error;

pub fn read(text: Text, take: &mut Take) -> Result<(), Error> {
    let is_row = |line: &str| {
        serde_json::from_str::<Map<_, _>>(line)
            .is_ok_and(|object| !object.keys().any(|key| holds_rows(key)))
    };
    let mut lines = text.head.lines().map(str::trim).filter(|line| !line.is_empty());
    let (first, second) = (lines.next().unwrap_or_default(), lines.next().unwrap_or_default());
    // The first line of JSON Lines may be a bad row.
    let by_line =
        is_row(first) || (first.starts_with('{') && !first.ends_with(['[', '{']) && is_row(second));
    if by_line { read_lines(text, take) } else { read_documents(text, take) }
}

fn holds_rows(key: &str) -> bool {
    plain_name(key) == "users"
}

fn read_lines(text: Text, take: &mut Take) -> Result<(), Error> {
    let position = text.position.clone();
    for (number, line) in (1..).zip(BufReader::new(text).lines()) {
        position.end_row();
        let line = line?;
        let line = line.trim_start_matches('\u{feff}').trim().trim_end_matches(',');
        if !line.is_empty() {
            take(
                number,
                serde_json::from_str(line).map(row).map_err(|_| "it is not a JSON object".into()),
            )?;
        }
    }
    Ok(())
}

fn row(fields: Map<String, Value>) -> Row {
    let mut row = Row::default();
    row.extend(fields.into());
    row
}

fn read_documents(text: Text, take: &mut Take) -> Result<(), Error> {
    let position = text.position.clone();
    let mut documents = serde_json::Deserializer::from_reader(text);
    // Several may follow one another, as the pages of a listing do.
    loop {
        Rows { position: &position, take }.deserialize(&mut documents)?;
        if documents.end().is_ok() {
            return Ok(());
        }
    }
}

/// A row, a list of rows, or an object with such a list under `users`.
struct Rows<'a, 'take> {
    position: &'a Position,
    take: &'a mut Take<'take>,
}

impl<'de> DeserializeSeed<'de> for Rows<'_, '_> {
    type Value = ();

    fn deserialize<D: de::Deserializer<'de>>(self, from: D) -> Result<(), D::Error> {
        from.deserialize_any(self)
    }
}

impl<'de> Visitor<'de> for Rows<'_, '_> {
    type Value = ();

    fn expecting(&self, f: &mut fmt::Formatter) -> fmt::Result {
        f.write_str("an account, or a list of accounts")
    }

    /// Serde's own message would quote the text.
    fn visit_str<E: de::Error>(self, _: &str) -> Result<(), E> {
        self.visit_unit()
    }

    fn visit_unit<E: de::Error>(self) -> Result<(), E> {
        (self.take)(self.position.line(), Err("it is not a JSON object".into())).map_err(E::custom)
    }

    fn visit_seq<A: SeqAccess<'de>>(self, mut list: A) -> Result<(), A::Error> {
        while list.next_element_seed(Rows { position: self.position, take: self.take })?.is_some() {
        }
        Ok(())
    }

    fn visit_map<A: MapAccess<'de>>(self, mut object: A) -> Result<(), A::Error> {
        let (line, mut fields) = (self.position.line(), Map::new());
        while let Some(key) = object.next_key::<String>()? {
            if holds_rows(&key) {
                object.next_value_seed(Rows { position: self.position, take: self.take })?;
                while object.next_entry::<IgnoredAny, IgnoredAny>()?.is_some() {
                    self.position.end_row();
                }
                return Ok(());
            }
            fields.insert(key, object.next_value()?);
        }
        self.position.end_row();
        (self.take)(line, Ok(row(fields))).map_err(de::Error::custom)
    }
}
