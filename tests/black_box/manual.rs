//! The reference pages list what the code has.

use std::collections::BTreeSet;

use shared::domain::Happened;

use crate::world::*;

/// The words in backticks that begin the rows of a page's tables.
fn first_column(page: &str) -> BTreeSet<String> {
    project_file(page)
        .lines()
        .filter_map(|line| Some(line.strip_prefix("| `")?.split('`').next()?.into()))
        .collect()
}

#[tokio::test]
async fn the_settings_page_lists_every_setting() {
    let (w, _) = Provider::world(&[("OIDC_PROVIDERS", "google")]).await;
    let known = w
        .stack
        .functions
        .settings
        .known
        .iter()
        .map(|name| name.replace("LATCHKEY_", "").replace("GOOGLE", "<NAME>"));
    assert_eq!(first_column("docs/settings.md"), known.collect());
}

#[test]
fn the_events_page_lists_every_event() {
    assert_eq!(
        first_column("docs/events.md"),
        Happened::ALL.iter().map(|event| event.name().into()).collect()
    );
}

#[test]
fn the_security_page_names_only_tests_that_exist() {
    let page = project_file("docs/security.md");
    let cited =
        Vec::from_iter(page.split('`').skip(1).step_by(2).filter_map(|name| name.split_once("::")));
    assert!(cited.len() > 40);
    for (file, start) in cited {
        assert!(
            project_file(&format!("tests/black_box/{file}.rs")).contains(&format!("fn {start}")),
            "{file}::{start}"
        );
    }
}
