//! Cuts a CSV file into rows, having found its separator and its header.

use std::io::Read;

use csv::{ReaderBuilder, StringRecord};

use super::dialect::EMAIL;
use super::row::{Reason, Row, Take, plain_name};
use super::text::Text;
use crate::Error;
use crate::portable::GUARDED_STARTS;

/// A title, notes and empty rows may stand above the header.
const ROWS_BEFORE_HEADER: usize = 20;
/// Firebase writes no header. These are the columns that matter, by position.
const FIREBASE: [(usize, &str); 8] = [
    (0, "localid"),
    (1, "email"),
    (2, "emailverified"),
    (3, "passwordhash"),
    (4, "salt"),
    (5, "displayname"),
    (6, "photourl"),
    (26, "disabled"),
];

struct Layout {
    separator: u8,
    /// How many records come before the first row, the header included.
    preamble: usize,
    columns: Vec<String>,
}

fn reader<R: Read>(source: R, separator: u8) -> csv::Reader<R> {
    ReaderBuilder::new().delimiter(separator).has_headers(false).flexible(true).from_reader(source)
}

pub fn read(text: Text, take: &mut Take) -> Result<(), Error> {
    let found = [b',', b';', b'\t', b'|']
        .into_iter()
        .filter_map(|separator| Layout::find(&text.head, separator));
    let layout = found
        .max_by_key(|layout| layout.columns.len())
        .ok_or("it neither begins as JSON, nor has a header row with a column named email")?;
    let mut named = layout.columns.iter().enumerate().filter(|(_, name)| !name.is_empty());
    if let Some((_, twice)) =
        named.find(|(index, name)| layout.columns.iter().take(*index).any(|other| other == *name))
    {
        return Err(format!("it has two columns named {twice}").into());
    }

    let position = text.position.clone();
    // With a last line break, every record ends in one, and the reader's line is just past it.
    let mut records = reader(text.chain(&b"\n"[..]), layout.separator).into_records();
    records.by_ref().take(layout.preamble).for_each(drop);
    while let Some(record) = records.next().transpose()? {
        position.end_row();
        let line = records
            .reader()
            .position()
            .line()
            .saturating_sub(1 + record.as_slice().matches('\n').count() as u64);
        let is_header =
            layout.preamble > 0 && record.iter().map(plain_name).eq(layout.columns.iter().cloned());
        if !is_header && !record.as_slice().trim().is_empty() {
            take(line.max(1), layout.row(&record))?;
        }
    }
    Ok(())
}

impl Layout {
    fn find(head: &str, separator: u8) -> Option<Self> {
        let records =
            reader(head.as_bytes(), separator).into_records().take(ROWS_BEFORE_HEADER).flatten();
        records.enumerate().find_map(|(index, record)| {
            let mut columns: Vec<_> = record.iter().map(plain_name).collect();
            if columns.iter().any(|name| EMAIL.contains(&name.as_str())) {
                return Some(Self { separator, preamble: index + 1, columns });
            }
            let is_firebase = index == 0
                && columns.len() >= 25
                && matches!(columns.get(2)?.as_str(), "true" | "false");
            let name = |index| {
                FIREBASE.iter().find(|(at, _)| *at == index).map_or("", |(_, name)| name).into()
            };
            columns = (0..27).map(name).collect();
            is_firebase.then_some(Self { separator, preamble: 0, columns })
        })
    }

    fn row(&self, record: &StringRecord) -> Result<Row, Reason> {
        let cells = self.cells(record);
        if self.preamble > 0 && cells.iter().skip(self.columns.len()).any(|cell| !cell.is_empty()) {
            return Err(
                "it has more cells than the header: a value with a separator in it needs quotes"
                    .into(),
            );
        }
        if cells.iter().any(|cell| cell.matches('\n').count() > 1 && cell.contains('@')) {
            return Err("a quote is left open, and has swallowed the rows after it".into());
        }
        // Auth0 puts a mark before every text, and Latchkey only before what could be a formula.
        let is_text = |cell: &&String| {
            cell.starts_with(|c: char| !c.is_ascii_digit())
                && !["true", "false"].contains(&cell.as_str())
        };
        let all_marked = cells.iter().filter(is_text).all(|cell| cell.starts_with('\''));
        let (mut row, own) =
            (Row::default(), self.columns.iter().any(|name| name == "latchkeykind"));
        for (name, cell) in self.columns.iter().zip(&cells) {
            let bare = cell
                .strip_prefix('\'')
                .filter(|bare| all_marked || bare.starts_with(GUARDED_STARTS));
            // What databases write for none. In an export of our own, it is someone's name.
            let none = !own && ["NULL", "null", "\\N"].contains(&cell.as_str());
            row.set(name, if none { "" } else { bare.unwrap_or(cell) }.into());
        }
        Ok(row)
    }

    fn cells(&self, record: &StringRecord) -> Vec<String> {
        // Cognito writes a comma as `\,`, and uses no quotes.
        let escapes = self.columns.iter().any(|name| name == "cognitousername");
        let mut cells = Vec::<String>::new();
        for cell in record {
            match cells.last_mut() {
                Some(last) if escapes && last.ends_with('\\') => {
                    *last = format!("{},{cell}", last.trim_end_matches('\\'))
                }
                _ => cells.push(cell.into()),
            }
        }
        // After a separator and a space, the reader takes a quote for part of the text.
        let unquoted = |cell: &str| {
            cell.strip_prefix(" \"")?
                .trim_end()
                .strip_suffix('"')
                .map(|inner| inner.replace("\"\"", "\""))
        };
        cells.iter().map(|cell| unquoted(cell).unwrap_or_else(|| cell.trim().into())).collect()
    }
}
