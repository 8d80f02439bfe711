//! Talks to one provider. Signatures, issuers, audiences and nonces are judged strictly. All else is
//! read as leniently as real providers need.

mod apple;
mod claims;
mod conversation;
mod customer;
mod flow;
mod github;
mod http;
mod id_token;
mod jwks;
mod token;

pub use apple::name_from_apple;
pub use claims::Assertion;
pub use conversation::Conversation;
pub use customer::Customer;
pub use flow::{Callback, Secrets};
pub use shared::federation::Setback;
