//! From API Gateway's event to a handler and back.
//!
//! A handler is `async fn(Call, impl Guard, impl Form) -> Result<impl Answer>`. Its guard says who
//! may call it, its form what it takes, and neither can be left out.

mod account;
mod answer;
mod api;
mod caller;
mod cookie;
mod cors;
mod dialect;
mod enrolment;
mod event;
mod fields;
mod form;
mod guard;
mod identifiers;
mod member;
mod page;
mod principal;
mod problem;
mod request;
mod shape;
mod values;
pub mod views;

pub use answer::{
    Accepted, Answer, Cacheable, Created, Either, Json, NoContent, Outcomes, Reply, SeeOther,
    SignedOut,
};
pub use api::{Api, Route};
pub use cookie::{MaybeRefresh, RefreshCredential, Sender};
pub use dialect::{Dialect, OAuthErrorView};
pub use enrolment::{Enrolled, Enrolling};
pub use event::{read_event, write_answer};
pub use fields::{
    Arrival, Consented, Consents, Introduction, NewPassword, ProfilePatch, ReturnUrl, Wish,
};
pub use form::{Field, Fields, Form, Patch, Path};
pub use guard::{
    Attempted, Guard, Holding, Provable, Public, RecentlyProven, SignedIn, SignedInOr, TicketKind,
    ticket,
};
pub use identifiers::{IfOn, Reachable};
pub use member::{Acting, Member, MemberOrSelf, Overseeing, Staff};
pub use page::{Page, Paging};
pub use principal::Principal;
pub use problem::ProblemView;
pub use request::{Request, bearer_in};
pub use serde_json::Value as JsonValue;
pub use shape::{Shape, Signature};
pub use values::{RoleNames, Value};
