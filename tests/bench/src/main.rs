//! The benchmark. `tests/bench/run` builds and runs it, and `docs/performance.md` explains it.

mod chart;
mod cold;
mod enumeration;
mod lambda;
mod price;
mod references;
mod site;
mod soak;
mod warm;

use std::time::Duration;

use clap::Parser;
use latchkey_local::Error;

use site::Site;

/// What `--price-only` starts from.
const USAGE_FILE: &str = "target/bench-usage.json";

#[derive(Parser)]
struct Arguments {
    /// How long the mixed load runs.
    #[arg(long, default_value_t = 600)]
    load_seconds: u64,
    /// Requests for each side of a timing comparison.
    #[arg(long, default_value_t = 1000)]
    pairs: usize,
    /// Measures nothing, and prices the last run anew from tests/bench/prices.json.
    #[arg(long)]
    price_only: bool,
}

#[tokio::main]
async fn main() -> Result<(), Error> {
    let arguments = Arguments::parse();
    if !arguments.price_only {
        measure(&arguments).await?;
    }
    price::print(&serde_json::from_slice(&std::fs::read(USAGE_FILE)?)?)
}

async fn measure(arguments: &Arguments) -> Result<(), Error> {
    let site = Site::open().await?;
    site.fill(0..10_000).await?;
    let starts = cold::measure(&site).await?;
    let logins = references::compare_logins(&site).await?;
    std::fs::write(
        "docs/performance.svg",
        chart::draw(&[("Process start to first answer", starts), ("Warm login, median", logins)]),
    )?;

    warm::measure(&site, 10_000).await?;
    site.fill(10_000..100_000).await?;
    std::fs::write(USAGE_FILE, serde_json::to_vec_pretty(&warm::measure(&site, 100_000).await?)?)?;
    enumeration::measure(&site, arguments.pairs).await?;
    soak::measure(&site, Duration::from_secs(arguments.load_seconds)).await
}

fn millis(span: Duration) -> f64 {
    span.as_secs_f64() * 1000.0
}

fn percentile(mut samples: Vec<f64>, percent: usize) -> f64 {
    samples.sort_by(f64::total_cmp);
    samples.get(samples.len() * percent / 100).copied().unwrap_or(f64::NAN)
}

fn median(samples: Vec<f64>) -> f64 {
    percentile(samples, 50)
}
