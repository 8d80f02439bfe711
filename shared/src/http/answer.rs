//! What a handler can answer, and how a problem is told.

use fluent_bundle::FluentArgs;
use lambda_http::http::{HeaderValue, StatusCode};
use lambda_http::{Body, Response};
use secrecy::ExposeSecret;
use serde::Serialize;
use serde_json::json;

use crate::Call;
use crate::domain::{Credential, FieldError, Problem, Result};
use crate::messages::{self, Language};

pub trait Answer: 'static {
    fn into_reply(self) -> Result<Reply>;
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
/// 303.
pub struct SeeOther(pub url::Url);

pub enum Either<L, R> {
    Left(L),
    Right(R),
}

impl<T: Serialize + 'static> Answer for Json<T> {
    fn into_reply(self) -> Result<Reply> {
        Reply::json(200, &self.0)
    }
}

impl<T: Serialize + 'static> Answer for Cacheable<T> {
    fn into_reply(self) -> Result<Reply> {
        Ok(Reply::json(200, &self.0)?.with_header("cache-control", "public, max-age=300"))
    }
}

impl<T: Serialize + 'static> Answer for Created<T> {
    fn into_reply(self) -> Result<Reply> {
        Reply::json(201, &self.0)
    }
}

impl<T: Serialize + 'static> Answer for Accepted<T> {
    fn into_reply(self) -> Result<Reply> {
        Reply::json(202, &self.0)
    }
}

impl Answer for NoContent {
    fn into_reply(self) -> Result<Reply> {
        Ok(Reply::empty(204))
    }
}

impl Answer for SeeOther {
    fn into_reply(self) -> Result<Reply> {
        Ok(Reply::empty(303)
            .with_header("location", self.0.as_str())
            .with_header("referrer-policy", "no-referrer"))
    }
}

impl<L: Answer, R: Answer> Answer for Either<L, R> {
    fn into_reply(self) -> Result<Reply> {
        match self {
            Self::Left(answer) => answer.into_reply(),
            Self::Right(answer) => answer.into_reply(),
        }
    }
}

/// An HTTP response. It may not be stored unless it says otherwise.
pub struct Reply(Response<Body>);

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

    /// RFC 9457.
    pub(super) fn problem(problem: &Problem, call: &Call) -> Self {
        let language = messages::API.choose(&call.caller.languages);
        let (status, code) = (problem.status(), problem.code());
        let mut headers = vec![("content-language", language.tag.to_owned())];
        let mut body = vec![
            ("type", json!(format!("{}/problems/{code}", call.settings.public_url))),
            ("title", json!(language.say(code))),
            ("status", json!(status)),
            ("code", json!(code)),
            ("request_id", json!(call.caller.request_id)),
        ];
        body.extend(problem.credential().map(|credential| ("credential", json!(credential))));
        if let Some(Credential::Bearer) = problem.credential() {
            headers.push(("www-authenticate", "Bearer".into()));
        }
        match problem {
            Problem::Validation(errors) => {
                body.push(("errors", errors.iter().map(|error| explain(error, language)).collect()))
            }
            Problem::Forbidden(detail) | Problem::Conflict(detail) => {
                body.push(("detail", json!(language.say(detail))))
            }
            Problem::PasswordExpired { change_token } => {
                body.push(("change_token", json!(change_token.expose_secret())))
            }
            Problem::RateLimited(wait) => {
                let seconds = wait.as_millis().div_ceil(1000) as u64;
                body.push(("retry_after", json!(seconds)));
                headers.push(("retry-after", seconds.to_string()));
            }
            _ => {}
        }
        let body = serde_json::Value::from_iter(body).to_string();
        Self::text(status, "application/problem+json", body).with_headers(headers)
    }

    pub(super) fn status(&self) -> u16 {
        self.0.status().as_u16()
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

fn explain(FieldError { field, flaw }: &FieldError, language: &Language) -> serde_json::Value {
    let args = FluentArgs::from_iter(flaw.count.map(|count| ("count", count)));
    let mut error = vec![
        ("field", json!(field)),
        ("code", json!(flaw.rule)),
        ("message", json!(language.say_with(flaw.message, &args))),
    ];
    error.extend(flaw.count.map(|count| ("count", json!(count))));
    serde_json::Value::from_iter(error)
}

impl From<Reply> for Response<Body> {
    fn from(reply: Reply) -> Self {
        reply.0
    }
}
