//! What several flows do. Reads are methods of [`Call`], and changes are methods of [`Transaction`].

mod accounts;
mod app;
mod breach;
mod erasure;
mod gate;
mod invitations;
mod limits;
mod lockout;
mod members;
mod orgs;
mod passwords;
mod proofs;
mod sessions;
mod standing;
mod tickets;
mod transaction;

pub use accounts::Mailbox;
pub use app::{App, Call};
pub use gate::{Admitted, OrgSummary, SignIn};
pub use invitations::LiveInvitation;
pub use proofs::Presented;
pub use sessions::{AccessToken, Ended, TokenPair};
pub use standing::Standing;
pub use tickets::Held;
pub use transaction::Transaction;
