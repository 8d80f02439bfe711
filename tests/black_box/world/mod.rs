//! A running stack, and the people in it.

mod authenticator;
mod client;
mod company;
mod dice;
mod endpoint;
mod openid;
mod people;
mod provider;
mod saml;
mod table;

use std::io::Write;
use std::ops::Deref;
use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};
use std::sync::{Arc, LazyLock, Mutex};
use std::time::Duration;

use latchkey_local::aws::{AwsCall, AwsReply, Message};
use latchkey_local::{Options, Stack};
use shared::crypto::{SigningKey, SigningKeys};
use shared::domain::Timestamp;
use shared::domain::settings::SigningAlgorithm::Rs256;

pub use authenticator::Authenticator;
pub use client::{Answer, Client};
pub use company::{Company, scim_user};
pub use dice::Dice;
pub use endpoint::Endpoint;
pub use futures_util::future::join_all;
pub use openid::{App, Browser, CALLBACK, Pairs, form};
pub use people::{ALL_NAMES, NEW_PASSWORD, PASSWORD, PHONE, Person, Totp, naming};
pub use provider::{APP, Provider, VERIFIER, merged, new_key, way_back};
pub use saml::SamlProvider;
pub use serde_json::{Value, json};

pub const MINUTE: u64 = 60;
pub const HOUR: u64 = 60 * MINUTE;
pub const DAY: u64 = 24 * HOUR;
/// Tests stand behind a proxy, so that each request can come from an address of its own.
pub const PROXY_SECRET: &str = "the proxy knows this, and nobody else";

pub struct World {
    pub stack: Stack,
    nobody: Client,
    log: Log,
    _logging: tracing::subscriber::DefaultGuard,
}

#[derive(Clone, Default)]
struct Log(Arc<Mutex<Vec<u8>>>);

impl Write for Log {
    fn write(&mut self, bytes: &[u8]) -> std::io::Result<usize> {
        self.0.lock().unwrap().write(bytes)
    }

    fn flush(&mut self) -> std::io::Result<()> {
        Ok(())
    }
}

/// Settings are named without `LATCHKEY_`.
pub fn options(settings: &[(&str, &str)]) -> Options {
    let usual = [
        ("BREACH_CHECK_TIMEOUT", "10m"),
        ("OIDC_TIMEOUT", "10m"),
        ("PROXY_ADDRESS_HEADER", "x-forwarded-for"),
        ("PROXY_SECRET", PROXY_SECRET),
        ("RETURN_URLS", APP),
    ];
    let settings = usual
        .iter()
        .chain(settings)
        .map(|(name, value)| (format!("LATCHKEY_{name}"), value.to_string()));
    Options {
        settings: settings.collect(),
        still: true,
        dynamodb_endpoint: std::env::var("TEST_DYNAMODB_ENDPOINT").ok(),
        ..Options::default()
    }
}

impl World {
    pub async fn new() -> Self {
        Self::with(&[]).await
    }

    pub async fn with(settings: &[(&str, &str)]) -> Self {
        Self::start(options(settings)).await
    }

    /// Stacks share one RSA key unless `options` say otherwise, since making one is slow.
    pub async fn start(mut options: Options) -> Self {
        static KEYS: LazyLock<[(String, String); 2]> = LazyLock::new(|| {
            let keys =
                SigningKeys::new(vec![SigningKey::generate(Rs256, Timestamp::EPOCH).unwrap()]);
            [
                ("SigningKeys".into(), keys.to_json().unwrap()),
                ("PublicKeys".into(), keys.public().unwrap().to_json().unwrap()),
            ]
        });
        if options.data.is_none() && !options.settings.contains_key("LATCHKEY_TOKEN_ALGORITHM") {
            options.secrets.splice(..0, KEYS.clone());
        }
        let log = Log::default();
        let writer = log.clone();
        // A test's whole stack runs on the test's thread.
        let logging =
            tracing::subscriber::set_default(shared::logging::subscriber(move || writer.clone()));
        let stack = Stack::start(options).await.unwrap();
        Self { nobody: Client::new(&stack.url), stack, log, _logging: logging }
    }

    pub async fn advance(&self, seconds: u64) {
        self.stack.advance(Duration::from_secs(seconds)).await.unwrap();
    }

