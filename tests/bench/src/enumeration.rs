//! Whether time tells an address that has an account from one that has none.

use futures_util::future::try_join_all;
use latchkey_local::Error;
use serde_json::json;

use crate::site::{Site, email};
use crate::statistics::{median, median_within};

/// A route, and the status that it gives to every address.
type Probe = (&'static str, u64);

const REGISTER: Probe = ("auth/register", 202);
const REQUEST_RESET: Probe = ("auth/request-reset", 202);

/// Each with what is asked first, after which only one of the two addresses has a live code.
const PUBLIC: [(Option<Probe>, Probe); 7] = [
    (Some(REGISTER), ("auth/verify-email", 401)),
    (Some(REQUEST_RESET), ("auth/reset-password", 401)),
    (None, ("auth/login", 401)),
    (None, REGISTER),
    (None, REQUEST_RESET),
    (None, ("auth/request-sign-in", 202)),
    (None, ("auth/request-verify-email", 202)),
];

const SIGNED_IN: [(Option<Probe>, Probe); 2] =
    [(None, ("auth/invite", 202)), (None, ("me/email", 202))];

/// As many as every limit per address lets through.
const BURST: usize = 3;

pub async fn one_at_a_time(pairs: usize) -> Result<(), Error> {
    measure(&[&PUBLIC[..], &SIGNED_IN].concat(), pairs, 1).await
}

/// Requests that conflict are run again, which could multiply a difference or make one.
pub async fn in_bursts(pairs: usize) -> Result<(), Error> {
    measure(&PUBLIC, pairs, BURST).await
}

async fn measure(
    probes: &[(Option<Probe>, Probe)],
    pairs: usize,
    at_once: usize,
) -> Result<(), Error> {
    let site = Site::open(&[("EMAIL_PROOF", "code")]).await?;
    println!(
        "\n| Route | Known, ms | Unknown, ms | Difference | 95% interval |\n|---|---|---|---|---|"
    );
    for &(first, probe) in probes {
        let people = site.people(pairs).await?;
        if let Some(first) = first {
            ask(&site, first, people.clone(), 1).await?;
            site.stack.pause_triggers(false).await;
            site.stack.settle().await?;
            site.stack.pause_triggers(true).await;
        }
        let times = ask(&site, probe, people, at_once).await?;
        let gaps = median_within(times.iter().map(|(known, unknown)| known - unknown).collect());
        let (known, unknown) = times.into_iter().unzip();
        let (path, known, unknown) = (probe.0, median(known), median(unknown));
        let [low, gap, high] = gaps.map(|gap| 100.0 * gap / unknown);
        println!("| {path} | {known:.2} | {unknown:.2} | {gap:+.1}% | {low:+.1} to {high:+.1}% |");
    }
    site.stop_instances().await
}

/// The mean milliseconds of `at_once` requests for each person's address, and for one like it that
/// has no account.
async fn ask(
    site: &Site,
    (path, status): Probe,
    people: std::ops::Range<usize>,
    at_once: usize,
) -> Result<Vec<(f64, f64)>, Error> {
    let (tokens, _) = site.owner().await?;
    let time = async |address: String| {
        let body = json!({ "email": address, "password": "walnut comet harbour 93", "code": "000000", "role_id": "member" });
        let request = async |_| {
            let route = format!("POST /v1/{path}");
            let answer = site.call(&route, Some(&tokens.access), body.clone()).await?;
            answer.expect(status).map(|answer| answer.millis)
        };
        let times = try_join_all((0..at_once).map(request)).await;
        times.map(|times| times.iter().sum::<f64>() / at_once as f64)
    };
    let mut times = Vec::new();
    for person in people {
        let (known, unknown) = (time(email(person)), time(email(person).replace("user", "none")));
        // Each side goes first in every other pair.
        times.push(if person % 2 == 0 {
            (known.await?, unknown.await?)
        } else {
            let unknown = unknown.await?;
            (known.await?, unknown)
        });
    }
    Ok(times)
}
