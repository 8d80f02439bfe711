//! Reads a request into types that cannot be wrong, and reports every broken rule at once.

use serde_json::{Map, Value as Json, json};

use super::{Request, Shape, Value};
use crate::domain::{FieldError, Flaw, Problem, Result, Settings};

/// What a handler takes. Declare one with [`form!`](crate::form).
pub trait Form: Sized + Send + 'static {
    /// None once a flaw has been reported.
    fn read(fields: &mut Fields) -> Option<Self>;
    fn describe(shape: &mut Shape);
}

/// A member of a form. It may read the field `name`, or several fields of its own.
pub trait Field: Sized {
    fn take(fields: &mut Fields, name: &str) -> Option<Self>;
    fn describe(shape: &mut Shape, name: &str);
}

impl Shape {
    pub fn of<F: Form>() -> Self {
        let mut shape = Self::default();
        F::describe(&mut shape);
        shape
    }

    pub fn field<T: Field>(&mut self, name: &str) -> &mut Self {
        T::describe(self, name);
        self
    }
}

/// Declares a form: a struct whose members are each a [`Field`].
#[macro_export]
macro_rules! form {
    ($(#[$doc:meta])* $vis:vis struct $name:ident { $($(#[doc = $field_doc:literal])* $field_vis:vis $field:ident: $type:ty),* $(,)? }) => {
        $(#[$doc])*
        $vis struct $name { $($(#[doc = $field_doc])* $field_vis $field: $type),* }

        impl $crate::http::Form for $name {
            fn read(fields: &mut $crate::http::Fields) -> Option<Self> {
                $(let $field = fields.take::<$type>(stringify!($field).trim_start_matches("r#"));)*
                Some(Self { $($field: $field?),* })
            }

            fn describe(shape: &mut $crate::http::Shape) {
                $(let name = stringify!($field).trim_start_matches("r#");
                shape.field::<$type>(name).explain(name, &[$($field_doc),*]);)*
            }
        }
    };
}

/// Lets forms be members of other forms. Their fields stand beside the others.
#[macro_export]
macro_rules! part_of_form {
    ($($name:ty),*) => {$(
        impl $crate::http::Field for $name {
            fn take(fields: &mut $crate::http::Fields, _: &str) -> Option<Self> {
                <Self as $crate::http::Form>::read(fields)
            }

            fn describe(shape: &mut $crate::http::Shape, _: &str) {
                <Self as $crate::http::Form>::describe(shape);
            }
        }
    )*};
}

impl Form for () {
    fn read(_: &mut Fields) -> Option<Self> {
        Some(())
    }

    fn describe(_: &mut Shape) {}
}

pub struct Fields<'a> {
    pub settings: &'a Settings,
    pub request: &'a Request,
    values: &'a Map<String, Json>,
    /// The way to these fields in a nested form, such as `org.`.
    prefix: String,
    errors: Vec<FieldError>,
    names_nothing: bool,
}

pub(super) fn read<F: Form>(settings: &Settings, request: &Request) -> Result<F> {
    let values = &request.values()?;
    let mut fields = Fields {
        settings,
        request,
        values,
        prefix: String::new(),
        errors: Vec::new(),
        names_nothing: false,
    };
    match F::read(&mut fields) {
        _ if fields.names_nothing => Err(Problem::NotFound),
        Some(form) if fields.errors.is_empty() => Ok(form),
        _ => Err(Problem::Validation(fields.errors)),
    }
}

impl<'a> Fields<'a> {
    pub fn take<T: Field>(&mut self, name: &str) -> Option<T> {
        T::take(self, name)
    }

    /// Another field's value, if it is good. Reporting on it is left to its own member.
    pub fn peek<T: Value>(&self, name: &str) -> Option<T> {
        T::parse(self.given(name)?).ok()
    }

    pub fn has(&self, name: &str) -> bool {
        self.given(name).is_some()
    }

    pub fn refuse<T>(&mut self, name: &str, flaw: Flaw) -> Option<T> {
        self.errors.push(FieldError { field: format!("{}{name}", self.prefix), flaw });
        None
    }

    /// All of them, for a body whose form another standard defines.
    pub fn whole(&self) -> Json {
        self.values.clone().into()
    }

    /// An optional object, read as a form of its own.
    pub fn nested<F: Form>(&mut self, name: &str) -> Option<Option<F>> {
        let Some(json) = self.given(name) else { return Some(None) };
        let Some(values) = json.as_object() else {
            return self.refuse(name, Flaw::invalid("not-an-object"));
        };
        let prefix = format!("{}{name}.", self.prefix);
        let mut inner = Fields { values, prefix, errors: Vec::new(), ..*self };
        let form = F::read(&mut inner);
        self.errors.append(&mut inner.errors);
        form.map(Some)
    }

    /// Null and the empty string count as left out: that is what forms send for an empty box.
    fn given(&self, name: &str) -> Option<&'a Json> {
        self.values.get(name).filter(|json| !json.is_null() && json.as_str() != Some(""))
    }
}

impl<T: Value> Field for T {
    fn take(fields: &mut Fields, name: &str) -> Option<Self> {
        let parsed = fields.given(name).ok_or(Flaw::REQUIRED).and_then(T::parse);
        parsed.map_or_else(|flaw| fields.refuse(name, flaw), Some)
    }

    fn describe(shape: &mut Shape, name: &str) {
        shape.add(name, T::schema());
    }
}

impl<T: Field> Field for Option<T> {
    fn take(fields: &mut Fields, name: &str) -> Option<Self> {
        if fields.has(name) { fields.take(name).map(Some) } else { Some(None) }
    }

    fn describe(shape: &mut Shape, name: &str) {
        shape.optional(|shape| T::describe(shape, name));
    }
}

/// A field of a PATCH that can be left alone, cleared with null, or set.
pub struct Patch<T>(pub Option<Option<T>>);

impl<T> Patch<T> {
    pub fn apply_to(self, target: &mut Option<T>) {
        if let Some(value) = self.0 {
            *target = value;
        }
    }
}

impl<T: Value> Field for Patch<T> {
    fn take(fields: &mut Fields, name: &str) -> Option<Self> {
        let value = fields.take(name)?;
        Some(Self(fields.values.contains_key(name).then_some(value)))
    }

    fn describe(shape: &mut Shape, name: &str) {
        shape.optional(|shape| {
            shape.add(name, json!({ "anyOf": [T::schema(), { "type": "null" }] }))
        });
    }
}

/// The part of the route's path that has this member's name.
#[derive(Clone, Copy)]
pub struct Path<T>(pub T);

impl<T: std::str::FromStr> Field for Path<T> {
    fn take(fields: &mut Fields, name: &str) -> Option<Self> {
        let value = fields.request.parameter(name);
        fields.names_nothing |= value.is_none();
        value.map(Self)
    }

    fn describe(_: &mut Shape, _: &str) {}
}
