//! The Pareto tail bootstrap of a conditional measure, which refits the whole model.

use super::{floored, Case, Fitted};
use crate::fit::Tail;
use crate::interval::bootstrap::{pivoted_limits, shifted_limits};
use crate::interval::resampling::{Resampler, Tails};
use crate::outcome::{require, Fallible, Status};
use crate::request::{Level, Request, Row};
use crate::runtime::{isolated, map};

/// A fitted model that can be rebuilt from new innovations and fitted again.
pub trait Refit: Sync {
    /// The number of innovations in one sample.
    fn length(&self) -> usize;
    fn refit(&self, innovations: &[f64]) -> Fallible<Fitted>;
}

/// Adds the intervals of the Pareto tail bootstrap to the `rows` of `fitted`.
///
/// Innovations are drawn from the residuals' law, with the tail that the method fits to the residuals. The whole
/// model is refitted to the responses that they give.
pub fn add_bootstrap(
    request: &Request,
    model: &dyn Refit,
    fitted: &Fitted,
    levels: &[Level],
    rows: &mut [Row],
) {
    let width = rows.len() / (fitted.cases.len() * levels.len());
    for (lower, column) in
        [false, true].into_iter().flat_map(|lower| (0..width).map(move |column| (lower, column)))
    {
        let positions: Vec<usize> = (0..levels.len()).filter(|&level| levels[level].lower == lower).collect();
        let Some(k) = positions.first().map(|level| rows[level * width + column].0).filter(|&k| k > 0) else {
            continue;
        };
        let probs: Vec<f64> = positions.iter().map(|&level| levels[level].prob).collect();
        let replicates = Replicates::new(request, model, fitted, if lower { -1.0 } else { 1.0 }, k, &probs);
        for (case, (slot, level)) in (0..fitted.cases.len())
            .flat_map(|case| positions.iter().enumerate().map(move |level| (case, level)))
        {
            crate::runtime::checkpoint();
            let row = &mut rows[(case * levels.len() + level) * width + column].1;
            *row = row.with_interval(1.0, |value| {
                let (low, high) =
                    replicates.limits(case, fitted.cases[case], slot, value, request.confidence.level)?;
                Ok((low.min(value), high.max(value)))
            });
        }
    }
}

/// The refitted models for one tail and one k. Residual measures are those of the residuals times `sign`.
struct Replicates {
    /// −1 for the lower tail, which is the upper tail of the reflected residuals.
    sign: f64,
    levels: usize,
    /// For each replicate, the residual measure of each target, and its cases.
    outcomes: Vec<Fallible<(Vec<f64>, Vec<Case>)>>,
    /// What the innovations were drawn from, and for each target its true measure: one for each replicate if
    /// each has its own law, and otherwise one for all.
    truths: Fallible<(Tails, Vec<Vec<f64>>)>,
}

impl Replicates {
    fn new(
        request: &Request,
        model: &dyn Refit,
        fitted: &Fitted,
        sign: f64,
        k: usize,
        probs: &[f64],
    ) -> Self {
        let signed = |values: &[f64]| values.iter().map(|value| sign * value).collect::<Vec<f64>>();
        let basis = fitted.basis(request, probs);
        let (sample, pool, levels) = (signed(basis.sample), signed(fitted.innovations()), probs.len());
        let mut tail = Tail::new(&sample);
        let k = request.tail_form().resampled_k(&mut tail, k);
        let tails = require(k < sample.len(), Status::LargeK)
            .and_then(|()| Tails::new(request.tail_form(), &request.confidence, &mut tail, k));
        let Ok(tails) = tails else {
            return Replicates { sign, levels, outcomes: Vec::new(), truths: Err(Status::ReplicatesFailed) };
        };
        let resampler = Resampler::new(&pool, &tails, 1);
        let replicate = |index: usize| {
            let innovations =
                resampler.draw(index, model.length(), &mut request.confidence.seed.stream(index));
            let refitted = model.refit(&signed(&innovations))?;
            let basis = refitted.basis(request, probs);
            require(
                basis.sample.len() > k && basis.sample.iter().all(|value| value.is_finite()),
                Status::ReplicatesFailed,
            )?;
            let values = if basis.by_case {
                let rows = floored::estimates(
                    &request.without_bootstrap(),
                    &mut Tail::new(basis.sample),
                    &[k],
                    &basis.targets,
                );
                rows.iter().map(|row| row.value_or_infinity()).collect()
            } else {
                let probs: Vec<f64> = basis.targets.iter().map(|target| target.prob).collect();
                request.replicate_values(&signed(basis.sample), k, &probs)
            };
            Ok((values, refitted.cases))
        };
        let outcomes =
            map(request.confidence.replicates, 300 * model.length(), |index| isolated(|| replicate(index)));
        let truths = basis.targets.iter().map(|target| match &tails {
            Tails::Fitted(law) => vec![law.value(&mut tail, target)],
            Tails::Posterior(laws) => laws.truths(&mut tail, target),
        });
        let truths = truths.collect();
        Replicates { sign, levels, outcomes, truths: Ok((tails, truths)) }
    }

    /// The limits of the estimate `value` for the case at `position`, as `fitted`, at one `level`.
    fn limits(
        &self,
        position: usize,
        fitted: Case,
        level: usize,
        value: f64,
        conf_level: f64,
    ) -> Fallible<(f64, f64)> {
        let (tails, truths) = self.truths.as_ref().map_err(|&reason| reason)?;
        let target = (position * self.levels + level) % truths.len();
        // Everything is measured as a residual of the fitted case.
        let standard = |estimate: f64| self.sign * fitted.residual(estimate);
        let estimates = self.outcomes.iter().map(|outcome| match outcome {
            Ok((values, cases)) if cases[position].scale > 0.0 => {
                standard(cases[position].location + cases[position].scale * (self.sign * values[target]))
            }
            _ => f64::NAN,
        });
        let value = standard(value);
        let (low, high) = match tails {
            Tails::Fitted(law) => shifted_limits(value, law, truths[target][0], estimates, conf_level),
            Tails::Posterior(laws) => pivoted_limits(
                value,
                laws.origin(value),
                truths[target].iter().copied().zip(estimates),
                conf_level,
            ),
        }?;
        let [low, high] = [low, high].map(|limit| fitted.location + self.sign * fitted.scale * limit);
        Ok((low.min(high), low.max(high)))
    }
}
