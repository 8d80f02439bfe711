//! Random lives of accounts, against a small model of what must be so.

use crate::world::*;

const ACCESS: u64 = 15 * MINUTE;
const SESSION: u64 = 30 * DAY;

/// What the model knows of one person. Its times are those of the clock's jumps alone.
#[derive(Default)]
struct Life {
    name: String,
    email: String,
    /// None while there is no account.
    password: Option<String>,
    role: Option<&'static str>,
    /// Every session ever opened: its holder, when it began, and whether it has been ended.
    sessions: Vec<(Person, u64, bool)>,
    /// Every reset link ever sent: its token, when, and whether something has killed it.
    links: Vec<(String, u64, bool)>,
    changes: u32,
}

struct Scene<'a> {
    w: &'a World,
    owner: &'a Person,
    org: &'a str,
    now: u64,
}

impl Life {
    fn opened(&mut self, scene: &Scene, result: Value) -> Person {
        assert_eq!(result["organizations"][0]["roles"][0].as_str(), self.role);
        let person = scene.w.signed_in(result);
        self.sessions.push((person.clone(), scene.now, false));
        let live = self
            .sessions
            .iter_mut()
            .rev()
            .filter(|(_, began, ended)| !ended && scene.now < began + SESSION);
        live.skip(10).for_each(|session| session.2 = true);
        person
    }

    async fn fresh(&mut self, scene: &Scene<'_>) -> Person {
        let result = scene.w.login(&self.email, self.password.as_ref().unwrap()).await.ok();
        self.opened(scene, result)
    }

    fn end_all(&mut self, sessions_too: bool) {
        self.links.iter_mut().for_each(|link| link.2 = true);
        self.sessions.iter_mut().for_each(|session| session.2 |= sessions_too);
    }

    async fn step(&mut self, scene: &Scene<'_>, [action, choice]: [usize; 2]) {
        let (w, now) = (scene.w, scene.now);
        self.changes += 1;
        let new_password = format!("{PASSWORD} {}", self.changes);
        match (action, &self.password) {
            (0..=4, None) => {
                w.login(&self.email, PASSWORD).await.is(401, "invalid-credentials");
                w.register(&self.email, &new_password).await.ok();
                self.password = Some(new_password);
                self.opened(scene, w.verify(&w.token(&self.email).await).await.ok());
            }
            (0, _) => {
                w.login(&self.email, &new_password).await.is(401, "invalid-credentials");
                self.fresh(scene).await;
            }
            (1, _) => self.links.push((w.reset_link(&self.email).await, now, false)),
            (2, _) => {
                let (new, person) =
                    (format!("{}{}@example.com", self.name, self.changes), self.fresh(scene).await);
                person.post("me/email", json!({ "email": new })).await.ok();
                w.verify(&w.token(&new).await).await.ok();
                self.email = new;
                self.end_all(false);
            }
            (3, _) if choice % 2 == 0 => {
                self.fresh(scene).await.delete("me").await.ok();
                (self.password, self.role) = (None, None);
                self.end_all(true);
            }
            (3 | 4, _) => {
                let (role, person) = (["member", "admin"][choice / 2 % 2], self.fresh(scene).await);
                if self.role.replace(role).is_some() {
                    scene
                        .owner
                        .edit_member(scene.org, &person, json!({ "role_ids": [role] }))
                        .await
                        .ok();
                } else {
                    scene.owner.invite(scene.org, &self.email, role).await.ok();
                    person.accept(&w.token(&self.email).await).await.ok();
                }
            }
            (5 | 6, _)
                if let Some((token, sent, dead)) =
                    self.links.iter().rev().nth(choice % 2).cloned() =>
            {
                let works = !dead && now < sent + HOUR;
                w.reset(&token, &new_password).await.has_status(if works { 200 } else { 401 });
                if works {
                    self.password = Some(new_password);
                    self.end_all(true);
                }
            }
            _ if let Some((person, began, ended)) =
                self.sessions.iter_mut().rev().nth(choice % 3) =>
            {
                let (answer, works) =
                    (w.refresh_with(&person.refresh).await, !*ended && now < *began + SESSION);
                answer.has_status(if works { 200 } else { 401 });
                if works {
                    person.take(answer.ok());
                    assert_eq!(
                        person
                            .get("orgs")
                            .await
                            .items()
                            .first()
                            .and_then(|org| org["roles"][0].as_str()),
                        self.role
                    );
                } else {
                    person.get("me").await.has_status(401);
                }
            }
            _ => {}
        }
    }
}

