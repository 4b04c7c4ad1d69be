//! Puts a question to a method, for several levels and values of k.

mod covers;
mod series;
#[cfg(test)]
mod tests;

pub use series::{each_cell, missing_rows, on_both_tails, unreflected, with_k, Level, Row};

use crate::fit::{Losses, Tail};
use crate::interval::limits::log_normal_limits;
use crate::interval::resampling::TailModel;
use crate::interval::{bootstrap, Confidence, Interval};
use crate::measure::at_level::AtLevel;
use crate::measure::layer::Cover;
use crate::measure::quantities::MatchingProb;
use crate::measure::quantity::Quantity;
use crate::measure::Measure;
use crate::method::{Method, Task};
use crate::outcome::{Estimate, Fallible, Status, Store};
use crate::runtime::{checkpoint, isolated};
use crate::splice::{self, one_index::with_posterior};
use crate::tail_form::TailForm;

/// Everything about an estimate but the data, k and the level.
#[derive(Clone, Copy, Debug)]
pub struct Request {
    /// The risk measure, for a question that involves one.
    pub measure: Measure,
    pub method: Method,
    pub confidence: Confidence,
}

impl Request {
    /// The same request with the random streams of task `index`.
    pub fn for_task(&self, index: usize) -> Request {
        Request {
            confidence: Confidence { seed: self.confidence.seed.child(index), ..self.confidence },
            ..*self
        }
    }

    pub fn is_bootstrap(&self) -> bool {
        self.confidence.interval == Interval::Bootstrap
    }

    /// The same request with a bootstrap left out, for a caller that does its own.
    pub fn without_bootstrap(self) -> Request {
        if self.is_bootstrap() {
            self.without_interval()
        } else {
            self
        }
    }

    pub fn without_interval(self) -> Request {
        Request { confidence: Confidence { interval: Interval::None, ..self.confidence }, ..self }
    }

    pub fn tail_form(&self) -> TailForm {
        self.method.abilities().tail
    }

    fn task<'a>(&'a self, k: usize, probs: &'a [f64]) -> Task<'a> {
        Task { measure: self.measure, probs, k, confidence: &self.confidence }
    }

    /// The estimates at levels 1 − `probs` for each of `ks`, with k varying fastest.
    pub fn estimates(&self, losses: &mut dyn Losses, ks: &[usize], probs: &[f64]) -> Vec<Estimate> {
        if self.is_bootstrap() {
            let tail = match losses.complete() {
                Ok(tail) => tail,
                Err(reason) => return vec![Estimate::missing(reason); ks.len() * probs.len()],
            };
            let mut rows = self.without_bootstrap().estimates(tail, ks, probs);
            let (form, targets) = (self.tail_form(), AtLevel::each(self.measure, probs));
            let replicate = |series: &[f64], k| self.replicate_values(series, k, probs);
            for (column, &k) in ks.iter().enumerate() {
                let mut at_k: Vec<&mut Estimate> = rows.iter_mut().skip(column).step_by(ks.len()).collect();
                bootstrap::add_intervals(form, &self.confidence, tail, k, &targets, &mut at_k, replicate);
            }
            return rows;
        }
        let n = losses.with_claims().0.n();
        self.table(ks, probs.len(), |k, store| {
            let store: Store = &mut |level, row| store(level, row.with_reach_caution(n, probs[level]));
            self.method.estimates(self.task(k, probs), losses, store)
        })
    }

    /// The estimates of any `quantities` of the spliced law, in the same order.
    pub fn quantities(
        &self,
        losses: &mut dyn Losses,
        ks: &[usize],
        quantities: &[impl Quantity],
    ) -> Vec<Estimate> {
        self.table(ks, quantities.len(), |k, store| match self.tail_form() {
            TailForm::Posterior(form) => splice::rows(form, &self.confidence, losses, k, quantities, store),
            _ => Err(Status::NotAvailable),
        })
    }

