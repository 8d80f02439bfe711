//! The one DynamoDB table. Keys and expressions appear here and nowhere else.
//!
//! A flow reads items consistently, decides in plain Rust, and commits on condition that what it
//! read is unchanged. If something did change, the commit fails with [`Problem::Contended`] and the
//! flow is run again. `docs/table.md` lists the items and their access patterns.
//!
//! The functions that call the SDK return boxed futures, so that it is compiled here once and not
//! again in every function's crate.
//!
//! [`Problem::Contended`]: crate::Problem::Contended

mod client;
mod code_tries;
mod counter;
mod item;
pub mod key;
mod list;
mod listing;
mod parked;
mod read;
mod search;
pub mod sso_key;
mod sweep;
mod trail;
mod write;

pub use client::{Table, back_off};
pub use code_tries::CodeTries;
pub use counter::{Meter, Reading};
pub use item::{Item, Key, RawKey, Stored};
pub use list::{List, Slice};
pub use parked::Parked;
pub use read::Lookup;
pub use search::{Place, Searchable};
pub use trail::TrailEntry;
pub use write::Writes;
