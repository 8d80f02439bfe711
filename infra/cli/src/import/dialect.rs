//! What other systems call things, and how they nest them.

use serde_json::{Value, json};
use shared::domain::Timestamp;

use super::row::{Reason, Row};

pub const EMAIL: &[&str] = &["email", "emailaddress", "mail"];
pub const OLD_ID: &[&str] = &["sub", "localid", "userid", "altid", "id", "pk"];
pub const NAME: &[&str] = &["name", "displayname", "fullname"];
pub const FIRST_NAME: &[&str] = &["firstname", "givenname"];
pub const LAST_NAME: &[&str] = &["lastname", "familyname", "surname"];
pub const AVATAR: &[&str] = &["avatarurl", "picture", "photourl"];
pub const METADATA: &[&str] = &["metadata", "usermetadata", "rawusermetadata"];
pub const APP_METADATA: &[&str] = &["appmetadata", "rawappmetadata", "customattributes"];

pub fn entries(list: &Value) -> impl Iterator<Item = &Value> {
    list.as_array().into_iter().flatten()
}

/// Lifts nested fields to the top.
pub fn flatten(row: &mut Row) {
    // Django.
    row.extend(row.json(&["fields"]));
    // Cognito.
    for attribute in entries(&row.json(&["attributes", "userattributes"])) {
        if let Some((name, value)) =
            attribute.get("Name").and_then(Value::as_str).zip(attribute.get("Value"))
        {
            row.set(name, value.clone());
        }
    }
    // Auth0's export of hashes.
    if let Some(id) = row.json(&["id"]).get("$oid") {
        row.set("id", id.clone());
    }
    let identifiers = row.json(&["identifiers"]);
    if let Some(address) = entries(&identifiers)
        .find(|one| one.get("type") == Some(&json!("email")) && row.get(EMAIL).is_none())
    {
        row.extend(
            json!({ "email": address.get("value"), "email_verified": address.get("verified") }),
        );
    }
    // Supabase.
    if let Some(name) = row.json(&["rawusermetadata"]).get("full_name") {
        row.set("full_name", name.clone());
    }
}

/// Why a row is rightly no account.
pub fn not_a_person(row: &Row) -> Option<&'static str> {
    let reasons = [
        (
            row.has_column("model") && !row.has_column("password"),
            "it is another model than the user",
        ),
        (row.get(&["serviceaccountclientid"]).is_some(), "it is a service account"),
        (row.get(&["deletedat"]).is_some(), "it was deleted"),
        (row.flag(&["isanonymous"]) == Ok(Some(true)), "it is anonymous"),
    ];
    reasons.into_iter().find_map(|(holds, reason)| holds.then_some(reason))
}

pub fn verified(row: &Row) -> Result<Option<bool>, Reason> {
    const CONFIRMED: &str = "emailconfirmedat";
    let confirmed = row.has_column(CONFIRMED).then(|| row.get(&[CONFIRMED]).is_some());
    Ok(row.flag(&["emailverified", "verified"])?.or(confirmed))
}

pub fn disabled(row: &Row, now: Timestamp) -> Result<bool, Reason> {
    // A ban whose end cannot be read is taken to hold.
    let holds = |until: String| {
        until
            .parse::<jiff::Timestamp>()
            .ok()
            .is_none_or(|until| until.as_second() > now.seconds().cast_signed())
    };
    Ok(row.flag(&["disabled", "blocked"])? == Some(true)
        || row.flag(&["enabled", "isactive", "active"])? == Some(false)
        || row.text(&["banneduntil"]).is_some_and(holds))
}

/// Whether the old system asked this person for a second factor, which does not come along.
pub fn had_factor(row: &Row) -> bool {
    row.flag(&["totp", "cognitomfaenabled"]) == Ok(Some(true))
        || entries(&row.json(&["mfaoptions", "mfainfo", "mfafactors", "multifactor"]))
            .next()
            .is_some()
}
