use crate::world::*;

#[tokio::test]
async fn members_are_listed_by_role_and_changes_bite_at_once() {
    let w = World::new().await;
    let (ann, org) = w.acme().await;
    let mut bob = w.colleague(&ann, &org, "bob", "admin").await;
    let members = format!("orgs/{org}/members");
    let admin_id = ann.get(&members).await.items()[1]["role_ids"][0].text();
    for role in ["admin", &admin_id] {
        assert_eq!(
            Vec::from_iter(
                ann.all(&format!("{members}?role={role}&"))
                    .await
                    .iter()
                    .map(|one| one["email"].text())
            ),
            [bob.email.as_str()]
        );
    }

    ann.edit_member(&org, &bob, json!({ "role_ids": ["member"] })).await.ok();
    bob.invite(&org, "cy@example.com", "member").await.is(403, "forbidden");
    assert!(ann.get(&format!("{members}?role=admin")).await.items().is_empty());
    bob.renew().await;
    assert_eq!(claims(&bob.access)["roles"], json!(["member"]));

    ann.edit_member(&org, &bob, json!({ "status": "suspended" })).await.ok();
    assert_eq!(bob.get("auth/session").await.ok()["permissions"], json!([]));
    ann.edit_member(&org, &bob, json!({ "status": "active" })).await.ok();
    bob.delete(&format!("{members}/{}", bob.id)).await.has_status(204);
    bob.get(&members).await.is(404, "not-found");
}

#[tokio::test]
async fn a_cursor_is_good_only_for_its_own_list() {
    let w = World::new().await;
    let (ann, org) = w.acme().await;
    w.colleague(&ann, &org, "bob", "member").await;
    let cursor = ann.get(&format!("orgs/{org}/members?limit=1")).await.ok()["next_cursor"].text();
    assert_eq!(ann.get(&format!("orgs/{org}/members?cursor={cursor}")).await.items().len(), 1);
    for list in [
        format!("orgs/{}/members", ann.found("Apex").await),
        format!("orgs/{org}/events"),
        "orgs".into(),
    ] {
        ann.get(&format!("{list}?cursor={cursor}")).await.breaks("cursor", "INVALID");
    }
    for limit in ["0", "101", "ten"] {
        ann.get(&format!("orgs?limit={limit}")).await.breaks("limit", "INVALID");
    }
}

#[tokio::test]
async fn an_organization_keeps_an_active_owner_whom_only_an_owner_touches() {
    let w = World::new().await;
    let (ann, org) = w.acme().await;
    let bob = w.colleague(&ann, &org, "bob", "admin").await;
    for (actor, status, code) in [(&ann, 409, "last-owner"), (&bob, 403, "forbidden")] {
        actor.edit_member(&org, &ann, json!({ "role_ids": ["admin"] })).await.is(status, code);
        actor.edit_member(&org, &ann, json!({ "status": "suspended" })).await.is(status, code);
        actor.delete(&format!("orgs/{org}/members/{}", ann.id)).await.is(status, code);
    }
    bob.edit_member(&org, &bob, json!({ "role_ids": ["owner"] })).await.is(403, "forbidden");
}

#[tokio::test]
async fn of_two_owners_who_demote_each_other_or_leave_at_once_one_stays() {
    let w = World::new().await;
    let (ann, org) = w.acme().await;
    let bob = w.colleague(&ann, &org, "bob", "owner").await;
    for patch in [json!({ "role_ids": ["member"] }), json!({ "status": "suspended" })] {
        let answers = join_all([
            ann.edit_member(&org, &bob, patch.clone()),
            bob.edit_member(&org, &ann, patch),
        ])
        .await;
        assert_eq!(successes(&answers), 1);
        let (winner, loser) = if answers[0].status == 200 { (&ann, &bob) } else { (&bob, &ann) };
        winner
            .edit_member(&org, loser, json!({ "role_ids": ["owner"], "status": "active" }))
            .await
            .ok();
    }
    let leave = async |who: &Person| who.delete(&format!("orgs/{org}/members/{}", who.id)).await;
    assert_eq!(successes(&join_all([leave(&ann), leave(&bob)]).await), 1);
}

#[tokio::test]
async fn custom_roles_hold_the_apps_keys_and_nothing_beyond_their_makers() {
    let w = World::with(&[("APP_PERMISSIONS", "invoices.read,invoices.pay")]).await;
    let (ann, org) = w.acme().await;
    ann.define_role(&org, "x", &["invoices.burn"]).await.breaks("permissions", "INVALID");
    ann.define_role(&org, "x", &["users.manage"]).await.breaks("permissions", "INVALID");
    ann.define_role(&org, "admin", &[]).await.is(409, "conflict");
    let clerk = ann
        .define_role(&org, "clerk", &["invoices.read", "roles.manage", "org.update"])
        .await
        .has_status(201);
    let path = format!("orgs/{org}/roles/{}", clerk["id"].text());

    let bob = w.colleague(&ann, &org, "bob", "clerk").await;
    bob.define_role(&org, "payer", &["invoices.pay"]).await.is(403, "forbidden");
    bob.patch(&path, json!({ "permissions": ["invoices.pay"] })).await.is(403, "forbidden");
    bob.patch(&format!("orgs/{org}"), json!({ "signup_role_id": "admin" }))
        .await
        .is(403, "forbidden");
    let built_in = ann.get(&format!("orgs/{org}/roles")).await.items()[2]["id"].text();
    ann.delete(&format!("orgs/{org}/roles/{built_in}")).await.is(403, "forbidden");

    ann.patch(&path, json!({ "permissions": ["invoices.pay"] })).await.ok();
    assert_eq!(bob.get("auth/session").await.ok()["permissions"], json!(["invoices.pay"]));
    ann.delete(&path).await.has_status(204);
    assert_eq!(bob.get("auth/session").await.ok()["permissions"], json!([]));
}
