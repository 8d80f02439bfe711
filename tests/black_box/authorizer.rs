use crate::world::*;

#[tokio::test]
async fn the_authorizer_passes_on_the_live_standing_and_revocation_bites_at_once() {
    let w = World::new().await;
    let (ann, org) = w.acme().await;
    let bob = w.colleague(&ann, &org, "bob", "admin").await;
    let bearer = format!("Bearer {}", bob.access);
    let ask = |event| w.stack.functions.invoke("authorizer", event);
    let http =
        json!({ "version": "2.0", "type": "REQUEST", "headers": { "authorization": bearer } });
    let rest = json!({ "type": "TOKEN", "authorizationToken": bearer, "methodArn": "arn:aws:execute-api:::x/GET/" });

    ann.edit_member(&org, &bob, json!({ "role_ids": ["member"] })).await.ok();
    let verdict = ask(http.clone()).await.unwrap();
    let context = &verdict["context"];
    assert_eq!(
        json!([
            verdict["isAuthorized"],
            context["user_id"],
            context["organization_id"],
            context["roles"]
        ]),
        json!([true, bob.id, org, "member"])
    );
    assert_eq!(context["permissions"], "members.read org.read roles.read");
    assert_eq!(
        ask(rest.clone()).await.unwrap()["policyDocument"]["Statement"][0]["Effect"],
        "Allow"
    );

    w.take_down("dynamodb");
    assert!(ask(http.clone()).await.is_err());
    w.stop_meddling();
    bob.post("auth/logout", json!({})).await.ok();
    assert_eq!(ask(rest).await.unwrap()["policyDocument"]["Statement"][0]["Effect"], "Deny");
    for event in [http, json!({ "headers": {} }), json!(7)] {
        assert_eq!(ask(event).await.unwrap(), json!({ "isAuthorized": false, "context": {} }));
    }
}
