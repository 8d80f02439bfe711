//! Finds a row's password hash, and writes it as one string where its maker did not.

use std::path::Path;

use serde_json::Value;
use shared::domain::PasswordHash;

use super::dialect::entries;
use super::row::{Reason, Row};
use crate::Error;

/// Reads the `hash_config { … }` that the Firebase console shows.
pub fn firebase_costs(path: &Path) -> Result<String, Error> {
    let text =
        std::fs::read_to_string(path).map_err(|error| format!("{}: {error}", path.display()))?;
    let value = |name| {
        let mut words = text
            .split(|c: char| c.is_whitespace() || ":,\"{}".contains(c))
            .filter(|word| !word.is_empty());
        words
            .find(|word| *word == name)
            .and(words.next())
            .ok_or_else(|| format!("{} has no {name}", path.display()))
    };
    let (separator, signer) = (value("base64_salt_separator")?, value("base64_signer_key")?);
    Ok(format!(
        "v=1,n={},r={},p=1,ss={separator},sk={signer}",
        value("mem_cost")?,
        value("rounds")?
    ))
}

/// The outer error ends the import: no row of this file could do better.
pub fn of(
    row: &Row,
    firebase: Option<&str>,
) -> Result<Result<Option<PasswordHash>, Reason>, Error> {
    let plain =
        row.text(&["passwordhash", "encryptedpassword", "hashedpassword", "hash", "password"]);
    let (credentials, custom) = (row.json(&["credentials"]), row.json(&["custompasswordhash"]));
    let text = match (plain, row.text(&["salt"])) {
        (Some(hash), Some(salt)) if row.has_column("localid") => {
            let costs = firebase.ok_or(
                "Firebase's hashes need the project's parameters: give --firebase-hash-config",
            )?;
            format!("$fbscrypt${costs}${salt}${hash}")
        }
        // Django's mark for a password that cannot be used.
        (Some(hash), _) if hash.starts_with('!') => return Ok(Ok(None)),
        (Some(hash), _) => hash,
        (None, _)
            if let Some(password) =
                entries(&credentials).find(|one| text_at(one, "/type") == "password") =>
        {
            keycloak(password)
        }
        (None, _) if custom.is_object() => auth0(&custom),
        (None, _) => return Ok(Ok(None)),
    };
    Ok(PasswordHash::import(&text).map(Some).map_err(|fault| format!("password_hash: {fault}")))
}

fn text_at<'a>(value: &'a Value, pointer: &str) -> &'a str {
    value.pointer(pointer).and_then(Value::as_str).unwrap_or_default()
}

/// Only the forms that hold their own salt.
fn auth0(custom: &Value) -> String {
    if custom.get("salt").is_some() {
        String::new()
    } else {
        [text_at(custom, "/hash/value"), text_at(custom, "/hash")].concat()
    }
}

fn keycloak(credential: &Value) -> String {
    // Old versions have the same fields flat, where new ones have JSON inside strings.
    let part = |name| {
        serde_json::from_str(text_at(credential, name)).unwrap_or_else(|_| credential.clone())
    };
    let (secret, costs): (Value, Value) = (part("/secretData"), part("/credentialData"));
    let hash = [text_at(&secret, "/value"), text_at(&secret, "/hashedSaltedValue")].concat();
    let (salt, hash) =
        (text_at(&secret, "/salt").trim_end_matches('='), hash.trim_end_matches('='));
    let iterations = costs.get("hashIterations").and_then(Value::as_u64).unwrap_or_default();
    let more = |name| text_at(&costs, &format!("/additionalParameters/{name}/0"));
    match text_at(&costs, "/algorithm") {
        "argon2" => {
            let version = if more("version") == "1.0" { 16 } else { 19 };
            format!(
                "$argon2{}$v={version}$m={},t={iterations},p={}${salt}${hash}",
                more("type"),
                more("memory"),
                more("parallelism")
            )
        }
        algorithm => format!("${algorithm}$i={iterations}${salt}${hash}"),
    }
}
