//! The splice as a method: its settings, and what it answers.

use super::{marginal, one_index, rows, threshold, Prior};
use crate::dependence::Dependence;
use crate::fit::{Losses, Tail};
use crate::interval::influence::Influence;
use crate::interval::Interval;
use crate::measure::at_level::AtLevel;
use crate::method::{Abilities, Estimator, Question, Settings, Task};
use crate::outcome::{Fallible, Store};
use crate::tail_form::TailForm;

/// The prior of a drifting index holds back about half of the index's error. With all of it, the
/// correlation of two estimates comes out up to 0.17 too low.
const DRIFTING_INDEX_SHARE: f64 = 0.5;

/// A posterior over laws, and how an estimate is read from it.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Form {
    /// Whether the index may change along the tail.
    pub drift: bool,
    /// Whether the estimate is that of the posterior predictive law.
    pub predictive: bool,
    /// The prior of a drifting index.
    pub prior: Prior,
}

impl Form {
    pub const DEFAULT: Form = Form { drift: true, predictive: false, prior: Prior::General };

    /// The k to use when none is given.
    pub fn automatic_k(self, losses: &mut dyn Losses) -> Fallible<usize> {
        Ok(if self.drift {
            threshold::automatic_k(losses)
        } else {
            one_index::automatic_k(losses.complete()?)
        })
    }
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Splice(Form);

impl Estimator for Splice {
    /// A method that was stored without these settings has one index, the general prior and its central estimate.
    fn new(settings: &dyn Settings) -> Option<Self> {
        let flag = |name| settings.flag(name).unwrap_or(false);
        let prior = match (settings.text("prior"), settings.number("prior_mean")) {
            (_, Some(mean)) => Prior::Steady { mean, sd: settings.number("prior_sd")? },
            (Some("steady"), _) => Prior::ANY_STEADY,
            (Some("general") | None, _) => Prior::General,
            _ => return None,
        };
        Some(Splice(Form { drift: flag("drift"), predictive: flag("predictive"), prior }))
    }

    fn abilities(&self) -> Abilities {
        let index_share = if self.0.drift { DRIFTING_INDEX_SHARE } else { 1.0 };
        Abilities {
            tail: TailForm::Posterior(self.0),
            influence: Influence::Likelihood { index_share },
            log_normal: false,
        }
    }

    fn intervals(&self, question: Question, _: Dependence) -> Vec<Interval> {
        match question {
            Question::Level(_) | Question::Quantity => vec![Interval::Posterior],
            Question::Marginal if !self.0.predictive => vec![Interval::Posterior],
            _ => Vec::new(),
        }
    }

    fn marginal_k(&self, firm: &mut Tail, market: &mut Tail) -> Fallible<usize> {
        Ok(marginal::automatic_k(firm, market))
    }

    fn marginal_rows(&self, task: Task, firm: &mut Tail, market: &mut Tail, store: Store) -> Fallible<()> {
        marginal::rows(self.0, task, firm, market, store)
    }

    fn estimates(&self, task: Task, losses: &mut dyn Losses, store: Store) -> Fallible<()> {
        rows(self.0, task.confidence, losses, task.k, &AtLevel::each(task.measure, task.probs), store)
    }
}