    /// The probabilities or layers, in the same order. Every method that has a quantile answers these.
    pub fn covers(&self, losses: &mut dyn Losses, ks: &[usize], covers: &[Cover]) -> Vec<Estimate> {
        match self.tail_form() {
            TailForm::Posterior(_) => {
                let rows = self.quantities(losses, ks, covers).into_iter().enumerate();
                rows.map(|(at, row)| self.with_sample_limits(losses, covers[at / ks.len()], row)).collect()
            }
            _ => self
                .table(ks, covers.len(), |k, store| self.traced_covers(losses.complete()?, k, covers, store)),
        }
    }

    /// The `count` rows that `rows` stores at each of `ks`, with k varying fastest.
    fn table(
        &self,
        ks: &[usize],
        count: usize,
        mut rows: impl FnMut(usize, Store) -> Fallible<()>,
    ) -> Vec<Estimate> {
        let mut table = vec![Estimate::missing(Status::NotAvailable); ks.len() * count];
        for (column, &k) in ks.iter().enumerate() {
            let mut store = |position: usize, row: Estimate| {
                if self.confidence.is_wanted() || (column + position) % 16 == 0 {
                    checkpoint();
                }
                table[position * ks.len() + column] = row;
            };
            if let Err(reason) = isolated(|| rows(k, &mut store)) {
                (0..count).for_each(|position| store(position, Estimate::missing(reason)));
            }
        }
        table
    }

    /// The estimates on one replicate of a bootstrap, NaN where it fails.
    ///
    /// Dropping replicates whose index has the wrong sign, or is too large, would cut one side off the
    /// interval. The first kind gives the measure of its own spliced law, and the second infinity.
    pub fn replicate_values(&self, series: &[f64], k: usize, probs: &[f64]) -> Vec<f64> {
        let mut tail = Tail::new(series);
        let rows = self.without_bootstrap().estimates(&mut tail, &[k], probs);
        let value = |(row, &prob): (&Estimate, &f64)| match row.status {
            Status::IndexNotNegative | Status::IndexNotPositive => {
                TailModel::new(self.tail_form(), &mut tail, k)
                    .map_or(f64::NAN, |model| model.value(&mut tail, &AtLevel::new(self.measure, prob)))
            }
            _ => row.value_or_infinity(),
        };
        rows.iter().zip(probs).map(value).collect()
    }

    /// The tail probability at which the Lp-quantile of power `to` equals the request's measure. Its
    /// asymptotic interval is normal for the logarithm (Daouia, Girard and Stupfler 2019, Theorem 4; for
    /// short tails, Daouia, Padoan and Stupfler 2024, Proposition 2).
    fn matching_row(&self, tail: &mut Tail, k: usize, prob: f64, to: f64) -> Fallible<Estimate> {
        let (Measure::Lp(from), Some(index)) = (self.measure, self.tail_form().index()) else {
            return Err(Status::NotAvailable);
        };
        let gamma = index.estimate(tail, k)?;
        let matched = self.method.matching(tail, k, gamma, [from, to], prob);
        // The levels of a positive index match as under a heavy tail.
        let heavy = if gamma > 0.0 { tail.heavy_tail_caution() } else { 0 };
        let row = Estimate::point(matched.map(|(matched, _)| matched), gamma)
            .with_cautions(index.cautions(tail, k, gamma) | heavy);
        Ok(match self.confidence.interval {
            Interval::None => row,
            Interval::Posterior => {
                let quantity = MatchingProb { from: AtLevel::new(self.measure, prob), to: Measure::Lp(to) };
                with_posterior(&self.confidence, tail, k, row, &quantity)
            }
            _ => {
                let inflation = tail.inflation(k, self.confidence.dependence);
                row.with_interval(inflation, |value| {
                    let variance = matched?.1.powi(2) * index.variance(gamma)? * inflation / k as f64;
                    let (lower, upper) = log_normal_limits(value, 0.0, variance, self.confidence.level)?;
                    Ok((lower, upper.min(1.0)))
                })
            }
        })
    }
}
