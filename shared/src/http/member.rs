//! Guards that judge a membership.

use std::marker::PhantomData;

use super::{Guard, Request, SignedIn};
use crate::Call;
use crate::domain::{Problem, Result, Right};
use crate::flow::Standing;

/// Someone signed in, with their standing in the token's organization, if they may act there.
#[non_exhaustive]
pub struct Acting {
    pub me: SignedIn,
    pub standing: Option<Standing>,
}

impl Acting {
    pub async fn from_token(call: &Call, token: &str) -> Result<Self> {
        let (me, standing) = SignedIn::from_token(call, token, |claims| claims.org).await?;
        Ok(Self { standing: standing.filter(|standing| standing.admits(&me.claims.amr)), me })
    }
}

impl Guard for Acting {
    fn describe() -> String {
        SignedIn::describe()
    }

    async fn check(call: &Call, request: &Request) -> Result<Self> {
        Self::from_token(call, request.bearer()?).await
    }
}

/// An active member of the organization `{id}` who holds the permission `R`.
pub struct Member<R> {
    pub me: SignedIn,
    pub standing: Standing,
    right: PhantomData<R>,
}

impl<R: Right> Member<R> {
    /// To anyone but an active member, the organization does not exist.
    pub fn new(me: SignedIn, standing: Option<Standing>) -> Result<Self> {
        let standing = standing.ok_or(Problem::NotFound)?;
        if !standing.admits(&me.claims.amr) {
            return Err(Problem::MfaRequired);
        }
        standing.require::<R>()?;
        Ok(Self { me, standing, right: PhantomData })
    }
}

impl<R: Right> Guard for Member<R> {
    fn describe() -> String {
        format!("member with {}", R::KEY)
    }

    async fn check(call: &Call, request: &Request) -> Result<Self> {
        let (me, standing) =
            SignedIn::from_token(call, request.bearer()?, |_| request.parameter("id")).await?;
        Self::new(me, standing)
    }
}

impl<R> AsRef<SignedIn> for Member<R> {
    fn as_ref(&self) -> &SignedIn {
        &self.me
    }
}