async fn live(seed: u64, at_once: bool) {
    let limits = [
        "LOCKOUT",
        "VERIFY_MAIL",
        "VERIFY_REQUEST",
        "REQUEST_ADDRESS",
        "LINK_TRIES",
        "INVITE_COOLDOWN",
        "INVITE_RESENDS",
    ]
    .map(|name| format!("LIMIT_{name}"));
    let w =
        World::with(&Vec::from_iter(limits.iter().map(|name| (name.as_str(), "9999/1h")))).await;
    let (mut dice, (mut owner, org), mut now) = (Dice::new(seed), w.acme().await, 0);
    let mut lives = ["bob", "cy", "di"].map(|name| Life {
        name: name.into(),
        email: format!("{name}@example.com"),
        ..Life::default()
    });
    for _ in 0..25 {
        if dice.below(5) == 0 {
            // No sum of these comes near a lifetime from below, where the test's own seconds would count.
            let jump = dice.pick(&[ACCESS + 2 * MINUTE, 2 * HOUR, 16 * DAY]);
            w.advance(jump).await;
            now += jump;
            owner = w.session_of(&owner.email).await;
        }
        let scene = Scene { w: &w, owner: &owner, org: &org, now };
        let steps = Vec::from_iter(
            lives.iter_mut().map(|life| life.step(&scene, [dice.below(9), dice.below(12)])),
        );
        if at_once {
            join_all(steps).await;
        } else {
            for step in steps {
                step.await;
            }
        }
        let members = owner.get(&format!("orgs/{org}/members")).await.items();
        let mut actual = Vec::from_iter(
            members[1..].iter().map(|member| (member["email"].text(), member["roles"][0].text())),
        );
        actual.sort();
        assert_eq!(
            actual,
            Vec::from_iter(
                lives.iter().filter_map(|life| Some((life.email.clone(), life.role?.to_owned())))
            )
        );
    }
    assert!(w.events("session.reuse_detected").await.is_empty());
}

#[tokio::test]
async fn lives_in_turn_follow_the_model() {
    for seed in Dice::seeds(1) {
        live(seed, false).await;
    }
}

#[tokio::test]
async fn lives_in_parallel_follow_the_model() {
    for seed in Dice::seeds(1) {
        live(1000 + seed, true).await;
    }
}

/// Whatever else happens to an account at that moment, no way in from before a reset outlives it.
#[tokio::test]
async fn nothing_that_races_a_reset_survives_it() {
    let w = World::new().await;
    for seed in Dice::seeds(6) {
        let (mut dice, ann) = (Dice::new(seed), w.person(&format!("ann{seed}")).await);
        let (link, moved) = (w.reset_link(&ann.email).await, format!("moved{seed}@example.com"));
        ann.post("me/email", json!({ "email": moved })).await.ok();
        let change = w.token(&moved).await;
        let race = async |kind| match kind {
            0 => w.login(&ann.email, PASSWORD).await,
            1 => w.refresh_with(&ann.refresh).await,
            2 => ann.post("auth/step-up", json!({ "password": PASSWORD })).await,
            3 => ann.change_password(PASSWORD, "fig meadow trumpet 15").await,
            _ => w.verify(&change).await,
        };
        let (reset, others) = tokio::join!(
            w.reset(&link, NEW_PASSWORD),
            join_all([0, 1, dice.below(3), dice.below(5)].map(race))
        );
        assert!(others.iter().all(|answer| answer.status < 500));
        if reset.status != 200 {
            assert_eq!(
                (reset.status, others[3].status),
                (401, 200),
                "only a change of password or address can beat it"
            );
            continue;
        }
        for token in others.iter().filter_map(|answer| answer.body["refresh_token"].as_str()) {
            w.refresh_with(token).await.is_unauthorized();
        }
        w.login(&ann.email, NEW_PASSWORD).await.ok();
    }
}
