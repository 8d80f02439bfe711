//! How a value becomes an item, and what it remembers of having been one.

use std::collections::{BTreeMap, HashMap};
use std::marker::PhantomData;
use std::ops::{Deref, DerefMut};

use aws_sdk_dynamodb::types::AttributeValue::{self, B, Bs, L, M, N, S};
use serde::Serialize;
use serde::de::DeserializeOwned;
use serde_json::Value;

use super::listing::Listing;
use crate::domain::{Problem, Result, Timestamp};

pub(super) type Attributes = HashMap<String, AttributeValue>;
pub type Items = BTreeMap<RawKey, Attributes>;

/// The newest format that this release reads.
const FORMAT: u32 = 2;

pub trait Item: Serialize + DeserializeOwned + Send + Sync {
    fn key(&self) -> Key<Self>;

    /// The oldest format whose readers understand it. Earlier releases refuse it, and nothing else.
    fn format(&self) -> u32 {
        1
    }

    /// Where `gsi1` lists it.
    fn index_key(&self) -> Option<RawKey> {
        None
    }

    /// The terms by which a search finds it.
    fn listing(&self) -> Option<Listing> {
        None
    }

    /// When DynamoDB may delete it. That happens up to days later, so no rule relies on it.
    fn ttl(&self) -> Option<Timestamp> {
        None
    }
}

#[derive(Debug, Clone, PartialEq, Eq, PartialOrd, Ord)]
pub struct RawKey {
    pub(super) pk: String,
    pub(super) sk: String,
}

impl RawKey {
    pub(super) fn of(item: &Attributes) -> Option<Self> {
        Some(Self { pk: text(item, "pk")?.into(), sk: text(item, "sk")?.into() })
    }

    pub(super) fn attributes(&self) -> Attributes {
        [("pk".into(), S(self.pk.clone())), ("sk".into(), S(self.sk.clone()))].into()
    }
}

/// A key, with the type of what lives there.
pub struct Key<T>(pub(super) RawKey, PhantomData<fn() -> T>);

impl<T> Clone for Key<T> {
    fn clone(&self) -> Self {
        Self(self.0.clone(), PhantomData)
    }
}

impl<T> Key<T> {
    pub(super) fn new(pk: impl Into<String>, sk: impl Into<String>) -> Self {
        Self(RawKey { pk: pk.into(), sk: sk.into() }, PhantomData)
    }
}

/// A value, and the revision of the item that it was read from. Writing it back succeeds only
/// while the table still holds that revision.
#[derive(Clone)]
pub struct Stored<T> {
    value: T,
    pub(super) revision: Option<String>,
    /// The mark of the search terms beside it. An item from before there was a search has none.
    pub(super) listed: Option<String>,
}

impl<T> Stored<T> {
    /// A value whose key must still be free when it is written.
    pub fn new(value: T) -> Self {
        Self { value, revision: None, listed: Some(String::new()) }
    }

    /// A value that takes the place of whatever was found at its key.
    pub fn replacing<U>(found: Option<&Stored<U>>, value: T) -> Self {
        match found {
            Some(found) => {
                Self { value, revision: found.revision.clone(), listed: found.listed.clone() }
            }
            None => Self::new(value),
        }
    }

    /// Has the next save write its search terms. False if it has them already.
    pub fn begin_listing(&mut self) -> bool {
        let unlisted = self.listed.is_none();
        self.listed.get_or_insert_default();
        unlisted
    }

    pub fn into_inner(self) -> T {
        self.value
    }
}

impl<T> Deref for Stored<T> {
    type Target = T;

    fn deref(&self) -> &T {
        &self.value
    }
}

impl<T> DerefMut for Stored<T> {
    fn deref_mut(&mut self) -> &mut T {
        &mut self.value
    }
}

pub(super) fn encode<T: Item>(value: &T, revision: &str) -> Result<Attributes> {
    let mut item: Attributes =
        serde_dynamo::to_item(value).map_err(|_| unreadable::<T>("cannot be stored"))?;
    item.retain(|_, value| !value.is_null());
    item.extend(value.key().0.attributes());
    item.extend([("v".into(), N(value.format().to_string())), ("rev".into(), S(revision.into()))]);
    item.extend(value.ttl().map(|ttl| ("ttl".into(), N(ttl.seconds().to_string()))));
    if let Some(RawKey { pk, sk }) = value.index_key() {
        item.extend([("gsi1pk".into(), S(pk)), ("gsi1sk".into(), S(sk))]);
    }
    Ok(item)
}

pub(super) fn decode<T: Item>(item: Attributes) -> Result<Stored<T>> {
    let format = item.get("v").and_then(|v| v.as_n().ok()?.parse::<u32>().ok());
    if format.is_none_or(|format| format > FORMAT) {
        return Err(unreadable::<T>("has a format that this release does not know"));
    }
    let revision = text(&item, "rev").ok_or_else(|| unreadable::<T>("has no revision"))?.to_owned();
    let listed = text(&item, "listed").map(Into::into);
    let value = as_json(M(item)).and_then(|json| serde_json::from_value(json).ok());
    let value = value.ok_or_else(|| unreadable::<T>("is malformed"))?;
    Ok(Stored { value, revision: Some(revision), listed })
}

/// Decoding each type straight from an item compiles it once for each of DynamoDB's kinds of list.
fn as_json(value: AttributeValue) -> Option<Value> {
    match value {
        M(map) => map.into_iter().map(|(name, value)| Some((name, as_json(value)?))).collect(),
        L(list) => list.into_iter().map(as_json).collect(),
        // Latchkey writes no binary value, and JSON has none. No type of Latchkey's takes a list of
        // fractions, so this is malformed in its own attributes and ignored in anyone else's.
        B(_) | Bs(_) => Some([0.5].into()),
        other => serde_dynamo::from_attribute_value(other).ok(),
    }
}

pub(super) fn text<'a>(item: &'a Attributes, name: &str) -> Option<&'a str> {
    item.get(name)?.as_s().ok().map(String::as_str)
}

/// Serde's own message is left out, since it may quote the item.
fn unreadable<T>(fault: &str) -> Problem {
    Problem::Unavailable(format!("an item of type {} {fault}", std::any::type_name::<T>()))
}
