//! Proof Key for Code Exchange: RFC 7636.

use super::Flaw;
use super::text::checked_text;

checked_text!(
    /// The S256 challenge of PKCE.
    CodeChallenge,
    |text| match data_encoding::BASE64URL_NOPAD.decode(text.as_bytes()) {
        Ok(digest) if digest.len() == 32 => Ok(text.into()),
        _ => Err(Flaw::invalid("not-a-code-challenge")),
    }
);
