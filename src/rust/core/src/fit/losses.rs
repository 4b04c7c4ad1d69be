//! What a method is given: a complete sample, or claims that are censored or truncated.

use super::Tail;
use crate::outcome::{Fallible, Status};
use crate::sample::{Claims, Exceedances};

/// A method gets at its data in one of two ways, so it either refuses censored claims or sees that they are censored.
pub trait Losses<'a> {
    /// The complete amounts, and all the claims if some are censored or truncated.
    fn with_claims(&mut self) -> (&mut Tail<'a>, Option<&'a Claims>);

    /// The sample, for a method that cannot allow for censoring.
    fn complete(&mut self) -> Fallible<&mut Tail<'a>> {
        match self.with_claims() {
            (tail, None) => Ok(tail),
            _ => Err(Status::Censored),
        }
    }

    /// The probability of the `exceedances`.
    fn mass(&mut self, exceedances: Exceedances) -> f64 {
        let (tail, claims) = self.with_claims();
        claims.map_or(tail.share(exceedances.count), |claims| claims.survival(exceedances.threshold))
    }
}

impl<'a> Losses<'a> for Tail<'a> {
    fn with_claims(&mut self) -> (&mut Tail<'a>, Option<&'a Claims>) {
        (self, None)
    }
}

/// A series as a user gave it.
pub struct GivenLosses<'a> {
    complete: Tail<'a>,
    claims: Option<&'a Claims>,
}

impl<'a> GivenLosses<'a> {
    /// The `claims` if there are any, and otherwise the `data`.
    pub fn new(data: &'a [f64], claims: Option<&'a Claims>) -> Self {
        GivenLosses { complete: Tail::new(claims.map_or(data, |claims| &claims.complete)), claims }
    }
}

impl<'a> Losses<'a> for GivenLosses<'a> {
    fn with_claims(&mut self) -> (&mut Tail<'a>, Option<&'a Claims>) {
        (&mut self.complete, self.claims)
    }
}
