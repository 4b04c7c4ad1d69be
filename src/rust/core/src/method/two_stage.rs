//! The two-stage composite estimators of Daouia, Girard and Stupfler (2019, section 7).
//!
//! The first stage finds the level at which the Lp-quantile of power p equals the measure. The second
//! estimates that Lp-quantile by Weissman's method, as if the level were known. Each has its own k.

use super::weissman::{checked_composite, Weissman};
use super::{Abilities, Estimator, Question, Settings, Task};
use crate::dependence::Dependence;
use crate::fit::{choice, Losses, Tail};
use crate::interval::Interval;
use crate::measure::matching::heavy_matching;
use crate::measure::Measure;
use crate::outcome::{Estimate, Fallible, Status, Store};

/// A tail probability so small that every ratio of matching levels keeps it below 1.
const REFERENCE_PROB: f64 = 1e-100;

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct TwoStage {
    p: f64,
    second_stage: Weissman,
    /// The k of the first stage. By default it is where the path of the matching level is first stable.
    level_k: Option<usize>,
    /// The number of values of k in a window of that path.
    window: usize,
}

impl Estimator for TwoStage {
    fn new(settings: &dyn Settings) -> Option<Self> {
        Some(TwoStage {
            p: settings.number("p")?,
            second_stage: Weissman::plain(settings.anchor()),
            level_k: settings.number("level_k").map(|k| k as usize),
            window: settings.number("window")? as usize,
        })
    }

    fn abilities(&self) -> Abilities {
        self.second_stage.abilities()
    }

    fn intervals(&self, question: Question, _: Dependence) -> Vec<Interval> {
        match question {
            Question::Level(Measure::Lp(_)) => vec![Interval::Asymptotic],
            _ => Vec::new(),
        }
    }

    fn estimates(&self, task: Task, losses: &mut dyn Losses, store: Store) -> Fallible<()> {
        let tail = losses.complete()?;
        let Measure::Lp(from) = task.measure else { return Err(Status::NotAvailable) };
        let gamma = self.first_index(tail, from)?;
        for (level, &prob) in task.probs.iter().enumerate() {
            match heavy_matching(gamma, from, self.p, prob) {
                Ok(matched) => {
                    let task = Task { measure: Measure::Lp(self.p), probs: &[matched], ..task };
                    let mut row = Estimate::missing(Status::NotAvailable);
                    self.second_stage.estimates(task, tail, &mut |_, found| row = found)?;
                    store(level, if from == 1.0 { checked_composite(row, tail, task.k, prob) } else { row });
                }
                Err(reason) => store(level, Estimate::point(Err(reason), gamma)),
            }
        }
        Ok(())
    }
}

impl TwoStage {
    /// Hill's index at the k of the first stage.
    fn first_index(&self, tail: &mut Tail, from: f64) -> Fallible<f64> {
        let k = match self.level_k {
            Some(k) if k < tail.n() => k,
            Some(_) => return Err(Status::LargeK),
            // The matching level is proportional to the given one, so one path serves all levels.
            None => tail.remembered_k([from.to_bits(), self.p.to_bits(), self.window as u64], |tail| {
                let matched = |tail: &mut Tail, k| {
                    Ok(heavy_matching(tail.hill(k)?, from, self.p, REFERENCE_PROB)? / REFERENCE_PROB)
                };
                choice::stable_k(tail, Some(self.window), matched)
            })?,
        };
        tail.hill(k)
    }
}
