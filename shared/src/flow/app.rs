//! What a function holds for its whole life, and what it holds for one request.

use std::collections::BTreeSet;
use std::sync::{Arc, Mutex, OnceLock};
use std::time::{Duration, Instant};

use aws_types::SdkConfig;

use crate::crypto::{Hasher, random};
use crate::domain::{Caller, Clock, Id, Problem, Result, Settings, Timestamp};
use crate::keys::Keys;
use crate::table::{RawKey, Table, back_off};

const MAX_ATTEMPTS: u32 = 30;
/// Leaves time for one more attempt before API Gateway gives up.
const PATIENCE: Duration = Duration::from_secs(10);

#[derive(Clone)]
pub struct App {
    pub settings: Arc<Settings>,
    pub keys: Arc<Keys>,
    clock: Arc<dyn Clock>,
    table: Table,
    web: Arc<OnceLock<reqwest::Client>>,
}

impl App {
    pub fn new(settings: Arc<Settings>, aws: &SdkConfig, clock: Arc<dyn Clock>) -> Self {
        Self {
            keys: Arc::new(Keys::new(settings.clone(), aws, clock.clone())),
            table: Table::new(aws, &settings.table),
            web: Arc::default(),
            settings,
            clock,
        }
    }

    pub fn call(&self, caller: Caller) -> Call {
        Call {
            settings: self.settings.clone(),
            keys: self.keys.clone(),
            table: self.table.for_request(),
            caller: Arc::new(caller),
            now: self.clock.now(),
            hasher: Arc::default(),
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
    pub(super) memory: Arc<Memory>,
    clock: Arc<dyn Clock>,
    web: Arc<OnceLock<reqwest::Client>>,
}

/// What a request must not do twice when it is run again.
#[derive(Default)]
pub(super) struct Memory {
    pub charged: Mutex<BTreeSet<RawKey>>,
    pub breaches: tokio::sync::OnceCell<u64>,
}

impl Call {
    /// Runs `flow` until it commits without a conflict. Each attempt reads and judges anew.
    pub async fn until_settled<T, F>(&self, flow: impl Fn(Self) -> F) -> Result<T>
    where
        F: Future<Output = Result<T>>,
    {
        let started = Instant::now();
        for attempt in 0..MAX_ATTEMPTS {
            match flow(Self { now: self.clock.now(), ..self.clone() }).await {
                Err(Problem::Contended) if started.elapsed() < PATIENCE => back_off(attempt).await,
                outcome => return outcome,
            }
        }
        Err(Problem::Contended)
    }

    pub fn new_id<I: Id>(&self) -> I {
        random::id(self.now)
    }

    /// A client for the web outside AWS. It follows no redirect. It is made on first use, because
    /// loading the system's certificates is slow.
    pub fn web(&self) -> Result<&reqwest::Client> {
        if let Some(client) = self.web.get() {
            return Ok(client);
        }
        let client = (reqwest::Client::builder().user_agent("Latchkey").no_proxy())
            .redirect(reqwest::redirect::Policy::none())
            .timeout(Duration::from_secs(4))
            .build()
            .map_err(Problem::unavailable("making an HTTP client"))?;
        Ok(self.web.get_or_init(|| client))
    }
}
