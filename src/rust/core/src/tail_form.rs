//! The kinds of law that methods put above the threshold.

use crate::fit::index::Index;
use crate::fit::{choice, Losses, Tail};
use crate::outcome::Fallible;
use crate::splice::{one_index, Form};

/// What a method takes the law above the threshold to be. That decides its automatic k, and what its
/// bootstrap draws from.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum TailForm {
    /// It has no such law, and does not extrapolate.
    None,
    /// A Pareto or generalized Pareto law with this estimate of the index.
    Plugged(Index),
    Posterior(Form),
}

impl TailForm {
    /// The estimator of the tail index that is plugged in, if there is one.
    pub fn index(self) -> Option<Index> {
        match self {
            TailForm::Plugged(index) => Some(index),
            _ => None,
        }
    }

    /// Whether it allows for censored and truncated claims.
    pub fn takes_claims(self) -> bool {
        matches!(self, TailForm::Posterior(Form { drift: true, .. }))
    }

    /// The k to use when none is given.
    pub fn automatic_k(self, losses: &mut dyn Losses) -> Fallible<usize> {
        match self {
            TailForm::None => Ok(one_index::automatic_k(losses.complete()?)),
            TailForm::Plugged(index) => choice::automatic_k(losses.complete()?, index),
            TailForm::Posterior(form) => form.automatic_k(losses),
        }
    }

    /// The k above which a bootstrap replaces the data. A method with no tail borrows a constant index.
    pub fn resampled_k(self, tail: &mut Tail, k: usize) -> usize {
        if self == TailForm::None {
            one_index::automatic_k(tail)
        } else {
            k
        }
    }
}
