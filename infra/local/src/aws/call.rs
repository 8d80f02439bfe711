//! A call to AWS and its reply, whichever of the three wire protocols carries them.

use axum::http::StatusCode;
use axum::http::request::Parts;
use axum::response::{IntoResponse, Response};
use serde_json::{Value, json};

use crate::template::text;

#[derive(Debug, Clone)]
pub struct AwsCall {
    /// The access key id, which for a handler is its function's name.
    pub caller: String,
    /// As IAM names it.
    pub service: String,
    pub operation: String,
    /// `X-Amz-Target`, or else the path.
    pub target: String,
    /// The JSON body, or the fields of a form.
    pub body: Value,
}

impl AwsCall {
    pub(super) fn read(head: &Parts, body: &[u8]) -> Option<Self> {
        let header = |name| head.headers.get(name)?.to_str().ok();
        let mut scope = header("authorization")?.split_once("Credential=")?.1.split('/');
        let (caller, service) = (scope.next()?.into(), scope.nth(2)?.to_owned());
        let form = || {
            url::form_urlencoded::parse(body)
                .map(|(name, value)| (name, Value::from(value)))
                .collect()
        };
        let body = serde_json::from_slice(body).unwrap_or_else(|_| form());
        let target = header("x-amz-target").unwrap_or(head.uri.path()).to_owned();
        let operation = match (service.as_str(), target.as_str()) {
            ("ses", "/v2/email/outbound-emails") => "SendEmail",
            ("ses", "/v2/email/account") => "GetAccount",
            ("ses", path) if path.starts_with("/v2/email/identities/") => "GetEmailIdentity",
            (_, "/") => text(&body, "/Action"),
            (_, target) => target.rsplit('.').next()?,
        };
        Some(Self { caller, service, operation: operation.into(), target, body })
    }

    pub fn writes(&self) -> bool {
        let writing =
            ["PutItem", "UpdateItem", "DeleteItem", "BatchWriteItem", "TransactWriteItems"];
        writing.contains(&self.operation.as_str())
    }

    pub(super) fn unknown(&self) -> AwsReply {
        let message = format!("{}:{} has no stand-in", self.service, self.operation);
        AwsReply::error(400, "UnknownOperationException", &message)
    }
}

#[derive(Debug, Clone)]
pub struct AwsReply {
    pub status: u16,
    pub body: String,
}

impl AwsReply {
    pub fn ok(body: impl ToString) -> Self {
        Self { status: 200, body: body.to_string() }
    }

    pub fn error(status: u16, code: &str, message: &str) -> Self {
        Self { status, body: json!({ "__type": code, "message": message }).to_string() }
    }

    pub fn json(&self) -> Value {
        serde_json::from_str(&self.body).unwrap_or_default()
    }
}

impl IntoResponse for AwsReply {
    fn into_response(self) -> Response {
        let media_type =
            if self.body.starts_with('<') { "text/xml" } else { "application/x-amz-json-1.0" };
        let status = StatusCode::from_u16(self.status).unwrap_or(StatusCode::INTERNAL_SERVER_ERROR);
        (status, [("content-type", media_type)], self.body).into_response()
    }
}
