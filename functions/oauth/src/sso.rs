//! Sends a browser to an organization's own provider, and takes an OpenID provider's answer. A SAML
//! provider's goes to the function `saml`.

use schemars::JsonSchema;
use serde::Serialize;
use shared::crypto::Token;
use shared::domain::right::SsoManage;
use shared::domain::{
    Connection, ConnectionId, Email, Flaw, Limit, Name, OrgId, Protocol, SsoPurpose, TestReport,
    WayBack,
};
use shared::federation::{Pending, Tenant};
use shared::http::views::Onward;
use shared::http::{Json, Member, Path, Public, ReturnUrl, SeeOther};
use shared::table::sso_key;
use shared::{Call, Problem, Result, form, part_of_form};

use crate::authn_request;
use crate::provider::{Callback, Conversation, Customer, Secrets};

form! {
    pub struct Workplace {
        /// A work address. Only its domain is looked up.
        email: Option<Email>,
        /// An organization's id or slug. It wins over `email`, which is then only a hint to the provider.
        organization: Option<Name>,
    }
}

part_of_form!(Workplace);

impl Workplace {
    async fn find(&self, call: &Call) -> Result<Option<(Connection, Tenant)>> {
        let tenant = match (&self.organization, &self.email) {
            (Some(name), _) => Tenant::named(call, name.as_str()).await?,
            (None, Some(email)) => Tenant::at(call, &email.domain()).await?,
            (None, None) => return Err(Flaw::REQUIRED.in_field("email")),
        };
        Ok(tenant.and_then(|tenant| Some((tenant.preferred(call)?.clone(), tenant))))
    }
}

#[derive(Serialize, JsonSchema)]
pub struct SsoDiscovery {
    connection: Option<Offered>,
}

#[derive(Serialize, JsonSchema)]
#[schemars(inline)]
struct Offered {
    /// `oidc` or `saml`.
    r#type: &'static str,
    required: bool,
}

/// Tells whether an address's domain, or an organization, has its own identity provider. The answer
/// says nothing about any account.
///
/// Example: `{"email": "ann@acme.example"}`
pub async fn discover_sso(
    call: Call,
    _: Public,
    workplace: Workplace,
) -> Result<Json<SsoDiscovery>> {
    let connection = workplace.find(&call).await?.map(|(connection, tenant)| Offered {
        r#type: connection.protocol.name(),
        required: tenant.org.required_connections.contains(&connection.id),
    });
    Ok(Json(SsoDiscovery { connection }))
}

form! {
    pub struct SsoStart { workplace: Workplace, way_back: WayBack }
}

/// Begins a sign-in at an organization's own provider. Send the browser to the `url`. It comes back
/// to `return_to` with a `code` for `oauth/exchange`, or with an `error`.
///
/// Errors: `not-found` if there is no connection; `rate-limit-exceeded`.
///
/// Example: `{"email": "ann@acme.example", "return_to": "https://app.example.com/signed-in",
/// "code_challenge": "E9Melhoa2OwvFrEMTJguCHaoeK1t8URWbuGJSstw-cM"}`
pub async fn start_sso(call: Call, _: Public, form: SsoStart) -> Result<Json<Onward>> {
    let (connection, tenant) = form.workplace.find(&call).await?.ok_or(Problem::NotFound)?;
    // A whole office signs in from one address, so each organization's people count apart.
    call.limit(
        call.meter(Limit::SsoStarts, format!("{} {}", call.caller.network(), tenant.org.id)),
    )
    .await?;
    let pending =
        Pending::new(&call, tenant, connection, SsoPurpose::SignIn(form.way_back)).await?;
    send_off(&call, pending, form.workplace.email.as_ref()).await
}

form! {
    pub struct TestStart { connection_id: Path<ConnectionId>, return_to: ReturnUrl }
}

/// Begins a test of a connection, which signs nobody in. Send the browser to the `url`. It comes
/// back to `return_to` with `tested`, and the GET of this path then tells what happened.
///
/// Errors: `rate-limit-exceeded`.
///
/// Example: `{"return_to": "https://app.example.com/signed-in"}`
pub async fn test_connection(
    call: Call,
    member: Member<SsoManage>,
    form: TestStart,
) -> Result<Json<Onward>> {
    let tenant = Tenant::read(&call, member.standing.org.id).await?.ok_or(Problem::NotFound)?;
    let connection = tenant.sso.usable(&call.settings).find(|own| own.id == form.connection_id.0);
    let connection = connection.cloned().ok_or(Problem::NotFound)?;
    call.limit(call.meter(Limit::SsoChecks, tenant.org.id)).await?;
    let purpose = SsoPurpose::Test { return_to: form.return_to.0, by: member.me.actor().user_id };
    send_off(&call, Pending::new(&call, tenant, connection, purpose).await?, None).await
}

form! {
    pub struct OneConnection { connection_id: Path<ConnectionId> }
}

/// What the provider sent in the connection's latest test, and what was wrong with it. It is kept
/// for a day.
pub async fn read_connection_test(
    call: Call,
    member: Member<SsoManage>,
    which: OneConnection,
) -> Result<Json<TestReport>> {
    let test = call.table.get(sso_key::test(member.standing.org.id, which.connection_id.0)).await?;
    let test = test.filter(|test| call.now < test.expires_at).ok_or(Problem::NotFound)?;
    Ok(Json(test.into_inner().report))
}

async fn send_off(call: &Call, pending: Pending, hint: Option<&Email>) -> Result<Json<Onward>> {
    let provider = if let Protocol::Saml(provider) = &pending.connection.protocol {
        Ok(authn_request::url(call, &pending, provider)?)
    } else {
        let (customer, secrets) = openid(call, &pending).await?;
        Conversation::with_customer(call, &customer)
            .authorization_url(&secrets, None, hint.map(Email::as_str))
            .await
    };
    Ok(Json(Onward { url: pending.sent_to(call, provider).await? }))
}

async fn openid(call: &Call, pending: &Pending) -> Result<(Customer, Secrets)> {
    let customer = Customer::of(call, pending).ok_or(Problem::BAD_PROOF)?;
    Ok((customer, Secrets::of(call, &pending.request.hash, &pending.state).await?))
}

form! {
    pub struct SsoCallback { id: Path<OrgId>, callback: Callback }
}

/// Where an organization's OpenID provider sends the browser back. It goes on to `return_to` with a
/// `code` or an `error`.
///
/// Errors: `unauthorized` for a state that is unknown or used, which a browser gets as a page.
///
/// Example: `{"state": "…", "code": "…"}`
pub async fn sso_callback(call: Call, _: Public, form: SsoCallback) -> Result<SeeOther> {
    let state = Token::parse(&form.callback.state).ok_or(Problem::BAD_PROOF)?;
    let pending = Pending::find(&call, form.id.0, state).await?;
    let (customer, secrets) = openid(&call, &pending).await?;
    let heard = async {
        pending.require_in_time(&call)?;
        let assertion =
            Conversation::with_customer(&call, &customer).hear(form.callback, &secrets).await?;
        Ok(customer.claimed(assertion, &pending.tenant.sso))
    };
    let heard = heard.await;
    pending.answered(&call, heard).await.map(SeeOther)
}
