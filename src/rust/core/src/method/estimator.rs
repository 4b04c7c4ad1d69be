//! What a method must declare, and what it may add.

use crate::dependence::Dependence;
use crate::fit::index::Index;
use crate::fit::{Fitter, Losses, Tail};
use crate::interval::influence::Influence;
use crate::interval::{Confidence, Interval};
use crate::measure::matching::{heavy_matching, heavy_matching_slope};
use crate::measure::Measure;
use crate::outcome::{Estimate, Fallible, Status, Store};
use crate::splice::one_index;
use crate::tail_form::TailForm;

/// The named settings of a method, as the embedding program keeps them.
pub trait Settings {
    fn text(&self, name: &str) -> Option<&str>;
    fn number(&self, name: &str) -> Option<f64>;
    fn flag(&self, name: &str) -> Option<bool>;

    /// The measure to extrapolate from, if that is not the one that is estimated.
    fn anchor(&self) -> Option<Measure> {
        self.number("anchor_p").map(Measure::Lp)
    }

    fn fitter(&self, name: &str) -> Option<Fitter> {
        match self.text(name)? {
            "ml" => Some(Fitter::MaximumLikelihood),
            "moment" => Some(Fitter::Moment),
            _ => None,
        }
    }

    /// The estimator `index`, with `bias_reduce` and the power `index_p` where it has them.
    fn index(&self) -> Option<Index> {
        let reduced = self.flag("bias_reduce").unwrap_or(false);
        Some(match self.text("index")? {
            "hill" => Index::Hill { reduced },
            "pickands" => Index::Pickands,
            "expectile" => Index::Lp { p: 2.0, reduced },
            "lp" => Index::Lp { p: self.number("index_p")?, reduced },
            _ => Index::Gp(self.fitter("index")?),
        })
    }
}

/// What can be asked of a method.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Question {
    /// A risk measure at a level.
    Level(Measure),
    /// A firm's mean loss when the market exceeds a measure.
    Marginal,
    /// The level at which the second measure equals the first.
    Matching(Measure, Measure),
    Endpoint,
    /// Any [`crate::measure::quantity::Quantity`]. Only a method whose tail is a posterior can answer.
    Quantity,
    /// A probability or a layer. A method with no posterior answers through its quantiles.
    Cover,
}

/// What the rest of the package needs to know about a method.
#[derive(Clone, Copy, Debug)]
pub struct Abilities {
    /// Whether it extrapolates, and with which tail index.
    pub tail: TailForm,
    pub influence: Influence,
    /// Whether its intervals are symmetric on the log scale.
    pub log_normal: bool,
}

/// One measure at several levels, from the `k` largest values.
#[derive(Clone, Copy)]
pub struct Task<'a> {
    pub measure: Measure,
    pub probs: &'a [f64],
    pub k: usize,
    pub confidence: &'a Confidence,
}

pub trait Estimator {
    /// The method with these `settings`, if they are valid.
    fn new(settings: &dyn Settings) -> Option<Self>
    where
        Self: Sized;

    fn abilities(&self) -> Abilities;

    /// Its intervals for a `question`, best first, and none if it has no answer. Every risk measure
    /// that it serves also gets the bootstrap, which is listed only where it is the best.
    fn intervals(&self, question: Question, dependence: Dependence) -> Vec<Interval>;

    /// Stores the row of each level. An error stands for all of them.
    fn estimates(&self, task: Task, losses: &mut dyn Losses, store: Store) -> Fallible<()>;

    /// The k for a marginal shortfall when none is given.
    fn marginal_k(&self, _firm: &mut Tail, market: &mut Tail) -> Fallible<usize> {
        Ok(one_index::automatic_k(market))
    }

    /// Stores the mean loss of `_firm` given that `_market` exceeds the task's measure, at each level.
    fn marginal_rows(
        &self,
        _task: Task,
        _firm: &mut Tail,
        _market: &mut Tail,
        _store: Store,
    ) -> Fallible<()> {
        Err(Status::NotAvailable)
    }

    /// The tail probability at which the Lp-quantile of power `to` equals that of power `from` at
    /// `prob`, and the slope of its logarithm in the index `gamma`. By default the tail is heavy.
    fn matching(
        &self,
        _tail: &mut Tail,
        _k: usize,
        gamma: f64,
        [from, to]: [f64; 2],
        prob: f64,
    ) -> Fallible<(f64, f64)> {
        Ok((heavy_matching(gamma, from, to, prob)?, heavy_matching_slope(gamma, from, to)))
    }

    fn endpoint_row(&self, _confidence: &Confidence, _tail: &mut Tail, _k: usize) -> Fallible<Estimate> {
        Err(Status::NotAvailable)
    }
}

impl dyn Estimator {
    /// All of its intervals for a `question`, best first.
    pub fn all_intervals(&self, question: Question, dependence: Dependence) -> Vec<Interval> {
        if question == Question::Cover {
            let posterior = matches!(self.abilities().tail, TailForm::Posterior(_));
            let through = if posterior { Question::Quantity } else { Question::Level(Measure::QUANTILE) };
            let mut intervals = self.all_intervals(through, dependence);
            intervals.truncate(if self.abilities().tail == TailForm::None { 1 } else { usize::MAX });
            return intervals;
        }
        let mut intervals = self.intervals(question, dependence);
        let resampled = matches!(question, Question::Level(_)) && !intervals.is_empty();
        if resampled && !intervals.contains(&Interval::Bootstrap) {
            intervals.push(Interval::Bootstrap);
        }
        intervals
    }
}
