//! People's text, checked once at the edge.

use super::Flaw;

/// Declares a string that can only be made by `$check`, or read back from the table.
macro_rules! checked_text {
    ($(#[$doc:meta])* $name:ident, $check:expr) => {
        $(#[$doc])*
        #[derive(Debug, Clone, PartialEq, Eq, PartialOrd, Ord, serde::Serialize, serde::Deserialize, schemars::JsonSchema)]
        #[schemars(inline, description = "")]
        pub struct $name(String);

        impl $name {
            pub fn as_str(&self) -> &str { &self.0 }
        }

        impl std::str::FromStr for $name {
            type Err = $crate::domain::Flaw;

            fn from_str(text: &str) -> Result<Self, Self::Err> {
                let check: fn(&str) -> Result<String, Self::Err> = $check;
                check(text).map(Self)
            }
        }

        impl std::fmt::Display for $name {
            fn fmt(&self, f: &mut std::fmt::Formatter) -> std::fmt::Result { f.write_str(&self.0) }
        }
    };
}
pub(super) use checked_text;

checked_text!(
    /// One line of text: the name of a person, an organization or a role.
    Name,
    |text| line(text, 200)
);

checked_text!(
    /// Lower-case letters, digits and inner hyphens.
    Slug,
    |text| {
        let word = |word: &str| {
            !word.is_empty() && word.bytes().all(|c| c.is_ascii_lowercase() || c.is_ascii_digit())
        };
        let slug = line(text, 64)?;
        if slug.split('-').all(word) { Ok(slug) } else { Err(Flaw::invalid("not-a-slug")) }
    }
);

checked_text!(
    /// A BCP 47 language tag.
    Locale,
    |text| {
        let tag = line(text, 35)?.parse::<unic_langid::LanguageIdentifier>();
        tag.map(|tag| tag.to_string()).map_err(|_| Flaw::invalid("not-a-locale"))
    }
);

impl Name {
    pub fn literal(text: &'static str) -> Self {
        Self(text.into())
    }
}

impl Slug {
    pub(super) fn literal(text: &'static str) -> Self {
        Self(text.into())
    }

    /// The name's Latin letters and digits, or `fallback` if it has none.
    pub fn from_name(name: &Name, fallback: &'static str) -> Self {
        use unicode_normalization::{UnicodeNormalization, char::is_combining_mark};
        let plain: String = name.0.nfkd().filter(|c| !is_combining_mark(*c)).take(48).collect();
        let words = plain.split(|c: char| !c.is_ascii_alphanumeric()).filter(|w| !w.is_empty());
        let slug = words.collect::<Vec<_>>().join("-").to_ascii_lowercase();
        Self(if slug.is_empty() { fallback.into() } else { slug })
    }

    pub fn numbered(&self, number: u32) -> Self {
        Self(format!("{}-{number:08x}", self.0))
    }
}

pub(super) fn line(text: &str, max: usize) -> Result<String, Flaw> {
    if text.chars().any(steers_text) {
        return Err(Flaw::invalid("control-characters"));
    }
    match text.trim() {
        "" => Err(Flaw::REQUIRED),
        text if text.chars().count() > max => Err(Flaw::too_long(max)),
        text => Ok(text.into()),
    }
}

/// Control characters, line separators, and the overrides that reorder the text around them.
pub(super) fn steers_text(c: char) -> bool {
    c.is_control() || matches!(c, '\u{2028}'..='\u{202e}' | '\u{2066}'..='\u{2069}')
}
