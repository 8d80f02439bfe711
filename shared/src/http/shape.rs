//! What a route takes and answers, as JSON Schema. The OpenAPI document is made of these.

use schemars::SchemaGenerator;
use serde_json::{Map, Value, json};

use super::Outcomes;

/// The fields of a form.
#[derive(Default)]
pub struct Shape {
    pub properties: Map<String, Value>,
    pub required: Vec<String>,
}

impl Shape {
    pub fn add(&mut self, name: &str, schema: Value) {
        self.properties.insert(name.into(), schema);
        self.required.push(name.into());
    }

    /// Nothing that `describe` adds is required.
    pub fn optional(&mut self, describe: impl FnOnce(&mut Self)) {
        let before = self.required.len();
        describe(self);
        self.required.truncate(before);
    }

    pub fn explain(&mut self, name: &str, lines: &[&str]) {
        if let Some(Value::Object(schema)) =
            self.properties.get_mut(name).filter(|_| !lines.is_empty())
        {
            schema.insert("description".into(), lines.concat().trim().into());
        }
    }

    pub fn schema(&self) -> Value {
        json!({ "type": "object", "properties": self.properties, "required": self.required })
    }
}

pub struct Signature {
    /// The handler's.
    pub name: &'static str,
    pub form: fn() -> Shape,
    pub outcomes: fn(&mut SchemaGenerator) -> Outcomes,
}