    pub async fn mail(&self, to: &str) -> Vec<Message> {
        let to = String::from_iter(url::form_urlencoded::byte_serialize(to.as_bytes()));
        serde_json::from_value(
            self.get(&format!("/_local/messages?to={to}")).await.ok()["items"].take(),
        )
        .unwrap()
    }

    pub async fn last_mail(&self, to: &str) -> Message {
        self.mail(to).await.pop().unwrap_or_else(|| panic!("nothing was sent to {to}"))
    }

    pub async fn last_subject(&self, to: &str) -> String {
        self.last_mail(to).await.subject.unwrap()
    }

    /// From the newest mail that has one.
    pub async fn token(&self, to: &str) -> String {
        self.mail(to)
            .await
            .iter()
            .rev()
            .find_map(token_in)
            .unwrap_or_else(|| panic!("no link was sent to {to}"))
    }

    pub async fn code(&self, to: &str) -> String {
        let is_code = |line: &&str| line.len() == 6 && line.bytes().all(|c| c.is_ascii_digit());
        let mail = self.mail(to).await;
        mail.iter()
            .rev()
            .find_map(|mail| mail.text.lines().find(is_code))
            .expect("no code was sent")
            .into()
    }

    /// The published events of one type.
    pub async fn events(&self, kind: &str) -> Vec<Value> {
        let all = self.get("/_local/events").await.items();
        all.into_iter()
            .filter(|event| event["detail-type"] == kind)
            .map(|mut event| event["detail"].take())
            .collect()
    }

    pub fn log(&self) -> String {
        String::from_utf8(self.log.0.lock().unwrap().clone()).unwrap()
    }

    pub fn log_lines(&self) -> Vec<Value> {
        self.log().lines().map(|line| serde_json::from_str(line).unwrap()).collect()
    }

    /// The line that closed a request.
    pub fn logged(&self, answer: &Answer) -> Value {
        let id = answer.header("x-request-id");
        self.log_lines()
            .into_iter()
            .find(|line| line["message"] == "request" && line["request_id"] == id)
            .unwrap()
    }

    /// `meddle` sees each call to AWS, and may answer in its place.
    pub fn meddle(&self, meddle: impl Fn(&AwsCall) -> Option<AwsReply> + Send + Sync + 'static) {
        self.stack.aws.intercept(Some(Arc::new(move |aws, call| {
            let reply = meddle(&call);
            Box::pin(async move {
                if let Some(reply) = reply { reply } else { aws.answer(&call).await }
            })
        })));
    }

    /// Holds back the first write of `function`, which `request` makes, until `rivals` has ended.
    pub async fn overtake(
        &self,
        function: &'static str,
        request: impl Future<Output = Answer>,
        rivals: impl Future<Output = ()>,
    ) -> Answer {
        self.overtake_at(function, "", request, rivals).await
    }

    /// Like [`World::overtake`], at the first write in which `text` occurs.
    pub async fn overtake_at(
        &self,
        function: &'static str,
        text: &'static str,
        request: impl Future<Output = Answer>,
        rivals: impl Future<Output = ()>,
    ) -> Answer {
        let [held, release] = [(); 2].map(|()| Arc::new(tokio::sync::Notify::new()));
        let signals = (held.clone(), release.clone());
        self.stack.aws.intercept(Some(Arc::new(move |aws, call| {
            let (held, release) = signals.clone();
            Box::pin(async move {
                if call.caller == function && call.writes() && call.body.to_string().contains(text)
                {
                    held.notify_one();
                    release.notified().await;
                }
                aws.answer(&call).await
            })
        })));
        let overtaking = async {
            held.notified().await;
            self.stop_meddling();
            rivals.await;
            release.notify_one();
        };
        tokio::join!(request, overtaking).0
    }

    /// How many items `function` reads from now on.
    pub fn count_reads(&self, function: &'static str) -> Arc<AtomicUsize> {
        let count = Arc::new(AtomicUsize::new(0));
        let counter = count.clone();
        self.stack.aws.intercept(Some(Arc::new(move |aws, call| {
            let counter = counter.clone();
            Box::pin(async move {
                let reply = aws.answer(&call).await;
                if call.caller == function {
                    counter.fetch_add(reply.body.matches("\"pk\"").count(), Relaxed);
                }
                reply
            })
        })));
        count
    }

