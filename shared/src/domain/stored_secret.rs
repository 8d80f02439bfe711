//! The forms in which secrets are stored. `crypto` makes and checks them.

use serde::{Deserialize, Serialize};

/// A digest that is worthless without the pepper that `key` names.
#[derive(Clone, Serialize, Deserialize)]
pub struct KeyedHash {
    pub(crate) key: String,
    pub(crate) hash: String,
}

/// Encrypted under the data key that `key` names.
#[derive(Clone, Serialize, Deserialize)]
pub struct Sealed {
    pub(crate) key: String,
    pub(crate) data: String,
}

/// The SHA-256 of a recovery code. It has no pepper, so that it can move to another deployment.
#[derive(Clone, Serialize, Deserialize)]
pub struct RecoveryHash(pub(crate) String);
