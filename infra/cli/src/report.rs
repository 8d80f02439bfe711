//! What the command tells its caller, as text or as JSON.

use std::io::Write;

use serde_json::{Value, json};

use crate::Error;

pub struct Report {
    pub text: String,
    pub json: Value,
    /// False for bad rows and failed checks.
    pub clean: bool,
}

impl Report {
    pub fn new(text: String, json: Value) -> Self {
        Self { text, json, clean: true }
    }
}

/// A closed pipe must not stop an import half way, so failures to print are ignored.
pub struct Console<'a> {
    pub out: &'a mut dyn Write,
    pub err: &'a mut dyn Write,
    pub json: bool,
}

impl Console<'_> {
    pub fn say(&mut self, text: &str, json: &Value) {
        let _ = if self.json { writeln!(self.out, "{json}") } else { writeln!(self.out, "{text}") };
    }

    pub fn progress(&mut self, text: &str) {
        let _ = writeln!(self.err, "{text}");
    }

    pub fn conclude(&mut self, outcome: Result<Report, Error>) -> u8 {
        match outcome {
            Ok(report) => {
                self.say(&report.text, &report.json);
                u8::from(!report.clean)
            }
            Err(error) => {
                if self.json {
                    self.say("", &json!({ "error": error.to_string() }));
                }
                self.progress(&format!("latchkey: {error}"));
                2
            }
        }
    }
}
