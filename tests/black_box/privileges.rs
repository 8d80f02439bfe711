//! Random role edits, grants and invitations, by random members.

use std::collections::{BTreeMap, BTreeSet};

use crate::world::*;

type Rights = BTreeSet<String>;

const KEYS: [&str; 7] = [
    "members.invite",
    "members.update",
    "members.remove",
    "roles.manage",
    "org.delete",
    "audit.read",
    "org.read",
];

/// What each person may do, with `owner` as one more right.
async fn rights(people: &[Person]) -> Vec<Rights> {
    let of = async |person: &Person| {
        let live = person.get("auth/session").await.ok();
        let owner = live["roles"].as_array().unwrap().iter().filter(|role| *role == "owner");
        live["permissions"].as_array().unwrap().iter().chain(owner).map(Text::text).collect()
    };
    join_all(people.iter().map(of)).await
}

#[tokio::test]
async fn nobody_gains_what_the_actors_did_not_hold_and_an_owner_remains() {
    for seed in Dice::seeds(2) {
        let (mut dice, unlimited) = (Dice::new(seed), "1000/1s");
        let w = World::with(&[
            ("LIMIT_INVITE_COOLDOWN", unlimited),
            ("LIMIT_INVITE_RESENDS", unlimited),
            ("LIMIT_LINK_TRIES", unlimited),
        ])
        .await;
        let (mut ann, org) = w.acme().await;
        ann.switch_to(&org).await;
        let mut roles =
            BTreeMap::from(["owner", "admin", "member"].map(|slug| (slug, String::new())));
        for (slug, keys) in [("usher", &KEYS[..3]), ("designer", &KEYS[1..4])] {
            roles.insert(slug, ann.define_role(&org, slug, keys).await.ok()["id"].text());
        }
        let mut people = vec![ann.clone()];
        for role in ["admin", "usher", "designer"] {
            people.push(w.colleague(&ann, &org, role, role).await);
        }

        let (mut before, mut changes) = (rights(&people).await, 0);
        for step in 0..50 {
            // Every fifth step, two people act at once.
            let moves = Vec::from_iter((0..1 + usize::from(step % 5 == 4)).map(|_| {
                let keys = Vec::from_iter(KEYS.into_iter().filter(|_| dice.below(3) > 0));
                (
                    dice.below(4),
                    dice.below(4),
                    dice.below(7),
                    dice.pick(&Vec::from_iter(roles.keys().copied())),
                    keys,
                )
            }));
            let play = async |(actor, target, kind, role, keys): &(
                usize,
                usize,
                usize,
                &str,
                Vec<&str>,
            )| {
                let (actor, target) = (&people[*actor], &people[*target]);
                match kind {
                    0 | 1 => actor.edit_member(&org, target, json!({ "role_ids": [role], "status": "active" })).await,
                    2 => actor.edit_member(&org, target, json!({ "status": if keys.len() > 5 { "suspended" } else { "active" } })).await,
                    3 => actor.patch(&format!("orgs/{org}/roles/{}", roles[role]), json!({ "permissions": keys })).await,
                    4 => actor.delete(&format!("orgs/{org}/members/{}", target.id)).await,
                    _ => match actor.invite(&org, &target.email, role).await {
                        sent if sent.status == 202 => target.accept(&w.token(&target.email).await).await,
                        refused => refused,
                    },
                }
            };
            assert!(
                join_all(moves.iter().map(play)).await.iter().all(|answer| answer.status < 500)
            );

            let after = rights(&people).await;
            let held: Rights =
                moves.iter().flat_map(|(actor, ..)| before[*actor].clone()).collect();
            for (was, is) in before.iter().zip(&after) {
                assert!(
                    (is - was).is_subset(&held),
                    "step {step}: {moves:?} took {was:?} to {is:?}"
                );
            }
            assert!(after.iter().any(|rights| rights.contains("owner")), "step {step}: {moves:?}");
            changes += usize::from(after != before);
            before = after;
        }
        assert!(changes > 0, "the run never changed anything");
    }
}
