//! The sentences that people read, in Fluent's format.

use std::sync::LazyLock;

use fluent_bundle::concurrent::FluentBundle;
use fluent_bundle::{FluentArgs, FluentResource};

use crate::domain::Locale;

/// The titles and messages of the API's answers.
pub static API: LazyLock<Catalog> =
    LazyLock::new(|| Catalog::new(&[("en", include_str!("../messages/en.ftl"))]));

/// One set of messages in several languages. The first is the default.
pub struct Catalog(Vec<Language>);

pub struct Language {
    pub tag: &'static str,
    bundle: FluentBundle<FluentResource>,
}

impl Catalog {
    pub fn new(sources: &[(&'static str, &str)]) -> Self {
        Self(sources.iter().map(|(tag, source)| Language::new(tag, source)).collect())
    }

    /// The first of `wanted` that the catalog has.
    pub fn choose<'a>(&self, wanted: impl IntoIterator<Item = &'a Locale>) -> &Language {
        static NONE: LazyLock<Language> = LazyLock::new(|| Language::new("und", ""));
        let find = |locale: &Locale| {
            self.0.iter().find(|language| locale.as_str().split('-').next() == Some(language.tag))
        };
        wanted.into_iter().find_map(find).or(self.0.first()).unwrap_or_else(|| &NONE)
    }
}

impl Language {
    fn new(tag: &'static str, source: &str) -> Self {
        let mut bundle = FluentBundle::new_concurrent(tag.parse().into_iter().collect());
        // The invisible marks that Fluent puts around values would break copied codes and subjects.
        bundle.set_use_isolating(false);
        let resource =
            FluentResource::try_new(source.into()).unwrap_or_else(|(readable, _)| readable);
        bundle.add_resource_overriding(resource);
        Self { tag, bundle }
    }

    pub fn find(&self, id: &str, args: &FluentArgs) -> Option<String> {
        let pattern = self.bundle.get_message(id)?.value()?;
        let mut errors = Vec::new();
        let text = self.bundle.format_pattern(pattern, Some(args), &mut errors);
        if !errors.is_empty() {
            tracing::error!(id, language = self.tag, "missing message argument");
        }
        Some(text.into_owned())
    }

    pub fn say_with(&self, id: &str, args: &FluentArgs) -> String {
        self.find(id, args).unwrap_or_else(|| {
            tracing::error!(id, language = self.tag, "missing message");
            id.into()
        })
    }

    pub fn say(&self, id: &str) -> String {
        self.say_with(id, &FluentArgs::new())
    }
}
