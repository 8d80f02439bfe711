//! Better Auth and libsodium, each in Node.js.

use std::process::Stdio;
use std::time::Instant;

use latchkey_local::Error;
use serde_json::json;
use tokio::io::{AsyncBufReadExt, AsyncWriteExt, BufReader, Lines};
use tokio::process::{Child, ChildStdout, Command};

use crate::chart::Bars;
use crate::site::{PASSWORD, Site, email};
use crate::{lambda, median, millis};

const DATABASE: &str = "target/better-auth.sqlite";
const LOGINS: usize = 200;

fn node(script: &str, arguments: &[&str]) -> Result<(Child, Lines<BufReader<ChildStdout>>), Error> {
    let mut command = Command::new("node");
    command
        .arg(format!("tests/bench/references/{script}"))
        .args(arguments)
        .env("NODE_ENV", "production");
    let mut child =
        command.stdin(Stdio::piped()).stdout(Stdio::piped()).kill_on_drop(true).spawn()?;
    let lines = BufReader::new(child.stdout.take().ok_or("no output")?).lines();
    Ok((child, lines))
}

pub struct BetterAuth {
    process: Child,
    url: String,
    client: reqwest::Client,
}

impl BetterAuth {
    /// Makes its tables and one account, so that no measured start has to.
    pub async fn prepare() -> Result<(), Error> {
        ["", "-wal", "-shm"]
            .iter()
            .for_each(|ending| drop(std::fs::remove_file(format!("{DATABASE}{ending}"))));
        Self::start(&["migrate"]).await?.post("sign-up/email").await
    }

    pub async fn start(more: &[&str]) -> Result<Self, Error> {
        let (process, mut lines) = node("better-auth.js", &[&[DATABASE], more].concat())?;
        let url = lines.next_line().await?.ok_or("Better Auth did not start")?;
        Ok(Self { process, url, client: shared::web::client(false)? })
    }

    pub async fn stop(mut self) -> Result<(), Error> {
        Ok(self.process.kill().await?)
    }

    pub async fn session(&self) -> Result<(), Error> {
        Ok(self
            .client
            .get(format!("{}/api/auth/get-session", self.url))
            .send()
            .await?
            .error_for_status()
            .map(drop)?)
    }

    async fn post(&self, path: &str) -> Result<(), Error> {
        let request = self.client.post(format!("{}/api/auth/{path}", self.url));
        let answer = request
            .json(&json!({ "email": email(0), "password": PASSWORD, "name": "Ann" }))
            .send()
            .await?;
        Ok(answer.error_for_status()?.bytes().await.map(drop)?)
    }
}

/// The three take turns, so that a change in the machine's speed hits them alike.
pub async fn compare_logins(site: &Site) -> Result<Bars, Error> {
    let (peer, (mut sodium, mut hashes)) =
        (BetterAuth::start(&[]).await?, node("libsodium.js", &[])?);
    let mut passwords = sodium.stdin.take().ok_or("no input")?;
    let (mut own, mut bare, mut theirs) = (Vec::new(), Vec::new(), Vec::new());
    for number in 0..LOGINS {
        own.push(site.login(2000 + number).await?.expect(200)?.millis);
        passwords.write_all(format!("{PASSWORD}\n").as_bytes()).await?;
        bare.push(hashes.next_line().await?.ok_or("libsodium stopped")?.parse()?);
        let started = Instant::now();
        peer.post("sign-in/email").await?;
        theirs.push(millis(started.elapsed()));
    }
    let [own, bare, theirs] = [own, bare, theirs].map(median);
    println!(
        "\nWarm login {own:.1} ms: {:.2} times libsodium's {bare:.1} ms, and 1/{:.2} of Better Auth's {theirs:.1} ms.",
        own / bare,
        theirs / own
    );
    println!("Better Auth's peak memory: {:.0} MB.", lambda::megabytes(&peer.process, "VmHWM")?);
    Ok(vec![("libsodium, the hash alone", bare), ("Latchkey", own), ("Better Auth", theirs)])
}
