//! Logs: one JSON object per line.

use tracing::{Level, Subscriber};
use tracing_subscriber::filter::Targets;
use tracing_subscriber::fmt::MakeWriter;
use tracing_subscriber::layer::SubscriberExt;

/// Logs to standard output.
pub fn init() {
    // Fails only if a subscriber is already in place, which then stays.
    let _ = tracing::subscriber::set_global_default(subscriber(std::io::stdout));
}

/// The level is no setting: below it, the SDKs and the runtime log whole requests.
pub fn subscriber<W>(writer: W) -> impl Subscriber + Send + Sync
where
    W: for<'a> MakeWriter<'a> + Send + Sync + 'static,
{
    let format = tracing_subscriber::fmt::layer().json().flatten_event(true).with_span_list(false);
    let levels = Targets::new().with_default(Level::INFO).with_target("aws", Level::WARN);
    tracing_subscriber::registry().with(format.with_target(false).with_writer(writer)).with(levels)
}
