//! From the start of a process to its first answer, with its keys fetched.

use std::time::Instant;

use latchkey_local::Error;
use latchkey_local::functions::apis;
use serde_json::json;

use crate::chart::Bars;
use crate::lambda::{self, Instance};
use crate::references::BetterAuth;
use crate::site::{PASSWORD, Site, email};
use crate::{median, millis};

const STARTS: usize = 15;
/// What the template gives to the functions that hash.
const WHOLE_CPU_MB: u64 = 1769;

pub async fn measure(site: &Site) -> Result<Bars, Error> {
    let ((tokens, org), apis) = (site.owner(0).await?, apis());
    println!(
        "\n| Function | First answer | Start, ms | Peak MB | Binary MB |\n|---|---|---|---|---|"
    );
    let mut starts = Vec::new();
    for (number, (name, function)) in site.stack.aws.template.functions.iter().enumerate() {
        let (mut times, mut peak, mut outcome) = (Vec::new(), 0_f64, String::new());
        for round in 0..STARTS {
            // Each function's first route, with a body that gets most of them as far as the table.
            let body = json!({ "email": email(1 + number * STARTS + round), "password": PASSWORD, "token": "none", "refresh_token": tokens.refresh, "organization_id": org });
            let route =
                apis.iter().find(|api| api.name == name).and_then(|api| api.routes().first());
            let event = match route.map(|route| {
                format!(
                    "{} {}",
                    route.method,
                    route.path.replace("{id}", &org).replace("{page}", "login")
                )
            }) {
                Some(route) => {
                    site.event(&route.replace("{provider}", "google"), Some(&tokens.access), &body)?
                        .1
                }
                None => {
                    json!({ "Records": [], "headers": { "authorization": format!("Bearer {}", tokens.access) } })
                }
            };
            let started = Instant::now();
            let mut instance = Instance::start(&site.stack, name).await?;
            let answer = instance.invoke(&event).await?;
            times.push(millis(started.elapsed()));
            peak = peak.max(lambda::megabytes(&instance.process, "VmHWM")?);
            outcome = answer.get("statusCode").map_or("worker".into(), ToString::to_string);
        }
        let (start, size) = (median(times), lambda::binary(name)?.metadata()?.len() as f64 / 1e6);
        println!("| {name} | {outcome} | {start:.1} | {peak:.1} | {size:.1} |");
        starts.extend((function.memory_mb < WHOLE_CPU_MB).then_some(start));
    }

    let mut times = Vec::new();
    BetterAuth::prepare().await?;
    for _ in 0..STARTS {
        let started = Instant::now();
        BetterAuth::start(&[]).await?.session().await?;
        times.push(millis(started.elapsed()));
    }
    let (slowest, typical, peer) =
        (starts.iter().copied().fold(0.0, f64::max), median(starts), median(times));
    println!(
        "\nStart, functions that do not hash: median {typical:.1} ms, slowest {slowest:.1} ms. Better Auth {peer:.0} ms: 1/{:.0}.",
        peer / slowest
    );
    Ok(vec![("Latchkey, slowest function that does not hash", slowest), ("Better Auth", peer)])
}
