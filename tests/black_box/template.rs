//! The template, the cargo-lambda router, the OpenAPI document and the handlers say the same.

use std::collections::{BTreeMap, BTreeSet};

use latchkey_local::functions::apis;
use latchkey_local::template::{Template, entries, list};
use shared::domain::Caller;
use shared::table::key;

use crate::world::*;

fn template() -> Template {
    Template::load("latchkey", "https://api.example.com").unwrap()
}

fn handlers() -> BTreeMap<String, String> {
    let routes = |api: shared::http::Api| {
        Vec::from_iter(
            api.routes()
                .iter()
                .map(|route| (format!("{} {}", route.method, route.path), api.name.into())),
        )
    };
    apis().into_iter().flat_map(routes).collect()
}

#[test]
fn the_templates_routes_and_the_routers_are_the_handlers() {
    let mut routes = template().routes;
    assert_eq!(routes.remove("$default").unwrap(), "well-known");
    assert_eq!(routes, handlers());

    let manifest = project_file("Cargo.toml");
    let router =
        manifest.split_once("[workspace.metadata.lambda.watch.router]\n").unwrap().1.lines();
    let expected = handlers().into_iter().map(|(route, function)| {
        format!("\"{}\" = \"{function}\"", route.split_once(' ').unwrap().1)
    });
    assert_eq!(BTreeSet::from_iter(router.map(String::from)), expected.collect());
}

#[test]
fn every_crate_is_a_function_with_its_own_log_group_that_the_gateway_can_call_only_if_it_has_routes()
 {
    let template = template();
    let folders = std::fs::read_dir(concat!(env!("CARGO_MANIFEST_DIR"), "/../functions")).unwrap();
    let crates = BTreeSet::from_iter(
        folders.map(|folder| folder.unwrap().file_name().into_string().unwrap()),
    );
    assert_eq!(crates, template.functions.keys().cloned().collect());
    for (id, function) in template.resources("AWS::Serverless::Function") {
        assert_eq!(function["LoggingConfig"]["LogGroup"], format!("{id}Logs"));
    }
    let invocable =
        list(template.properties("GatewayRole"), "/Policies/0/PolicyDocument/Statement/0/Resource")
            .iter()
            .map(Text::text);
    let targets = template
        .resources("AWS::ApiGatewayV2::Integration")
        .map(|(_, target)| target["IntegrationUri"].text());
    assert_eq!(BTreeSet::from_iter(invocable), targets.collect());
    // SAM adds a role for each function, and at most three more for each event.
    assert!(entries(&template.document, "/Resources").count() + 2 * crates.len() < 500);
}

#[test]
fn a_function_may_read_the_secrets_that_it_declares_and_only_the_courier_sends() {
    let template = template();
    let granted = |name: &str| json!(template.functions[name].statements).to_string();
    for api in apis() {
        assert_eq!(granted(api.name).contains("dynamodb:"), api.uses_table, "{}", api.name);
        for secret in shared::keys::Secret::ALL {
            assert_eq!(
                granted(api.name).contains(&format!("secret:{secret:?}")),
                api.secrets.contains(&secret),
                "{} {secret:?}",
                api.name
            );
        }
    }
    for name in template.functions.keys() {
        assert_eq!(
            granted(name).contains("ses:") || granted(name).contains("sns:"),
            name == "courier"
        );
        assert!(!granted(name).contains("Scan") && !granted(name).contains("\"*\""), "{name}");
    }
}

/// Every test ends by asserting that no call was refused. This shows that one can be.
#[tokio::test]
async fn a_call_beyond_a_functions_policy_is_refused_and_recorded() {
    let w = std::mem::ManuallyDrop::new(World::new().await);
    let call = w.stack.functions.app("request-reset").unwrap().call(Caller::default());
    assert!(
        call.table.get(key::address(&"ann@example.com".parse().unwrap())).await.is_err()
            && call.keys.signing().await.is_err()
    );
    assert_eq!(w.stack.aws.denied().len(), 2);
}

#[test]
fn a_first_deployment_asks_only_for_the_sender_and_keeps_its_data() {
    let template = template();
    let required = entries(&template.document, "/Parameters")
        .filter(|(_, parameter)| parameter.get("Default").is_none());
    assert_eq!(Vec::from_iter(required.map(|(name, _)| name)), ["MailFrom"]);
    for id in ["Table", "SigningKeys", "PublicKeys", "Pepper", "DataKeys"] {
        assert_eq!(template.document["Resources"][id]["DeletionPolicy"], "RetainExceptOnCreate");
    }
    let (settings, plain) =
        (template.settings(), |name: &str| name.replace('_', "").to_lowercase());
    let known = shared::domain::Settings::read(&settings).unwrap().known;
    for name in settings
        .keys()
        .filter(|name| name.starts_with("LATCHKEY_") && !name.starts_with("LATCHKEY_OIDC_GOOGLE"))
    {
        assert!(known.contains(name), "{name}");
    }
    for (name, parameter) in project_file("template.yaml")
        .lines()
        .filter_map(|line| line.trim().strip_prefix("LATCHKEY_")?.split_once(": !Ref "))
    {
        assert!(plain(name).starts_with(&plain(parameter)), "{name}");
    }
}

#[tokio::test]
async fn the_committed_openapi_document_is_the_handlers_and_is_served() {
    let mut document: Value = serde_json::from_str(&project_file("docs/openapi.json")).unwrap();
    assert!(
        document == latchkey_local::openapi::document(),
        "docs/local.md says how to write docs/openapi.json anew"
    );
    let described = entries(&document, "/paths").flat_map(|(path, methods)| {
        entries(methods, "").map(move |(method, _)| format!("{} {path}", method.to_uppercase()))
    });
    assert_eq!(
        BTreeSet::from_iter(described),
        handlers().into_keys().filter(|route| !route.contains("/ui/")).collect()
    );

    let w = World::new().await;
    document["servers"][0]["url"] = w.stack.url.as_str().into();
    assert!(w.get("/openapi.json").await.ok() == document);
}
