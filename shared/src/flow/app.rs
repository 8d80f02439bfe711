//! What a function holds for its whole life, and what it holds for one request.

use std::collections::{BTreeMap, BTreeSet};
use std::sync::atomic::AtomicBool;
use std::sync::{Arc, Mutex, OnceLock};
use std::time::{Duration, Instant};

use aws_types::SdkConfig;

use crate::crypto::{Hasher, random};
use crate::domain::{Caller, Clock, Id, Locale, Problem, Result, Settings, Timestamp, User};
use crate::keys::Keys;
use crate::messages::{self, Language};
use crate::metrics::Metric;
use crate::strangers::{Reach, StrangersWeb};
use crate::table::{RawKey, Table, back_off};
use crate::web;

const MAX_ATTEMPTS: u32 = 30;
/// Leaves time for one more wait and attempt before API Gateway gives up.
const PATIENCE: Duration = Duration::from_secs(22);
/// Meant to be longer than a hash and a few calls to the table, and too short for a person to mind.
const REFUSAL_TIME: Duration = Duration::from_millis(100);

#[derive(Clone)]
pub struct App {
    pub settings: Arc<Settings>,
    pub keys: Arc<Keys>,
    clock: Arc<dyn Clock>,
    table: Table,
    strangers: Arc<StrangersWeb>,
    web: Arc<[OnceLock<reqwest::Client>; 2]>,
}

impl App {
    pub fn new(settings: Arc<Settings>, aws: &SdkConfig, clock: Arc<dyn Clock>) -> Self {
        Self {
            keys: Arc::new(Keys::new(settings.clone(), aws, clock.clone())),
            table: Table::new(aws, &settings.table),
            strangers: Arc::new(StrangersWeb::new(Reach::PUBLIC)),
            web: Arc::default(),
            settings,
            clock,
        }
    }

    /// Makes its plain HTTP requests with `client`, and so with that client's timeout.
    pub fn with_plain_web(self, client: reqwest::Client) -> Self {
        Self { web: Arc::new([client.into(), OnceLock::new()]), ..self }
    }

    /// For the local stack, whose strangers are on loopback.
    pub fn with_reach(self, reach: Reach) -> Self {
        Self { strangers: Arc::new(StrangersWeb::new(reach)), ..self }
    }

    pub fn now(&self) -> Timestamp {
        self.clock.now()
    }

    pub async fn wait_until(&self, then: Timestamp) {
        self.clock.wait_until(then).await;
    }

    pub fn call(&self, caller: Caller) -> Call {
        Call {
            settings: self.settings.clone(),
            keys: self.keys.clone(),
            table: self.table.for_request(),
            caller: Arc::new(caller),
            now: self.clock.now(),
            hasher: Arc::new(Hasher::new(self.settings.passwords.cost)),
            strangers: self.strangers.clone(),
            memory: Arc::default(),
            clock: self.clock.clone(),
            web: self.web.clone(),
        }
    }
}

/// One request: who makes it, when, and the means to answer it.
#[derive(Clone)]
pub struct Call {
    pub settings: Arc<Settings>,
    pub keys: Arc<Keys>,
    pub table: Table,
    pub caller: Arc<Caller>,
    /// Stands still during one attempt, so that all its rules judge the same instant.
    pub now: Timestamp,
    pub hasher: Arc<Hasher>,
    pub strangers: Arc<StrangersWeb>,
    pub(crate) memory: Arc<Memory>,
    clock: Arc<dyn Clock>,
    web: Arc<[OnceLock<reqwest::Client>; 2]>,
}

/// What a request keeps when it is run again.
#[derive(Default)]
pub(crate) struct Memory {
    pub charged: Mutex<BTreeSet<RawKey>>,
    /// Whether its proof of work has been accepted.
    pub paid: AtomicBool,
    /// Whether its origin has turned out to be that of a public client.
    pub origin_allowed: AtomicBool,
    /// What each hook answered, by what it was asked.
    pub hooks: Mutex<BTreeMap<String, serde_json::Value>>,
    pub locale: OnceLock<Locale>,
    pub breaches: tokio::sync::OnceCell<u64>,
}

impl Call {
    /// Runs `flow` until it commits without a conflict. Each attempt reads and judges anew.
    pub async fn until_settled<T, F>(&self, flow: impl Fn(Self) -> F) -> Result<T>
    where
        F: Future<Output = Result<T>>,
    {
        let deadline = self.clock.now() + PATIENCE;
        for attempt in 0..MAX_ATTEMPTS {
            let began = Instant::now();
            match Box::pin(flow(Self { now: self.clock.now(), ..self.clone() })).await {
                Err(Problem::Contended) if self.clock.now() < deadline => {
                    back_off(attempt, began.elapsed()).await
                }
                outcome => return outcome,
            }
        }
        Err(Problem::Contended)
    }

    /// Holds back the refusal of a stranger's guess until a fixed time after this attempt began.
    /// The same calls take a little longer when they find items, which would reveal an account.
    ///
    /// A guess that lost a race waits too, right or wrong. Its back-off would otherwise multiply the
    /// time that the attempt took, and a right one would be back before the others.
    pub async fn padded<T>(&self, outcome: Result<T>) -> Result<T> {
        if outcome.is_err() {
            self.clock.wait_until(self.now + REFUSAL_TIME).await;
        }
        outcome
    }

    pub fn new_id<I: Id>(&self) -> I {
        random::id(self.now)
    }

    /// A client that can reach `url`, which the operator chose.
    pub fn web(&self, url: &url::Url) -> Result<&reqwest::Client> {
        web::held(&self.web, url, |builder| builder)
    }

    /// Only for someone who has shown that they are `user`: a language can give an account away.
    pub fn speak_to(&self, user: &User) {
        if let Some(locale) = &user.profile.locale {
            self.memory.locale.get_or_init(|| locale.clone());
        }
    }

    pub fn language(&self) -> &'static Language {
        messages::API.choose(self.memory.locale.get().into_iter().chain(&self.caller.languages))
    }

    pub fn count(&self, metric: Metric) {
        metric.report(1, &self.settings, self.now);
    }
}
