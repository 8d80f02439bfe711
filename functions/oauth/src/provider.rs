//! Talks OpenID Connect to one provider.

use openidconnect::core::{
    CoreAuthenticationFlow, CoreClient, CoreIdTokenClaims, CoreProviderMetadata,
};
use openidconnect::{
    AuthorizationCode, ClientId, ClientSecret, CsrfToken, EndpointMaybeSet, EndpointNotSet,
    EndpointSet, HttpRequest, HttpResponse, IssuerUrl, Nonce, PkceCodeChallenge, PkceCodeVerifier,
    RedirectUrl, RequestTokenError, Scope, TokenResponse,
};
use secrecy::ExposeSecret;
use shared::crypto::Token;
use shared::domain::settings::Provider;
use shared::domain::{Slug, TicketId, Trip};
use shared::{Call, Problem, Result, web};
use url::Url;

const MAX_ANSWER_BYTES: usize = 256 * 1024;

type Client = CoreClient<
    EndpointSet,
    EndpointNotSet,
    EndpointNotSet,
    EndpointNotSet,
    EndpointMaybeSet,
    EndpointMaybeSet,
>;

/// Why a trip came to nothing. No text of the provider's is kept: it could quote a secret.
#[derive(Clone, Copy)]
pub enum Setback {
    Denied,
    Expired,
    ProviderUnavailable,
    InvalidResponse,
    EmailUnverified,
}

impl Setback {
    /// The `error` that the app is given.
    pub fn code(self) -> &'static str {
        match self {
            Self::Denied => "access_denied",
            Self::Expired => "expired",
            Self::ProviderUnavailable => "provider_unavailable",
            Self::InvalidResponse => "invalid_response",
            Self::EmailUnverified => "email_unverified",
        }
    }
}

pub struct Conversation<'a> {
    call: &'a Call,
    slug: &'a Slug,
    pub provider: &'a Provider,
    state: &'a Token<TicketId>,
    nonce: Nonce,
    verifier: PkceCodeVerifier,
}

impl<'a> Conversation<'a> {
    /// The nonce and the PKCE verifier are derived from the state under the pepper, so neither is stored.
    pub async fn new(call: &'a Call, trip: &'a Trip, state: &'a Token<TicketId>) -> Result<Self> {
        let provider = call.settings.oidc.providers.get(&trip.provider).ok_or(Problem::NotFound)?;
        let pepper = call.keys.pepper().await?;
        let nonce = Nonce::new(state.derive("nonce", &trip.hash, &pepper)?);
        let verifier = PkceCodeVerifier::new(state.derive("verifier", &trip.hash, &pepper)?);
        Ok(Self { call, slug: &trip.provider, provider, state, nonce, verifier })
    }

    pub async fn authorization_url(self) -> Result<Url, Setback> {
        let client = self.in_time(self.discover()).await?;
        let (state, nonce) = (CsrfToken::new(self.state.reveal()), self.nonce);
        let request =
            (client.authorize_url(CoreAuthenticationFlow::AuthorizationCode, || state, || nonce))
                .add_scopes(["email", "profile"].map(|scope| Scope::new(scope.into())))
                .set_pkce_challenge(PkceCodeChallenge::from_code_verifier_sha256(&self.verifier));
        Ok(request.url().0)
    }

    /// Trades the code for an ID token, and checks its signature, issuer, audience, time and nonce.
    pub async fn claims(&self, code: String) -> Result<CoreIdTokenClaims, Setback> {
        let secret =
            self.call.keys.operator_secret(&self.provider.secret_id).await.map_err(|problem| {
                tracing::error!(cause = %problem, "a provider's client secret cannot be read");
                Setback::ProviderUnavailable
            })?;
        self.in_time(async {
            let public = self.discover().await?;
            let client =
                public.clone().set_client_secret(ClientSecret::new(secret.expose_secret().into()));
            let request = client
                .exchange_code(AuthorizationCode::new(code))
                .map_err(|_| Setback::InvalidResponse)?;
            let request =
                request.set_pkce_verifier(PkceCodeVerifier::new(self.verifier.secret().clone()));
            let answer =
                request.request_async(&self.http()).await.map_err(|error| match error {
                    RequestTokenError::Request(_) => Setback::ProviderUnavailable,
                    _ => Setback::InvalidResponse,
                })?;
            // The verifier has no client secret, so only the provider's published keys can sign.
            let claims = answer
                .id_token()
                .and_then(|token| token.claims(&public.id_token_verifier(), &self.nonce).ok());
            let ours = |claims: &CoreIdTokenClaims| {
                claims.authorized_party().is_none_or(|party| party == client.client_id())
            };
            claims.cloned().filter(ours).ok_or(Setback::InvalidResponse)
        })
        .await
    }

    /// Asked anew each time, so a provider's new keys are always known.
    async fn discover(&self) -> Result<Client, Setback> {
        let issuer =
            IssuerUrl::new(self.provider.issuer.clone()).map_err(|_| Setback::InvalidResponse)?;
        let metadata =
            CoreProviderMetadata::discover_async(issuer, &self.http()).await.map_err(|error| {
                match error {
                    openidconnect::DiscoveryError::Request(_) => Setback::ProviderUnavailable,
                    _ => Setback::InvalidResponse,
                }
            })?;
        if !is_private(&self.provider.issuer, metadata.authorization_endpoint().url()) {
            return Err(Setback::InvalidResponse);
        }
        let callback =
            format!("{}/v1/auth/oauth/{}/callback", self.call.settings.public_url, self.slug);
        let client = CoreClient::from_provider_metadata(
            metadata,
            ClientId::new(self.provider.client_id.clone()),
            None,
        );
        Ok(client
            .set_redirect_uri(RedirectUrl::new(callback).map_err(|_| Setback::InvalidResponse)?))
    }

    async fn in_time<T>(
        &self,
        talk: impl Future<Output = Result<T, Setback>>,
    ) -> Result<T, Setback> {
        tokio::time::timeout(self.call.settings.oidc.timeout, talk)
            .await
            .unwrap_or(Err(Setback::ProviderUnavailable))
    }

    fn http(&self) -> Http {
        Http { call: self.call.clone(), issuer: self.provider.issuer.clone() }
    }
}

/// HTTPS, or else the very origin of an issuer that the settings allowed to be plain HTTP.
fn is_private(issuer: &str, url: &Url) -> bool {
    url.scheme() == "https"
        || Url::parse(issuer).is_ok_and(|issuer| issuer.origin() == url.origin())
}

struct Http {
    call: Call,
    issuer: String,
}

impl<'c> openidconnect::AsyncHttpClient<'c> for Http {
    type Error = Problem;
    type Future = std::pin::Pin<Box<dyn Future<Output = Result<HttpResponse>> + Send + 'c>>;

    fn call(&'c self, request: HttpRequest) -> Self::Future {
        Box::pin(async move {
            let request = reqwest::Request::try_from(request)
                .map_err(Problem::unavailable("a provider's URL"))?;
            if !is_private(&self.issuer, request.url()) {
                return Err(Problem::Unavailable("a provider's URL is not HTTPS".into()));
            }
            let answer = self
                .call
                .web(request.url())?
                .execute(request)
                .await
                .map_err(Problem::unavailable("a provider"))?;
            let (status, headers) = (answer.status(), answer.headers().clone());
            if status.is_server_error() {
                return Err(Problem::unavailable("a provider")(status));
            }
            let mut response = HttpResponse::new(web::read(Ok(answer), MAX_ANSWER_BYTES).await?);
            (*response.status_mut(), *response.headers_mut()) = (status, headers);
            Ok(response)
        })
    }
}
