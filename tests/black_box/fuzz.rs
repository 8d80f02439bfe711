//! Mutations of good input, against the parsers that the project wrote.

use shared::crypto::Hasher;
use shared::domain::PasswordHash;

use crate::world::*;

fn mutate(dice: &mut Dice, good: &[u8]) -> Vec<u8> {
    const PIECES: [&str; 16] = [
        "$",
        ",",
        "=",
        "\"",
        "\n",
        "{",
        "[",
        "]",
        "'",
        "0",
        "-1",
        "4294967295",
        "99999999999999999999",
        "\u{0}",
        "é",
        "null",
    ];
    let mut bytes = good.to_vec();
    for _ in 0..=dice.below(3) {
        let start = dice.below(bytes.len() + 1);
        let end = bytes.len().min(start + dice.pick(&[0, 1, 1, 2, 8, 1000]));
        let replacement = match dice.below(4) {
            0 => Vec::new(),
            1 => vec![dice.below(256) as u8],
            2 => bytes[start..end].repeat(2),
            _ => dice.pick(&PIECES).into(),
        };
        bytes.splice(start..end, replacement);
    }
    bytes
}

#[tokio::test]
async fn no_mangled_token_or_cursor_is_accepted_or_fails_the_server() {
    let w = World::with(&[("LIMIT_LINK_TRIES", "1000000/1h")]).await;
    let ann = w.person("ann").await;
    let (totp, link) = (w.enrol_totp(&ann).await, w.reset_link(&ann.email).await);
    let ticket = w.login(&ann.email, PASSWORD).await.ok()["mfa_token"].text();
    let cursor = ann.get("me/events?limit=1").await.ok()["next_cursor"].text();
    for seed in Dice::seeds(1) {
        let mut dice = Dice::new(seed);
        for (index, good) in [&ann.access, &ann.refresh, &link, &ticket, &cursor]
            .into_iter()
            .cycle()
            .take(300)
            .enumerate()
        {
            let bad = String::from_utf8_lossy(&mutate(&mut dice, good.as_bytes()))
                .replace(|c: char| !(' '..='~').contains(&c) || c == '#' || c == '&', "");
            let answer = match index % 5 {
                _ if bad.trim() == good || bad.trim().is_empty() => continue,
                0 => w.bearer(&bad).get("me").await,
                1 => w.refresh_with(&bad).await,
                2 => w.reset(&bad, NEW_PASSWORD).await,
                3 => w.bearer(&bad).post("auth/mfa/verify", totp.recovery(0)).await,
                _ => ann.get(&format!("me/events?cursor={bad}")).await,
            };
            assert!([400, 401].contains(&answer.status), "{bad}: {}", answer.text);
        }
    }
    w.refresh_with(&ann.refresh).await.ok();
}

#[tokio::test]
async fn no_mangled_hash_panics_or_lets_a_wrong_password_in() {
    let file = project_file("tests/samples/hashes.csv");
    let hashes = Vec::from_iter(file.lines().filter_map(|line| line.split('"').nth(1)));
    let mut accepted = 0;
    for seed in Dice::seeds(1) {
        let mut dice = Dice::new(seed);
        for round in 0..20_000 {
            let good = dice.pick(&hashes);
            let Ok(hash) =
                PasswordHash::import(&String::from_utf8_lossy(&mutate(&mut dice, good.as_bytes())))
            else {
                continue;
            };
            accepted += 1;
            if round % 20 == 0 {
                assert!(
                    !Hasher::default()
                        .verify(&PASSWORD.parse().unwrap(), Some(&hash))
                        .await
                        .unwrap()
                );
            }
        }
    }
    assert!(accepted > 100);
}

#[tokio::test]
async fn no_mangled_import_file_panics() {
    let w = World::new().await;
    let files = [
        "auth0.jsonl",
        "auth0.csv",
        "cognito.csv",
        "cognito.json",
        "django.json",
        "firebase.csv",
        "hashes.csv",
        "keycloak.json",
        "supabase.csv",
    ];
    let mut codes = std::collections::BTreeSet::new();
    for seed in Dice::seeds(1) {
        let mut dice = Dice::new(seed);
        for file in files.iter().cycle().take(135) {
            let (code, lines) = w
                .import(
                    mutate(&mut dice, project_file(&format!("tests/samples/{file}")).as_bytes()),
                    &["--dry-run"],
                )
                .await;
            assert!(!json!(lines).to_string().contains("panic"), "{lines:?}");
            codes.insert(code);
        }
    }
    assert_eq!(codes, [0, 1, 2].into());
}
