//! Plain types and rules. Nothing here reads a key, the table or the network.

mod caller;
mod email;
mod event;
mod id;
mod invitation;
mod org;
mod outbox;
mod password;
mod permission;
mod problem;
mod profile;
mod proof;
mod session;
pub mod settings;
mod sign_up;
mod text;
mod time;
mod user;

pub use caller::*;
pub use email::*;
pub use event::*;
pub use id::*;
pub use invitation::*;
pub use org::*;
pub use outbox::*;
pub use password::*;
pub use permission::*;
pub use problem::*;
pub use profile::*;
pub use proof::*;
pub use session::*;
pub use settings::{Limit, Settings};
pub use sign_up::*;
pub use text::*;
pub use time::*;
pub use user::*;
