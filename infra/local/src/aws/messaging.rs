//! Stand-ins for SES, SNS and EventBridge. They keep what they are given, and send nothing.

use std::path::Path;
use std::sync::Mutex;

use serde::{Deserialize, Serialize};
use serde_json::{Value, json};

use super::{AwsCall, AwsReply};
use crate::data::Kept;
use crate::template::{list, text};
use crate::{Error, lock};

/// Of messages and of events, the newest this many are kept.
const KEPT: usize = 2000;

#[derive(Debug, Clone, Serialize, Deserialize)]
pub struct Message {
    /// `email` or `sms`.
    pub channel: String,
    pub from: Option<String>,
    pub to: String,
    pub subject: Option<String>,
    pub text: String,
    pub html: Option<String>,
}

fn keep<T>(kept: &mut Vec<T>, new: impl IntoIterator<Item = T>) {
    kept.extend(new);
    kept.drain(..kept.len().saturating_sub(KEPT));
}

/// As in a new account, there is only the default bus.
pub(super) fn describe_bus(request: &Value) -> AwsReply {
    match text(request, "/Name") {
        "default" => AwsReply::ok(json!({ "Name": "default" })),
        _ => AwsReply::error(400, "ResourceNotFoundException", "no such bus"),
    }
}

pub(super) struct Messaging {
    messages: Kept<Vec<Message>>,
    published: Mutex<Vec<Value>>,
}

impl Messaging {
    pub(super) fn open(data: Option<&Path>) -> Result<Self, Error> {
        Ok(Self { messages: Kept::open(data, "messages.json")?, published: Mutex::default() })
    }

    pub(super) fn messages(&self) -> Vec<Message> {
        self.messages.read(Vec::clone)
    }

    pub(super) fn published(&self) -> Vec<Value> {
        lock(&self.published).clone()
    }

    pub(super) fn ses(&self, call: &AwsCall) -> Result<AwsReply, Error> {
        Ok(match call.operation.as_str() {
            "SendEmail" => return self.send_email(&call.body),
            "GetAccount" => {
                AwsReply::ok(json!({ "ProductionAccessEnabled": true, "SendingEnabled": true }))
            }
            "GetEmailIdentity" => AwsReply::ok(json!({ "VerifiedForSendingStatus": true })),
            _ => call.unknown(),
        })
    }

    fn send_email(&self, mail: &Value) -> Result<AwsReply, Error> {
        let (from, to) =
            (text(mail, "/FromEmailAddress"), text(mail, "/Destination/ToAddresses/0"));
        if !from.is_ascii() || !to.is_ascii() {
            return Ok(AwsReply::error(400, "BadRequestException", "addresses must be ASCII"));
        }
        let part = |path| text(mail, &format!("/Content/Simple/{path}/Data")).to_owned();
        let message = Message {
            channel: "email".into(),
            from: Some(from.into()),
            to: to.into(),
            subject: Some(part("Subject")),
            text: part("Body/Text"),
            html: Some(part("Body/Html")),
        };
        self.messages.change(|messages| keep(messages, [message]))?;
        Ok(AwsReply::ok(json!({ "MessageId": "local" })))
    }

    pub(super) fn publish_text(&self, form: &Value) -> Result<AwsReply, Error> {
        let (to, text) = (text(form, "/PhoneNumber").into(), text(form, "/Message").into());
        let message =
            Message { channel: "sms".into(), from: None, to, subject: None, text, html: None };
        self.messages.change(|messages| keep(messages, [message]))?;
        Ok(AwsReply::ok(
            "<PublishResponse><PublishResult><MessageId>local</MessageId></PublishResult></PublishResponse>",
        ))
    }

    pub(super) fn put_events(&self, request: &Value) -> AwsReply {
        let entries = list(request, "/Entries");
        if !(1..=10).contains(&entries.len()) {
            return AwsReply::error(400, "ValidationException", "a call takes 1 to 10 entries");
        }
        let event = |entry| {
            let detail: Value = serde_json::from_str(text(entry, "/Detail")).unwrap_or_default();
            json!({ "source": text(entry, "/Source"), "detail-type": text(entry, "/DetailType"), "detail": detail })
        };
        keep(&mut lock(&self.published), entries.iter().map(event));
        AwsReply::ok(
            json!({ "FailedEntryCount": 0, "Entries": vec![json!({ "EventId": "local" }); entries.len()] }),
        )
    }
}
