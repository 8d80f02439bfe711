//! What a route takes and answers, as JSON Schema. The OpenAPI document is made of these.

use schemars::{Schema, SchemaGenerator};
use serde_json::{Map, Value, json};

use super::{Field, Form};

/// The fields of a form.
#[derive(Default)]
pub struct Shape {
    pub properties: Map<String, Value>,
    pub required: Vec<String>,
}

impl Shape {
    pub fn of<F: Form>() -> Self {
        let mut shape = Self::default();
        F::describe(&mut shape);
        shape
    }

    pub fn add(&mut self, name: &str, schema: Value) {
        self.properties.insert(name.into(), schema);
        self.required.push(name.into());
    }

    pub fn field<T: Field>(&mut self, name: &str) -> &mut Self {
        T::describe(self, name);
        self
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

/// Each status that a handler can answer, with the schema of its body if it has one.
pub type Outcomes = Vec<(u16, Option<Schema>)>;

pub struct Signature {
    /// The handler's.
    pub name: &'static str,
    pub form: fn() -> Shape,
    pub outcomes: fn(&mut SchemaGenerator) -> Outcomes,
}
