//! What Latchkey's functions have in common.
//!
//! Imports run one way: [`domain`] (plain types and rules), [`crypto`], [`keys`], [`table`],
//! [`flow`] (what several flows do), [`federation`] (organizations' own providers and directories),
//! [`http`], [`oauth`] (the protocol's rules), and last [`lambda`].

pub mod aws;
pub mod crypto;
pub mod custom_resource;
pub mod domain;
pub mod federation;
pub mod flow;
pub mod http;
pub mod keys;
pub mod lambda;
pub mod logging;
pub mod messages;
pub mod metrics;
pub mod oauth;
pub mod strangers;
pub mod stream;
pub mod table;
pub mod web;

pub use domain::{Problem, Result};
pub use flow::{App, Call};
