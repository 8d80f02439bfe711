//! What a handler can answer.

use lambda_http::http::{HeaderValue, StatusCode};
use lambda_http::{Body, Response};
use schemars::{JsonSchema, Schema, SchemaGenerator};
use serde::Serialize;
use serde_json::{Map, Value};

use crate::domain::{Problem, Result};

/// Each status that a handler can answer, with the schema of its body if it has one.
pub type Outcomes = Vec<(u16, Option<Schema>)>;

pub trait Answer: 'static {
    fn into_reply(self) -> Result<Reply>;
    fn outcomes(schemas: &mut SchemaGenerator) -> Outcomes;
}

/// 200.
pub struct Json<T>(pub T);
/// 200, and public for five minutes.
pub struct Cacheable<T>(pub T);
/// 201.
pub struct Created<T>(pub T);
/// 202. `Accepted(())` has no body.
pub struct Accepted<T = ()>(pub T);
/// 204.
pub struct NoContent;
/// 204, to a caller whose session has ended.
#[derive(Clone)]
pub struct SignedOut;
/// 303.
pub struct SeeOther(pub url::Url);

pub enum Either<L, R> {
    Left(L),
    Right(R),
}

macro_rules! with_body {
    ($($answer:ident = $status:literal, $cache:literal;)*) => {$(
        impl<T: Serialize + JsonSchema + 'static> Answer for $answer<T> {
            fn into_reply(self) -> Result<Reply> {
                Ok(Reply::json($status, &self.0)?.with_header("cache-control", $cache))
            }

            fn outcomes(schemas: &mut SchemaGenerator) -> Outcomes {
                vec![($status, (size_of::<T>() > 0).then(|| schemas.subschema_for::<T>()))]
            }
        }
    )*};
}

with_body! {
    Json = 200, "no-store";
    Cacheable = 200, "public, max-age=300";
    Created = 201, "no-store";
    Accepted = 202, "no-store";
}

impl Answer for NoContent {
    fn into_reply(self) -> Result<Reply> {
        Ok(Reply::empty(204))
    }

    fn outcomes(_: &mut SchemaGenerator) -> Outcomes {
        vec![(204, None)]
    }
}

impl Answer for SignedOut {
    fn into_reply(self) -> Result<Reply> {
        let mut reply = Reply::empty(204);
        reply.0.extensions_mut().insert(self);
        Ok(reply)
    }

    fn outcomes(schemas: &mut SchemaGenerator) -> Outcomes {
        NoContent::outcomes(schemas)
    }
}

impl Answer for SeeOther {
    fn into_reply(self) -> Result<Reply> {
        Ok(Reply::empty(303)
            .with_header("location", self.0.as_str())
            .with_header("referrer-policy", "no-referrer"))
    }

    fn outcomes(_: &mut SchemaGenerator) -> Outcomes {
        vec![(303, None)]
    }
}

impl<L: Answer, R: Answer> Answer for Either<L, R> {
    fn into_reply(self) -> Result<Reply> {
        match self {
            Self::Left(answer) => answer.into_reply(),
            Self::Right(answer) => answer.into_reply(),
        }
    }

    fn outcomes(schemas: &mut SchemaGenerator) -> Outcomes {
        [L::outcomes(schemas), R::outcomes(schemas)].concat()
    }
}

/// An HTTP response. It may not be stored unless it says otherwise.
pub struct Reply(Response<Body>);

/// For what is no part of the API: the hosted pages.
impl Answer for Reply {
    fn into_reply(self) -> Result<Reply> {
        Ok(self)
    }

    fn outcomes(_: &mut SchemaGenerator) -> Outcomes {
        Vec::new()
    }
}

impl Reply {
    pub fn empty(status: u16) -> Self {
        let mut response = Response::new(Body::Empty);
        *response.status_mut() =
            StatusCode::from_u16(status).unwrap_or(StatusCode::SERVICE_UNAVAILABLE);
        Self(response)
            .with_header("cache-control", "no-store")
            .with_header("x-content-type-options", "nosniff")
    }

    pub fn text(status: u16, media_type: &str, body: String) -> Self {
        let mut reply = Self::empty(status).with_header("content-type", media_type);
        *reply.0.body_mut() = Body::Text(body);
        reply
    }

    fn json(status: u16, value: &impl Serialize) -> Result<Self> {
        let body =
            serde_json::to_string(value).map_err(Problem::unavailable("writing the answer"))?;
        Ok(if body == "null" {
            Self::empty(status)
        } else {
            Self::text(status, "application/json", body)
        })
    }

    pub(super) fn status(&self) -> u16 {
        self.0.status().as_u16()
    }

    pub(super) fn signs_out(&self) -> bool {
        self.0.extensions().get::<SignedOut>().is_some()
    }

    /// Takes a string out of the top level of a JSON body, if it is `wanted`.
    pub(super) fn take_field(
        &mut self,
        name: &str,
        wanted: impl Fn(&str) -> bool,
    ) -> Option<String> {
        let body = str::from_utf8(self.0.body()).ok().filter(|body| body.contains(name))?;
        let mut body: Map<_, _> = serde_json::from_str(body).ok()?;
        let text = body.remove(name)?.as_str().filter(|text| wanted(text))?.into();
        *self.0.body_mut() = Body::Text(Value::from(body).to_string());
        Some(text)
    }

    pub fn with_header(mut self, name: &'static str, value: &str) -> Self {
        if let Ok(value) = HeaderValue::from_str(value) {
            self.0.headers_mut().insert(name, value);
        }
        self
    }

    pub(super) fn with_headers(self, headers: Vec<(&'static str, String)>) -> Self {
        headers.iter().fold(self, |reply, (name, value)| reply.with_header(name, value))
    }
}

impl From<Reply> for Response<Body> {
    fn from(reply: Reply) -> Self {
        reply.0
    }
}
