//! The words of the mails: Latchkey's own, with the operator's over them.

use std::path::Path;

use shared::messages::Catalog;
use shared::{Problem, Result};

/// `directory` may hold a file such as `de.ftl` for each language.
pub fn load(directory: Option<&str>) -> Result<Catalog> {
    let mut catalog = shared::catalog!();
    let Some(directory) = directory.map(Path::new) else { return Ok(catalog) };
    let fault = |path: &Path, fault: &str| {
        Problem::Unavailable(format!("LATCHKEY_MAIL_WORDING: {}: {fault}", path.display()))
    };
    if !directory.is_dir() {
        return Err(fault(directory, "it is no directory"));
    }
    for language in [&mut catalog.default].into_iter().chain(&mut catalog.others) {
        let path = directory.join(language.tag).with_extension("ftl");
        if path.exists() {
            let source = std::fs::read_to_string(&path).map_err(|error| error.to_string());
            let reworded = source
                .and_then(|source| language.reword(source.trim_start_matches('\u{feff}').into()));
            reworded.map_err(|error| fault(&path, &error))?;
        }
    }
    Ok(catalog)
}