    pub fn take_down(&self, service: &'static str) {
        self.meddle(move |call| {
            (call.service == service).then(|| AwsReply::error(503, "ServiceUnavailable", "down"))
        });
    }

    pub fn stop_meddling(&self) {
        self.stack.aws.intercept(None);
    }

    /// Runs the operator's command with `--json`: its exit code, and the lines that it printed.
    pub async fn command(&self, words: &[&str]) -> (u8, Vec<Value>) {
        let arguments = latchkey::Arguments::from_words(
            &[&["--local", &self.stack.url, "--json"], words].concat(),
        );
        let mut out = Vec::new();
        let code = latchkey::run(arguments.unwrap(), &mut out, &mut std::io::sink()).await;
        (
            code,
            String::from_utf8(out)
                .unwrap()
                .lines()
                .map(|line| serde_json::from_str(line).unwrap())
                .collect(),
        )
    }

    /// The result of a command that must succeed.
    pub async fn operate(&self, words: &[&str]) -> Value {
        let (code, mut lines) = self.command(words).await;
        assert_eq!(code, 0, "{lines:?}");
        lines.pop().unwrap()
    }
}

/// Requests straight from the world carry no token.
impl Deref for World {
    type Target = Client;

    fn deref(&self) -> &Client {
        &self.nobody
    }
}

/// What must hold after every test.
impl Drop for World {
    fn drop(&mut self) {
        let log = self.log();
        if std::thread::panicking() {
            log.lines()
                .filter(|line| line.contains("ERROR"))
                .take(10)
                .for_each(|line| eprintln!("{line}"));
            return;
        }
        assert_eq!(
            self.stack.aws.denied(),
            Vec::<String>::new(),
            "template.yaml must grant every call"
        );
        static DOCUMENT: LazyLock<Value> =
            LazyLock::new(|| serde_json::from_str(&project_file("docs/openapi.json")).unwrap());
        let unnamed = self.log_lines().into_iter().filter_map(|line| {
            let (method, path) = line["route"].as_str()?.split_once(' ')?;
            let named =
                DOCUMENT["paths"][path][method.to_lowercase()]["x-error-codes"].as_array()?;
            (line["code"].is_string() && !named.contains(&line["code"]))
                .then(|| format!("{method} {path} {}", line["code"]))
        });
        assert_eq!(
            Vec::from_iter(std::collections::BTreeSet::from_iter(unnamed)),
            [""; 0],
            "the handler's comment must name each error"
        );
        for forbidden in
            ["missing message", "panicked", PASSWORD, NEW_PASSWORD, "lkr_", "@example."]
        {
            assert_eq!(log.lines().find(|line| line.contains(forbidden)), None);
        }
    }
}

pub fn token_in(mail: &Message) -> Option<String> {
    mail.text.lines().find_map(|line| Some(line.split_once("?token=")?.1.into()))
}

/// A code that differs from `code`, and from that of any other `attempt`.
pub fn wrong(code: &str, attempt: u32) -> String {
    format!("{:06}", (code.parse::<u32>().unwrap() + 1 + attempt) % 1_000_000)
}

/// Unchecked.
pub fn claims(token: &str) -> Value {
    jwt_part(token, 1)
}

pub fn jwt_part(token: &str, index: usize) -> Value {
    let part = token.split('.').nth(index).unwrap();
    serde_json::from_slice(&data_encoding::BASE64URL_NOPAD.decode(part.as_bytes()).unwrap())
        .unwrap()
}

pub fn successes(answers: &[Answer]) -> usize {
    answers.iter().filter(|answer| answer.status < 300).count()
}

pub fn project_file(path: &str) -> String {
    std::fs::read_to_string(format!("{}/../{path}", env!("CARGO_MANIFEST_DIR"))).unwrap()
}

pub trait Text {
    fn text(&self) -> String;
}

impl Text for Value {
    #[track_caller]
    fn text(&self) -> String {
        self.as_str().unwrap_or_else(|| panic!("{self} is no string")).into()
    }
}
