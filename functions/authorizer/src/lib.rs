//! A Lambda authorizer for a team's own API. Unlike a JWT check it reads the live session and
//! membership, so a logout or a demotion bites at once, provided the gateway does not cache it.

use serde_json::{Value, json};
use shared::domain::{Caller, Permission, Slug};
use shared::flow::Standing;
use shared::http::{Acting, bearer_in};
use shared::keys::Secret;
use shared::lambda::Needs;
use shared::{App, Problem, Result};

pub const NEEDS: Needs = Needs { secrets: &[Secret::PublicKeys], open_table: true };

pub struct Authorizer(App);

impl Authorizer {
    pub fn new(app: App) -> Self {
        Self(app)
    }

    /// Answers an HTTP API with a simple response, and a REST API with a policy. When the table
    /// cannot be read it fails, which the gateway turns into a 500.
    pub async fn handle(&self, event: Value) -> Result<Value> {
        let acting = match self.check(&event).await {
            Ok(acting) => Some(acting),
            Err(Problem::Unauthorized(_) | Problem::TokenExpired(_)) => None,
            Err(problem) => return Err(problem),
        };
        let context = acting.as_ref().map_or_else(|| json!({}), context);
        let Some(resource) = event.get("methodArn") else {
            return Ok(json!({ "isAuthorized": acting.is_some(), "context": context }));
        };
        let effect = if acting.is_some() { "Allow" } else { "Deny" };
        Ok(json!({
            "principalId": acting.map_or_else(|| "anonymous".into(), |acting| acting.me.user.id.to_string()),
            "policyDocument": {
                "Version": "2012-10-17",
                "Statement": [{ "Action": "execute-api:Invoke", "Effect": effect, "Resource": resource }],
            },
            "context": context,
        }))
    }

    async fn check(&self, event: &Value) -> Result<Acting> {
        let headers = event.get("headers").and_then(Value::as_object).into_iter().flatten();
        let header = headers
            .filter(|(name, _)| name.eq_ignore_ascii_case("authorization"))
            .map(|(_, value)| value);
        let header = header.chain(event.get("authorizationToken")).find_map(Value::as_str);
        Acting::from_token(&self.0.call(Caller::internal("authorizer")), bearer_in(header)?).await
    }
}

/// A REST API takes only flat values here, so lists are joined by spaces, as in a `scope`.
fn context(Acting { me, standing, .. }: &Acting) -> Value {
    let roles = standing.as_ref().map(Standing::role_slugs).unwrap_or_default();
    let permissions = standing.as_ref().map(Standing::permissions).unwrap_or_default();
    json!({
        "user_id": me.user.id,
        "session_id": me.session.id,
        "organization_id": standing.as_ref().map(|standing| standing.org.id.to_string()).unwrap_or_default(),
        "roles": Vec::from_iter(roles.iter().map(Slug::as_str)).join(" "),
        "permissions": Vec::from_iter(permissions.iter().map(Permission::as_str)).join(" "),
        "email_verified": me.user.email_verified,
        "mfa": me.claims.mfa,
    })
}
