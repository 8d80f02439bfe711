//! Every writing flow, with each of its calls to DynamoDB failing in each way.

mod delays;
mod enterprise;
mod layer;
mod openid;
mod sign_in;
mod trial;
mod upkeep;
mod ways_in;

/// Lets the flows follow one another while the clock stands still.
const PATIENT: [(&str, &str); 3] =
    [("EMAIL_SIGN_IN", "true"), ("LIMIT_INVITE_COOLDOWN", "9/1m"), ("LIMIT_CODE_COOLDOWN", "9/1m")];
