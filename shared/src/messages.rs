//! The sentences that people read, in Fluent's format.

use std::collections::BTreeSet;
use std::sync::{LazyLock, OnceLock};

use fluent_bundle::concurrent::FluentBundle;
use fluent_bundle::{FluentArgs, FluentResource};
use fluent_syntax::ast::Entry;

use crate::domain::{Flaw, Locale};

/// The titles and messages of the API's answers.
pub static API: LazyLock<Catalog> = LazyLock::new(|| crate::catalog!());

/// The catalog in the calling crate's `messages` folder. To add a language, add it here.
#[macro_export]
macro_rules! catalog {
    () => { $crate::catalog!("en", "de", "es", "fr") };
    ($first:literal $(, $tag:literal)*) => {
        $crate::messages::Catalog {
            default: $crate::catalog!(@ $first),
            others: vec![$($crate::catalog!(@ $tag)),*],
        }
    };
    (@ $tag:literal) => {
        $crate::messages::Language::new($tag, include_str!(concat!(env!("CARGO_MANIFEST_DIR"), "/messages/", $tag, ".ftl")))
    };
}

/// One set of messages in several languages.
pub struct Catalog {
    pub default: Language,
    pub others: Vec<Language>,
}

pub struct Language {
    pub tag: &'static str,
    /// A later source's message replaces an earlier one's.
    sources: Vec<String>,
    bundle: OnceLock<FluentBundle<FluentResource>>,
}

impl Catalog {
    pub fn languages(&self) -> impl Iterator<Item = &Language> {
        [&self.default].into_iter().chain(&self.others)
    }

    /// The first of `wanted` that the catalog has.
    pub fn choose<'a>(&self, wanted: impl IntoIterator<Item = &'a Locale>) -> &Language {
        let find = |locale: &Locale| {
            self.languages()
                .find(|language| locale.as_str().split('-').next() == Some(language.tag))
        };
        wanted.into_iter().find_map(find).unwrap_or(&self.default)
    }
}

impl Language {
    pub fn new(tag: &'static str, source: &str) -> Self {
        Self { tag, sources: vec![source.into()], bundle: OnceLock::new() }
    }

    pub fn ids(&self) -> BTreeSet<String> {
        self.sources.iter().flat_map(|source| ids_in(source).unwrap_or_default()).collect()
    }

    /// Replaces some of the messages with those of `source`.
    pub fn reword(&mut self, source: String) -> Result<(), String> {
        if let Some(unknown) = ids_in(&source)?.difference(&self.ids()).next() {
            return Err(format!("there is no message {unknown}"));
        }
        self.sources.push(source);
        self.bundle = OnceLock::new();
        Ok(())
    }

    pub fn say(&self, id: &str) -> String {
        self.say_with(id, &FluentArgs::new())
    }

    pub fn say_with(&self, id: &str, args: &FluentArgs) -> String {
        let (bundle, mut errors) = (self.bundle.get_or_init(|| self.compile()), Vec::new());
        let pattern = bundle.get_message(id).and_then(|message| message.value());
        let text = pattern.map(|pattern| bundle.format_pattern(pattern, Some(args), &mut errors));
        if text.is_none() || !errors.is_empty() {
            tracing::error!(id, language = self.tag, "missing message");
        }
        text.map_or_else(|| id.into(), Into::into)
    }

    pub fn explain(&self, flaw: Flaw) -> String {
        self.say_with(
            flaw.message,
            &FluentArgs::from_iter(flaw.count.map(|count| ("count", count))),
        )
    }

    fn compile(&self) -> FluentBundle<FluentResource> {
        let mut bundle = FluentBundle::new_concurrent(self.tag.parse().into_iter().collect());
        // The invisible marks that Fluent puts around values would break copied codes and subjects.
        bundle.set_use_isolating(false);
        for source in &self.sources {
            bundle.add_resource_overriding(
                FluentResource::try_new(source.clone()).unwrap_or_else(|(readable, _)| readable),
            );
        }
        bundle
    }
}

fn ids_in(source: &str) -> Result<BTreeSet<String>, String> {
    let resource = fluent_syntax::parser::parse(source).map_err(|(_, errors)| {
        let before =
            errors.first().and_then(|error| source.get(..error.pos.start)).unwrap_or_default();
        format!("line {} is not valid Fluent", before.matches('\n').count() + 1)
    })?;
    let id = |entry: &Entry<&str>| {
        if let Entry::Message(message) = entry { Some(message.id.name.into()) } else { None }
    };
    Ok(resource.body.iter().filter_map(id).collect())
}
