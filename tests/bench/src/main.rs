//! The benchmark. `tests/bench/run` builds and runs it, and `docs/performance.md` explains it.

mod certificates;
mod chart;
mod cold;
mod cpu_share;
mod enumeration;
mod first_refresh;
mod lambda;
mod memory;
mod network;
mod price;
mod provider;
mod queue;
mod references;
mod site;
mod soak;
mod statistics;
mod stream;
mod warm;

use std::path::PathBuf;
use std::time::Duration;

use clap::{Parser, ValueEnum};
use latchkey_local::Error;

use site::Site;

/// What `--price-only` starts from.
const USAGE_FILE: &str = "target/bench-usage.json";

#[derive(Parser)]
struct Arguments {
    /// The parts to run, if not all.
    parts: Vec<Part>,
    /// Another build's target/lambda. It takes turns with this one in the parts tls and login.
    #[arg(long)]
    against: Option<PathBuf>,
    /// How many accounts the table has at first.
    #[arg(long, default_value_t = 10_000)]
    accounts: usize,
    /// How often each function is started.
    #[arg(long, default_value_t = 25)]
    starts: usize,
    /// Requests for each figure of a warm function.
    #[arg(long, default_value_t = 500)]
    samples: usize,
    /// How long the mixed load runs.
    #[arg(long, default_value_t = 600)]
    load_seconds: u64,
    /// Requests for each side of a timing comparison.
    #[arg(long, default_value_t = 400)]
    pairs: usize,
    /// Measures nothing, and prices the last run anew from tests/bench/prices.json.
    #[arg(long)]
    price_only: bool,
}

#[derive(Clone, Copy, PartialEq, ValueEnum)]
enum Part {
    /// Each function's start, beside Better Auth's.
    Start,
    /// What TLS adds to a start.
    Tls,
    /// A login and a refresh, beside libsodium and Better Auth.
    Login,
    /// What one request uses, and the monthly bill.
    Warm,
    /// Tokens for OAuth clients, beside oidc-provider.
    Provider,
    /// Memory settings, as fractions of a CPU, over a slow network.
    Memory,
    /// A password reset behind queued invitations.
    Queue,
    /// Whether time reveals an account.
    Timing,
    /// The same, with several requests for one address at once.
    Bursts,
    /// Mixed load from many clients.
    Load,
    /// What one request uses with 100,000 accounts.
    Scale,
}

#[tokio::main]
async fn main() -> Result<(), Error> {
    let arguments = Arguments::parse();
    if arguments.price_only {
        price::print(&serde_json::from_slice(&std::fs::read(USAGE_FILE)?)?)
    } else {
        measure(arguments).await
    }
}

async fn measure(arguments: Arguments) -> Result<(), Error> {
    let Arguments { parts, against, accounts, starts, samples, load_seconds, pairs, .. } =
        arguments;
    let site = &Site::open(&[]).await?;
    site.grow_to(accounts).await?;
    let builds = [site.launch.build.clone()].into_iter().chain(against);
    let builds = Vec::from_iter(builds.map(|build| site.launching(|it| it.build = build)));
    let mut chart = Vec::new();
    for part in Part::value_variants().iter().filter(|it| parts.is_empty() || parts.contains(it)) {
        match part {
            Part::Start => {
                chart.push(("Process start to first answer", cold::measure(site, starts).await?));
            }
            Part::Tls => first_refresh::measure(&builds, 4 * starts).await?,
            Part::Login => {
                chart.push(("Warm login, median", references::compare(&builds, samples).await?));
            }
            Part::Warm => {
                let usage = warm::measure(site, samples).await?;
                std::fs::write(USAGE_FILE, serde_json::to_vec_pretty(&usage)?)?;
                price::print(&usage)?;
            }
            Part::Provider => provider::measure(site, samples).await?,
            Part::Memory => memory::measure(site, samples).await?,
            Part::Queue => queue::measure().await?,
            Part::Timing => enumeration::one_at_a_time(pairs).await?,
            Part::Bursts => enumeration::in_bursts(pairs).await?,
            Part::Load => soak::measure(site, Duration::from_secs(load_seconds)).await?,
            Part::Scale => {
                site.grow_to(100_000).await?;
                warm::measure(site, samples).await?;
            }
        }
        site.stop_instances().await?;
    }
    if chart.len() == 2 {
        std::fs::write("docs/performance.svg", chart::draw(&chart))?;
    }
    Ok(())
}
