//! One endpoint for every AWS service. It knows a function by its access key id, holds it to its
//! policies in the template, and hands the call to a stand-in.

mod breach;
mod call;
mod dynamodb;
mod iam;
mod messaging;
mod secrets;
mod stacks;

use std::path::Path;
use std::sync::{Arc, Mutex};

use axum::Router;
use axum::body::Bytes;
use axum::extract::{DefaultBodyLimit, State};
use axum::http::request::Parts;
use axum::routing::{get, put};
use futures_util::future::BoxFuture;
use serde_json::Value;
use tokio::sync::watch;

use crate::template::Template;
use crate::timeouts::SdkTimer;
use crate::{Error, lock};
pub use breach::BREACHED_PASSWORD;
pub use call::{AwsCall, AwsReply};
pub use dynamodb::DynamoDb;
pub use messaging::Message;
use messaging::Messaging;
pub use secrets::Secrets;

/// Stands between the SDK and [`Aws::answer`], to watch calls or to make them fail.
pub type Interceptor = Arc<dyn Fn(Arc<Aws>, AwsCall) -> BoxFuture<'static, AwsReply> + Send + Sync>;

pub struct Aws {
    pub template: Template,
    pub dynamodb: DynamoDb,
    pub secrets: Secrets,
    pub timer: SdkTimer,
    /// Told of each write, after which the stream has something new.
    pub(crate) written: watch::Sender<()>,
    messaging: Messaging,
    denied: Mutex<Vec<String>>,
    interceptor: Mutex<Option<Interceptor>>,
}

impl Aws {
    pub(crate) fn new(
        template: Template,
        dynamodb: DynamoDb,
        data: Option<&Path>,
    ) -> Result<Self, Error> {
        Ok(Self {
            template,
            dynamodb,
            secrets: Secrets::open(data)?,
            timer: SdkTimer::default(),
            written: watch::Sender::default(),
            messaging: Messaging::open(data)?,
            denied: Mutex::default(),
            interceptor: Mutex::default(),
        })
    }

    pub(crate) fn router(self: Arc<Self>) -> Router {
        Router::new()
            .route("/range/{prefix}", get(breach::range))
            .route("/custom-resource", put(async || ()))
            .fallback(receive)
            .layer(DefaultBodyLimit::max(16 << 20))
            .with_state(self)
    }

    pub fn intercept(&self, interceptor: Option<Interceptor>) {
        *lock(&self.interceptor) = interceptor;
    }

    /// Every call that a function's policies did not allow.
    pub fn denied(&self) -> Vec<String> {
        lock(&self.denied).clone()
    }

    /// Mail and text messages, oldest first.
    pub fn messages(&self) -> Vec<Message> {
        self.messaging.messages()
    }

    /// What EventBridge has received, oldest first.
    pub fn published(&self) -> Vec<Value> {
        self.messaging.published()
    }

    pub async fn answer(&self, call: &AwsCall) -> AwsReply {
        let reply = match (call.service.as_str(), call.operation.as_str()) {
            ("dynamodb", _) => self.dynamodb.send(&call.target, &call.body).await,
            ("secretsmanager", _) => self.secrets.answer(call),
            ("ses", _) => self.messaging.ses(call),
            ("sns", "Publish") => self.messaging.publish_text(&call.body),
            ("events", "PutEvents") => Ok(self.messaging.put_events(&call.body)),
            ("events", "DescribeEventBus") => Ok(messaging::describe_bus(&call.body)),
            ("cloudformation", "DescribeStacks") => Ok(stacks::describe(&self.template, call)),
            _ => Ok(call.unknown()),
        };
        if call.writes() {
            self.written.send_replace(());
        }
        reply.unwrap_or_else(|error| AwsReply::error(500, "InternalFailure", &error.to_string()))
    }
}

async fn receive(State(aws): State<Arc<Aws>>, head: Parts, body: Bytes) -> AwsReply {
    let Some(call) = AwsCall::read(&head, &body) else {
        return AwsReply::error(
            403,
            "MissingAuthenticationTokenException",
            "the request is not signed",
        );
    };
    // Any other key is a developer's, who may do anything.
    if let Some(function) = aws.template.functions.get(&call.caller)
        && let Some(refusal) = iam::refusal(&function.statements, &call)
    {
        tracing::error!(refusal, "template.yaml does not allow a call");
        lock(&aws.denied).push(refusal.clone());
        return AwsReply::error(400, "AccessDeniedException", &refusal);
    }
    let interceptor = lock(&aws.interceptor).clone();
    match interceptor {
        Some(interceptor) => interceptor(aws, call).await,
        None => aws.answer(&call).await,
    }
}
