//! Takes the provider's answer, and sends the browser back with a code or an error.

use shared::crypto::Token;
use shared::domain::{
    Email, ExternalId, Identity, Intent, Parcel, Profile, Slug, TicketId, Trip, Vouched,
};
use shared::http::{Path, Public, SeeOther};
use shared::table::key;
use shared::{Call, Problem, Result, form};
use url::Url;

use crate::provider::{Conversation, Setback};

form! {
    pub struct ProviderAnswer {
        provider: Path<Slug>,
        state: String,
        code: Option<String>,
        error: Option<String>,
        /// RFC 9207.
        iss: Option<String>,
    }
}

/// Without a good state there is no app to send the browser back to, and the answer is a problem.
pub async fn oauth_callback(call: Call, _: Public, answer: ProviderAnswer) -> Result<SeeOther> {
    let state = Token::<TicketId>::parse(&answer.state).ok_or(Problem::BAD_PROOF)?;
    let pepper = call.keys.pepper().await?;
    let trip = call.table.get(key::trip(state.id)).await?;
    // Each provider has its own callback, so that one cannot answer for a trip to another.
    let trip = trip
        .filter(|trip| state.matches(&trip.hash, &pepper) && trip.provider == answer.provider.0);
    let trip = trip.ok_or(Problem::BAD_PROOF)?;

    let vouched = hear(&call, &trip, &Conversation::new(&call, &trip, &state).await?, answer).await;
    let mut tx = call.transaction();
    tx.delete(&trip);
    let url = match vouched {
        Ok(vouched) => {
            tx.hand_over(Parcel::Vouched(Box::new(vouched)), trip.way_back.clone()).await?
        }
        Err(setback) => back_with(setback, trip.into_inner()),
    };
    tx.commit().await.and(Ok(SeeOther(url)))
}

pub fn back_with(setback: Setback, trip: Trip) -> Url {
    tracing::warn!(provider = %trip.provider, error = setback.code(), "a trip to a provider failed");
    let mut url = trip.way_back.return_to;
    url.query_pairs_mut().append_pair("error", setback.code());
    url
}

async fn hear(
    call: &Call,
    trip: &Trip,
    conversation: &Conversation<'_>,
    answer: ProviderAnswer,
) -> Result<Vouched, Setback> {
    let provider = conversation.provider;
    let code = match (answer.code, answer.error.as_deref()) {
        _ if call.now >= trip.expires_at => Err(Setback::Expired),
        _ if answer.iss.is_some_and(|issuer| issuer != provider.issuer) => {
            Err(Setback::InvalidResponse)
        }
        (_, Some("access_denied")) => Err(Setback::Denied),
        (_, Some("server_error" | "temporarily_unavailable")) => Err(Setback::ProviderUnavailable),
        (Some(code), None) => Ok(code),
        _ => Err(Setback::InvalidResponse),
    };
    let claims = conversation.claims(code?).await?;
    if claims.email_verified() == Some(false) && !matches!(trip.intent, Intent::Link { .. }) {
        return Err(Setback::EmailUnverified);
    }
    if !(1..=255).contains(&claims.subject().len()) {
        return Err(Setback::InvalidResponse);
    }

    let email = claims.email().and_then(|email| email.parse::<Email>().ok());
    let external =
        ExternalId { issuer: provider.issuer.clone(), subject: claims.subject().to_string() };
    Ok(Vouched {
        proven_email: email
            .clone()
            .filter(|_| provider.trust_email && claims.email_verified() == Some(true)),
        identity: Identity { id: call.new_id(), provider: trip.provider.clone(), external, email },
        profile: Profile {
            name: claims.name().and_then(|name| name.get(None)?.parse().ok()),
            first_name: claims.given_name().and_then(|name| name.get(None)?.parse().ok()),
            last_name: claims.family_name().and_then(|name| name.get(None)?.parse().ok()),
            avatar_url: claims.picture().and_then(|url| url.get(None)?.parse().ok()),
            ..Profile::default()
        },
        intent: trip.intent.clone(),
    })
}
