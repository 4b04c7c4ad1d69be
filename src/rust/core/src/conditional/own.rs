//! Cases whose laws differ by more than a location and a scale.

use super::combined::{self, Combination};
use super::loss::REACH;
use super::traced::{nodes, Trace};
use super::{Case, Fitted};
use crate::outcome::{Estimate, Fallible};
use crate::request::Request;
use crate::runtime::{isolated, map};
use crate::tail_law::curve::Curve;

/// The quantile of one of a model's samples, by its position, at an upper tail probability. At 0 it is the endpoint.
pub type Pooled<'a> = dyn Fn(usize, f64) -> Estimate + Sync + 'a;

/// A model that builds the law of each case from the laws of some samples, which a method estimates.
pub trait OwnLaws: Sync {
    fn count(&self) -> usize;

    fn samples(&self) -> Vec<&[f64]>;

    /// The probability that a case exceeds its least value.
    fn mass(&self, case: usize) -> f64;

    /// The quantiles of a case at the upper tail probabilities `probs`.
    fn quantiles(&self, case: usize, probs: &[f64], pooled: &Pooled) -> Vec<Estimate>;
}

/// The rough number of operations in one quantile of a case.
const QUANTILE_COST: usize = 2000;

/// The laws of a model's cases, once a method has estimated those of its samples.
pub struct Own<'a> {
    laws: &'a dyn OwnLaws,
    request: &'a Request,
    /// Whether all laws are reflected, for a question about the lower tail.
    lower: bool,
    /// The law of each sample, and then for such a question that of each reflected sample.
    pooled: Vec<Fallible<Trace<'a>>>,
    /// That of the first sample, in the tail that is asked about.
    pub k: usize,
}

impl<'a> Own<'a> {
    pub fn new(laws: &'a dyn OwnLaws, request: &'a Request, k: Option<&[usize]>, lower: bool) -> Self {
        let (probs, samples) = (nodes(REACH), laws.samples());
        let traced = |at: usize| {
            let fitted = Fitted {
                residuals: samples[at % samples.len()].to_vec(),
                censoring: None,
                cases: Vec::new(),
            };
            let (k, rows) = fitted.quantiles(request, k, at >= samples.len(), &probs);
            (k, Trace::new(&probs, rows, f64::NEG_INFINITY, &request.confidence))
        };
        let (ks, pooled): (Vec<usize>, _) =
            map(samples.len() << usize::from(lower), 1 << 20, traced).into_iter().unzip();
        Own { laws, request, lower, pooled, k: ks[ks.len() - samples.len()] }
    }

    fn quantiles(&self, case: usize, probs: &[f64]) -> Vec<Estimate> {
        let turned = |prob: f64| if self.lower { 1.0 - prob } else { prob };
        let sign = if self.lower { -1.0 } else { 1.0 };
        let pooled = |sample: usize, prob: f64| {
            let (at, prob, sign) = match self.lower && prob > 0.5 {
                true => (sample + self.pooled.len() / 2, 1.0 - prob, -1.0),
                false => (sample, prob, 1.0),
            };
            self.pooled[at]
                .as_ref()
                .map_or_else(|&it| Estimate::missing(it), |it| it.quantile_row(prob).transformed(0.0, sign))
        };
        let rows =
            self.laws.quantiles(case, &probs.iter().map(|&it| turned(it)).collect::<Vec<f64>>(), &pooled);
        rows.into_iter().map(|row| row.transformed(0.0, sign)).collect()
    }

    /// The quantiles for each case and then each of `probs`.
    pub fn each_quantile(&self, probs: &[f64]) -> Vec<Estimate> {
        map(self.laws.count(), QUANTILE_COST * (4 + probs.len()), |case| self.quantiles(case, probs)).concat()
    }

    /// What `work` makes of the position and the trace of each case. It takes about so many `steps`.
    pub fn each_law<T: Send>(
        &self,
        steps: usize,
        work: impl Fn(usize, Trace<'a>) -> T + Sync,
    ) -> Vec<Fallible<T>> {
        let of_case = |case: usize| {
            let mut probs = nodes_above(self.laws.mass(case));
            if self.lower {
                // The same nodes keep the same mean, so an expectile does not jump at level 1/2.
                probs = probs.iter().rev().map(|prob| 1.0 - prob).filter(|&prob| prob < 1.0).collect();
                probs.dedup();
                let last = probs[probs.len() - 1];
                probs.extend(nodes(REACH).into_iter().filter(|&prob| prob < 0.9 * last));
            }
            let rows = self.quantiles(case, &probs);
            isolated(|| {
                Ok(work(case, Trace::new(&probs, rows, f64::NEG_INFINITY, &self.request.confidence)?))
            })
        };
        map(self.laws.count(), 100 * (QUANTILE_COST + steps), of_case)
    }

    /// The quantiles of the cases' `combination`. Its limits take the errors of all cases to go together.
    pub fn combined(&self, combination: Combination, probs: &[f64]) -> Fallible<Vec<Estimate>> {
        let traces = self.each_law(0, |_, trace| trace).into_iter().collect::<Fallible<Vec<Trace>>>()?;
        let limits: Fallible<Vec<&[Curve; 2]>> =
            traces.iter().map(|it| it.limits.as_ref().map_err(|&it| it)).collect();
        let found = map(if limits.is_ok() { 3 } else { 1 }, 200 * traces.len() * probs.len(), |part| {
            let law = |case: usize| match &limits {
                Ok(limits) if part > 0 => &limits[case][part - 1],
                _ => &traces[case].estimated,
            };
            let members: Vec<_> = (0..traces.len()).map(|case| (Case::new(0.0, 1.0), law(case))).collect();
            combined::quantiles(combination, &members, probs)
        });
        let row = |(at, &value): (usize, &f64)| {
            // The case that is likeliest to reach the value gives the index and the cautions.
            let reach = traces.iter().map(|trace| (trace.estimated.survival(value).0, trace));
            let (prob, trace) = reach.fold((0.0, &traces[0]), |a, b| if b.0 > a.0 { b } else { a });
            let row = trace.row_near(Ok(value), prob);
            if !self.request.confidence.is_wanted() {
                return row;
            }
            let limits = limits.as_ref().map(|_| (found[1][at].min(value), found[2][at].max(value)));
            row.with_interval(row.inflation, |_| limits.map_err(|&reason| reason))
        };
        Ok(found[0].iter().enumerate().map(row).collect())
    }
}

/// The nodes of a law that exceeds its least value with probability `mass`. One lies at the end of that atom, and
/// they crowd towards it from both sides, since the limits' laws have their own ends nearby.
pub fn nodes_above(mass: f64) -> Vec<f64> {
    let usual = nodes(REACH);
    if mass >= usual[0] {
        return usual;
    }
    let before = usual.iter().rev().filter(|&&prob| prob > 0.1).map(|prob| 1.0 - prob * (1.0 - mass));
    before.chain([mass]).chain(usual.iter().map(|prob| prob * mass)).collect()
}

/// The k, and the right endpoint of each case.
pub fn endpoints(laws: &dyn OwnLaws, request: &Request, k: Option<&[usize]>) -> (usize, Vec<Estimate>) {
    let pooled: Vec<_> =
        laws.samples().into_iter().map(|sample| request.endpoint_rows(sample, k)[0]).collect();
    let of_case = |case: usize| laws.quantiles(case, &[0.0], &|sample, _| pooled[sample].1)[0];
    (pooled[0].0, map(laws.count(), 4 * QUANTILE_COST, of_case))
}
