//! The sample's own measure, with no extrapolation.

pub mod marginal;

use super::{Abilities, Estimator, Question, Settings, Task};
use crate::dependence::{inflation_of_mean, Dependence};
use crate::fit::{Losses, Tail};
use crate::interval::influence::Influence;
use crate::interval::Interval;
use crate::measure::Measure;
use crate::numerics::special::normal_critical_value;
use crate::numerics::summary::{mean, variance};
use crate::numerics::vector::{positive_part, positive_power, range};
use crate::outcome::{require, Caution, Estimate, Fallible, Status, Store};
use crate::tail_form::TailForm;

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct OwnSample;

impl Estimator for OwnSample {
    fn new(_: &dyn Settings) -> Option<Self> {
        Some(OwnSample)
    }

    fn abilities(&self) -> Abilities {
        Abilities { tail: TailForm::None, influence: Influence::Sample, log_normal: false }
    }

    fn intervals(&self, question: Question, _: Dependence) -> Vec<Interval> {
        match question {
            Question::Level(_) | Question::Marginal => vec![Interval::Asymptotic],
            _ => Vec::new(),
        }
    }

    fn estimates(&self, task: Task, losses: &mut dyn Losses, store: Store) -> Fallible<()> {
        let tail = losses.complete()?;
        for (level, &prob) in task.probs.iter().enumerate() {
            let point = Estimate::point(Ok(task.measure.of_sample(tail, prob)), f64::NAN)
                .with_cautions(Caution::FarLevel.when(tail.n() as f64 * prob < 5.0));
            store(
                level,
                if task.confidence.is_wanted() { with_interval(task, tail, prob, point) } else { point },
            );
        }
        Ok(())
    }

    fn marginal_rows(&self, task: Task, firm: &mut Tail, market: &mut Tail, store: Store) -> Fallible<()> {
        for (level, &prob) in task.probs.iter().enumerate() {
            store(
                level,
                marginal::row(task.measure, prob, task.confidence, firm, market)
                    .unwrap_or_else(Estimate::missing),
            );
        }
        Ok(())
    }
}

/// The normal interval of the mean score.
///
/// For an Lp-quantile q the score is |τ − 1{x ≤ q}| |x − q|^(p−1) sign(x − q). Its standard error
/// is carried to the logit of the level, and the limits are sample Lp-quantiles at the levels so
/// found (Woodruff 1952, for quantiles). For the shortfall the score is (x − q)₊/(1 − τ).
fn with_interval(task: Task, tail: &mut Tail, prob: f64, point: Estimate) -> Estimate {
    let (data, z) = (tail.sample.data(), normal_critical_value(task.confidence.level));
    let (low, high) = range(data);
    let centre = if task.measure == Measure::Shortfall { tail.sample.quantile(prob) } else { point.value };
    let size = |x: f64| match task.measure {
        Measure::Shortfall => positive_part(x - centre) / (high - low),
        Measure::Lp(1.0) => 1.0,
        Measure::Lp(p) => positive_power((x - centre).abs() / (high - low), p - 1.0),
    };
    let scores: Vec<f64> =
        data.iter().map(|&x| size(x) * if x > centre { 1.0 - prob } else { -prob }).collect();
    let inflation =
        inflation_of_mean(data, &scores, tail.sample.count_above(centre), task.confidence.dependence);
    let margin = z * (variance(&scores) * inflation / data.len() as f64).sqrt() / (prob * (1.0 - prob));
    point.with_interval(inflation, |value| {
        require(centre < high, Status::NoVariance)?;
        if task.measure == Measure::Shortfall {
            return Ok((value - margin * (high - low), value + margin * (high - low)));
        }
        let shift = margin / mean(&data.iter().map(|&x| size(x)).collect::<Vec<f64>>());
        let mut limit =
            |shift: f64| task.measure.of_sample(tail, prob / (prob + (1.0 - prob) * shift.min(700.0).exp()));
        Ok((limit(-shift), limit(shift)))
    })
}
