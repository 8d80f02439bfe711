//! Logs: one JSON object per line.

use tracing::level_filters::LevelFilter;
use tracing::{Level, Subscriber};
use tracing_subscriber::Layer;
use tracing_subscriber::filter::Targets;
use tracing_subscriber::fmt::{MakeWriter, layer};
use tracing_subscriber::layer::SubscriberExt;

use crate::metrics;

/// Logs to standard output.
pub fn init() {
    // Fails only if a subscriber is already in place, which then stays.
    let _ = tracing::subscriber::set_global_default(subscriber(std::io::stdout));
}

/// The level is no setting: below it, the SDKs and the runtime log whole requests.
pub fn subscriber<W>(writer: W) -> impl Subscriber + Send + Sync
where
    W: for<'a> MakeWriter<'a> + Clone + Send + Sync + 'static,
{
    let levels = (Targets::new().with_default(Level::INFO))
        .with_target("aws", Level::WARN)
        .with_target("dynoxide", Level::WARN)
        .with_target("webauthn", LevelFilter::OFF)
        .with_target(metrics::TARGET, LevelFilter::OFF);
    let logs = layer().json().flatten_event(true).with_span_list(false).with_target(false);
    let metrics = layer().without_time().with_level(false).with_target(false);
    tracing_subscriber::registry().with(logs.with_writer(writer.clone()).with_filter(levels)).with(
        metrics
            .with_writer(writer)
            .with_filter(Targets::new().with_target(metrics::TARGET, Level::INFO)),
    )
}
