//! Conditional measures under Y = location + scale × ε (Girard, Stupfler and Usseglio-Carleve 2021).
//!
//! A model gives residuals and, for each new case, a location and a scale. Any method then gives
//! the residuals' measure, which every measure here lets one move and rescale. Other questions, and losses
//! that are made of several cases, are answered from the law that the quantiles trace.

mod bootstrap;
mod case;
mod combined;
mod floored;
mod loss;
mod own;
mod traced;

pub use bootstrap::{add_bootstrap, Refit};
pub use case::{Case, FitError, MOST_SCALE_ERROR};
pub use combined::{Combination, SharedVariance};
pub use loss::{Conditional, Loss};
pub use own::{OwnLaws, Pooled};
pub use traced::nodes;

use crate::fit::Tail;
use crate::measure::at_level::AtLevel;
use crate::measure::Measure;
use crate::outcome::{Caution, Status};
use crate::request::{missing_rows, with_k, Level, Request, Row};

/// What a fitted model hands to the second step.
pub struct Fitted {
    /// Those that were not censored.
    pub residuals: Vec<f64>,
    pub censoring: Option<Censoring>,
    pub cases: Vec<Case>,
}

pub struct Censoring {
    /// Responses up to this are observed as it.
    pub limit: f64,
    /// N/N₀: the share of responses that were not censored.
    pub observed_share: f64,
    /// A sample with the law of ε, completed below the censoring points.
    pub completed: Vec<f64>,
    /// The number of its values that were observed.
    pub observed: usize,
}

/// The sample that a method is applied to, and what it is asked there.
struct Basis<'a> {
    sample: &'a [f64],
    /// One for each level; or, if the cases' censoring points matter, for each case and then each level.
    targets: Vec<AtLevel>,
    by_case: bool,
}

impl Fitted {
    /// The censoring, unless the method deals with it as the paper does: far out, an uncensored residual
    /// exceeds a point N₀/N times as often as ε does. Under a Pareto tail that is its factor (N/N₀)^γ.
    fn completed_for(&self, request: &Request) -> Option<&Censoring> {
        self.censoring.as_ref().filter(|_| request.tail_form().index().is_none())
    }

    /// Values with the law of ε.
    pub fn innovations(&self) -> &[f64] {
        self.censoring.as_ref().map_or(&self.residuals, |censoring| &censoring.completed)
    }

    fn basis(&self, request: &Request, probs: &[f64]) -> Basis<'_> {
        let Some(censoring) = self.completed_for(request) else {
            let share = self.censoring.as_ref().map_or(1.0, |censoring| censoring.observed_share);
            let probs: Vec<f64> = probs.iter().map(|prob| (prob / share).min(0.5)).collect();
            return Basis {
                sample: &self.residuals,
                targets: AtLevel::each(request.measure, &probs),
                by_case: false,
            };
        };
        // Quantiles pass through censoring.
        let (mut targets, by_case) =
            (AtLevel::each(request.measure, probs), request.measure != Measure::QUANTILE);
        if by_case {
            let floor = |case: &Case| {
                if case.scale > 0.0 {
                    case.residual(censoring.limit)
                } else {
                    f64::NEG_INFINITY
                }
            };
            targets = self
                .cases
                .iter()
                .flat_map(|case| targets.iter().map(|it| AtLevel { floor: floor(case), ..*it }))
                .collect();
        }
        Basis { sample: &censoring.completed, targets, by_case }
    }

    /// The rows of the basis's targets, each for each of `ks` or the automatic k.
    fn residual_rows(
        &self,
        request: &Request,
        ks: Option<&[usize]>,
        levels: &[Level],
    ) -> (Basis<'_>, Vec<Row>) {
        let basis = self.basis(request, &levels.iter().map(|level| level.prob).collect::<Vec<f64>>());
        let rows = match self.completed_for(request) {
            Some(censoring) => completed_rows(request, &basis, ks, censoring.observed),
            None => {
                let level = |(level, target): (&Level, &AtLevel)| Level { prob: target.prob, ..*level };
                request.series_rows(
                    basis.sample,
                    ks,
                    &levels.iter().zip(&basis.targets).map(level).collect::<Vec<_>>(),
                )
            }
        };
        (basis, rows)
    }

    /// The rows for each case, then each of `levels`, then each of `ks` or the automatic k. A censored model
    /// has upper levels only, and its rows can lie below the limit.
    fn rows(&self, request: &Request, ks: Option<&[usize]>, levels: &[Level]) -> Vec<Row> {
        let (basis, rows) = self.residual_rows(request, ks, levels);
        if basis.by_case {
            let rows = floored::widened(request, &basis, &self.cases, rows);
            let own = rows.chunks(rows.len() / self.cases.len()).zip(&self.cases);
            return own.flat_map(|(rows, case)| rows.iter().map(|&(k, row)| (k, case.apply(row)))).collect();
        }
        let mut completed = self
            .censoring
            .as_ref()
            .filter(|_| self.completed_for(request).is_none())
            .map(|it| (it.limit, Tail::new(&it.completed)));
        let of_case = |case: &Case| {
            let mostly = completed
                .as_mut()
                .is_some_and(|(limit, tail)| 2 * tail.sample.count_above(case.residual(*limit)) < tail.n());
            let (case, caution) = (*case, Caution::MostlyCensored.when(mostly));
            rows.iter()
                .map(move |&(k, row)| (k, case.of_row(row.with_cautions(caution), request.confidence.level)))
        };
        self.cases.iter().flat_map(of_case).collect()
    }
}

/// The rows of the targets on a completed sample. Its automatic k stays within the `observed` values.
fn completed_rows(request: &Request, basis: &Basis, ks: Option<&[usize]>, observed: usize) -> Vec<Row> {
    let (mut tail, count) = (Tail::new(basis.sample), basis.targets.len());
    if ks.is_some_and(|ks| ks.iter().any(|&k| k >= tail.n())) {
        return missing_rows(ks, count, Status::LargeK);
    }
    let automatic = |tail: &mut Tail| Ok(request.tail_form().automatic_k(tail)?.min(observed));
    let probs: Vec<f64> = basis.targets.iter().map(|target| target.prob).collect();
    with_k(&mut tail, ks, count, automatic, |tail, ks| match basis.by_case {
        true => floored::estimates(request, tail, ks, &basis.targets),
        false => request.estimates(tail, ks, &probs),
    })
}
