use crate::world::*;

#[tokio::test]
async fn the_same_people_come_in_the_same_ways_in_another_deployment() {
    let (google, folder) = (Provider::start().await, tempfile::tempdir().unwrap());
    let deployment = || World::start(google.options(&[("PUBLIC_URL", "http://localhost")]));
    let path = |name: &str| folder.path().join(name).to_str().unwrap().to_owned();
    let (key, wrong_key) = (path("key"), path("wrong"));
    std::fs::write(&key, "a passphrase for the journey\n").unwrap();
    std::fs::write(&wrong_key, "not that passphrase at all").unwrap();

    let old = deployment().await;
    let (ann, org) = old.acme().await;
    ann.define_role(&org, "auditor", &["audit.read"]).await.ok();
    let (bob, mut passkey) =
        (old.colleague(&ann, &org, "bob", "auditor").await, Authenticator::new(&old));
    google.go(&bob, "link", "bob@example.org").await.ok();
    ann.patch("me", json!({ "name": "=HYPERLINK(\"x\");+1", "first_name": "'Ann", "last_name": "NULL", "metadata": { "a": [1] } })).await.ok();
    let totp = old.enrol_totp(&ann).await;
    passkey.register(&ann).await.ok();
    let (me, members) =
        (ann.get("me").await.ok(), ann.get(&format!("orgs/{org}/members")).await.ok());

    assert!(
        old.command(&["export", &path("a.jsonl")]).await.1[0]["error"]
            .text()
            .contains("--passphrase-file")
    );
    assert_eq!(std::fs::read_dir(&folder).unwrap().count(), 2);
    for file in [path("a.jsonl"), path("a.csv")] {
        assert_eq!(
            old.operate(&["export", &file, "--passphrase-file", &key]).await,
            json!({ "users": 2, "organizations": 1 })
        );
        assert_eq!(old.command(&["export", &file, "--passphrase-file", &key]).await.0, 2);
        let written = std::fs::read_to_string(&file).unwrap();
        assert!(
            !written.contains(&totp.secret)
                && written.contains("\"'=HYPERLINK") == file.ends_with("csv")
        );

        let new = deployment().await;
        assert!(
            new.command(&["import", &file, "--passphrase-file", &wrong_key]).await.1[0]["error"]
                .text()
                .contains("passphrase")
        );
        for imported in [2, 0] {
            assert_eq!(
                new.operate(&["import", &file, "--passphrase-file", &key]).await["imported"],
                imported
            );
        }
        for offer in [totp.next(&new).await, totp.recovery(0)] {
            new.half_way(&ann.email).await.post("auth/mfa/verify", offer).await.ok();
        }
        let moved = new.signed_in(passkey.show(&new).await.ok());
        assert_eq!(
            (moved.get("me").await.ok(), moved.get(&format!("orgs/{org}/members")).await.ok()),
            (me.clone(), members.clone())
        );
        moved
            .edit_member(&org, &moved, json!({ "role_ids": ["admin"] }))
            .await
            .is(409, "last-owner");
        assert_eq!(
            google.go(&new, "login", "bob@example.org").await.ok()["active_org"]["roles"],
            json!(["auditor"])
        );
    }
}
