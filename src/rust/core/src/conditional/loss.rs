//! The loss that a fitted model is asked about, and its answer to each question.

use super::combined::{Combination, Combined, SharedVariance};
use super::own::{self, nodes_above, Own, OwnLaws};
use super::traced::{nodes, Trace};
use super::{add_bootstrap, Case, Fitted, Refit};
use crate::fit::Tail;
use crate::horizon::Horizon;
use crate::interval::limits::share_limits;
use crate::measure::at_level::AtLevel;
use crate::measure::quantity::Quantity;
use crate::measure::Measure;
use crate::numerics::special::normal_upper_quantile;
use crate::outcome::{Estimate, Fallible, Status};
use crate::random::uniform;
use crate::request::{unreflected, Level, Request, Row};
use crate::runtime::{checkpoint, isolated, map};
use crate::splice::describe::Wanted;
use crate::tail_form::TailForm;
use ndarray::Array2;

/// How far past the median a law is traced in short steps, in rarity: to about one in 20 million.
pub(super) const REACH: f64 = 16.0;
/// The same for a total, whose simulated paths run out sooner.
const TOTAL_REACH: f64 = 8.0;

#[derive(Clone, Copy)]
pub enum Loss<'a> {
    /// That of each case, with the model that a bootstrap refits.
    Each(&'a dyn Refit),
    Combined(Combination, Option<&'a SharedVariance<'a>>),
    /// That of each case or of their combination, where each has a law of its own.
    Own(&'a dyn OwnLaws, Option<Combination>),
    /// The total of several steps.
    Total(Horizon<'a>),
}

pub struct Conditional<'a> {
    pub fitted: Fitted,
    pub loss: Loss<'a>,
    pub request: Request,
}

impl Conditional<'_> {
    /// The rows for each law, then each of `levels`, then each of `ks` or the automatic k.
    pub fn level_rows(&self, ks: Option<&[usize]>, levels: &[Level]) -> Vec<Row> {
        let (fitted, request) = (&self.fitted, &self.request);
        let rows = match self.loss {
            Loss::Each(model) => {
                let mut rows = fitted.rows(&request.without_bootstrap(), ks, levels);
                if request.is_bootstrap() {
                    add_bootstrap(request, model, fitted, levels, &mut rows);
                }
                rows
            }
            Loss::Total(horizon) => {
                horizon.rows(request, &[request.measure], &fitted.residuals, ks, levels).remove(0)
            }
            Loss::Combined(..) | Loss::Own(..) => {
                let mut sides = [false, true].map(|lower| {
                    let probs: Vec<f64> =
                        levels.iter().filter(|it| it.lower == lower).map(|it| it.prob).collect();
                    let rows = by_k(ks, |k| match request.measure {
                        _ if probs.is_empty() => (0, Vec::new()),
                        Measure::QUANTILE => self.quantiles(k, lower, &probs),
                        measure => self.traced_rows(k, lower, &AtLevel::each(measure, &probs)),
                    });
                    unreflected(rows, lower).into_iter()
                });
                let (count, width) = (sides[0].len() + sides[1].len(), ks.map_or(1, <[usize]>::len));
                let side = |row: usize| usize::from(levels[row / width % levels.len()].lower);
                (0..count).filter_map(|row| sides[side(row)].next()).collect()
            }
        };
        rows.into_iter().map(|(k, row)| (k, row.floored(self.floor()))).collect()
    }

    /// The rows of any `quantities`, in the same order.
    pub fn quantity_rows(&self, ks: Option<&[usize]>, quantities: &[impl Quantity + Sync]) -> Vec<Row> {
        by_k(ks, |k| self.traced_rows(k, false, quantities))
    }

    /// The right endpoint of each law. That of combined cases is the highest of theirs.
    pub fn endpoint_rows(&self, ks: Option<&[usize]>) -> Vec<Row> {
        by_k(ks, |k| {
            let (k, own) = if let Loss::Own(laws, _) = self.loss {
                own::endpoints(laws, &self.request, k)
            } else {
                let (k, row) = self.request.endpoint_rows(self.fitted.innovations(), k)[0];
                (
                    k,
                    self.fitted
                        .cases
                        .iter()
                        .map(|case| case.of_row(row, self.request.confidence.level))
                        .collect(),
                )
            };
            let highest = |a: Estimate, b: Estimate| if b.value > a.value { b } else { a };
            let rows: Vec<Estimate> = match self.loss {
                Loss::Each(_) | Loss::Own(_, None) => own,
                Loss::Combined(..) | Loss::Own(..) => own.into_iter().reduce(highest).into_iter().collect(),
                Loss::Total(_) => vec![Estimate::missing(Status::NotAvailable)],
            };
            (k, rows.into_iter().map(|row| row.floored(self.floor())).collect())
        })
    }

    /// Samples or densities, with the rows of one law after those of the last. Each sample has its own error, which its
    /// laws share. A law that is undefined gives NaN.
    pub fn describe(&self, k: Option<&[usize]>, wanted: &Wanted) -> Fallible<Array2<f64>> {
        let (length, columns) = match *wanted {
            Wanted::Samples(count, length, _) => (length, count),
            Wanted::Density(losses) => (losses.len(), 1),
            Wanted::Parameters(_) => return Err(Status::NotAvailable),
        };
        let of_law = |position: usize, trace: &Trace| match *wanted {
            Wanted::Samples(_, _, seed) => {
                let (mut scores, mut draws) = (seed.stream(0), seed.stream(position + 1));
                let (quantile, mut values) =
                    (trace.quantile_at_score(), Vec::with_capacity(length * columns));
                for _ in 0..columns {
                    let score = normal_upper_quantile(uniform(&mut scores));
                    for _ in 0..length {
                        if values.len() % 4096 == 0 {
                            checkpoint();
                        }
                        values.push(quantile(uniform(&mut draws), score));
                    }
                }
                values
            }
            Wanted::Density(losses) => losses.iter().map(|&loss| trace.density(loss)).collect(),
            Wanted::Parameters(_) => Vec::new(),
        };
        let laws = self.each_law(k, false, length * columns, of_law).1;
        let value = |(row, column): (usize, usize)| {
            laws[row / length].as_ref().map_or(f64::NAN, |values| values[column * length + row % length])
        };
        Ok(Array2::from_shape_fn((laws.len() * length, columns), value))
    }

    fn quantile_request(&self) -> Request {
        Request { measure: Measure::QUANTILE, ..self.request }
    }

    fn floor(&self) -> f64 {
        self.fitted.censoring.as_ref().map_or(f64::NEG_INFINITY, |censoring| censoring.limit)
    }

    /// The k, and the rows for each law and then each of the `quantities`.
    fn traced_rows(
        &self,
        k: Option<&[usize]>,
        lower: bool,
        quantities: &[impl Quantity + Sync],
    ) -> (usize, Vec<Estimate>) {
        let rows = |_, trace: &Trace| quantities.iter().map(|it| trace.row(it)).collect::<Vec<Estimate>>();
        let (k, laws) = self.each_law(k, lower, 200 * quantities.len(), rows);
        let missing = |reason| vec![Estimate::missing(reason); quantities.len()];
        (k, laws.into_iter().flat_map(|rows| rows.unwrap_or_else(missing)).collect())
    }

    /// The k, and what `work` makes of the position and the trace of each law. It takes about so many `steps`.
    fn each_law<T: Send>(
        &self,
        k: Option<&[usize]>,
        lower: bool,
        steps: usize,
        work: impl Fn(usize, &Trace) -> T + Sync,
    ) -> (usize, Vec<Fallible<T>>) {
        let probs = match self.loss {
            Loss::Own(laws, None) => {
                let request = self.quantile_request();
                let own = Own::new(laws, &request, k, lower);
                return (own.k, own.each_law(steps, |position, trace| work(position, &trace)));
            }
            Loss::Own(laws, Some(combination)) if !lower => nodes_above(
                combination.prob(&(0..laws.count()).map(|case| laws.mass(case)).collect::<Vec<f64>>()),
            ),
            Loss::Total(_) => nodes(TOTAL_REACH),
            _ => nodes(REACH),
        };
        let (k, rows) = self.quantiles(k, lower, &probs);
        let (whole, floor, confidence) = ([Case::new(0.0, 1.0)], self.floor(), &self.request.confidence);
        let cases = if let Loss::Each(_) = self.loss { &self.fitted.cases[..] } else { &whole };
        let of_case = |position: usize| {
            checkpoint();
            let rows = rows.iter().map(|&row| cases[position].of_row(row, confidence.level)).collect();
            isolated(|| Ok(work(position, &Trace::new(&probs, rows, floor, confidence)?)))
        };
        (k, map(cases.len(), 100 * (3 * probs.len() + steps), of_case))
    }

    /// The k, and the quantiles at the tail probabilities `probs` of the loss, which is reflected if `lower`. Where the
    /// cases are not combined, they are those of each case's own law, or else those of the residuals that all share.
    fn quantiles(&self, k: Option<&[usize]>, lower: bool, probs: &[f64]) -> (usize, Vec<Estimate>) {
        let (request, sign) = (self.quantile_request(), if lower { -1.0 } else { 1.0 });
        match self.loss {
            Loss::Each(_) => self.fitted.quantiles(&request, k, lower, probs),
            Loss::Total(horizon) => {
                let level = |&prob: &f64| Level { prob: prob.min(1.0 - prob), lower: prob > 0.5 };
                let levels: Vec<Level> = probs.iter().map(level).collect();
                let rows = horizon
                    .rows(&request, &[Measure::QUANTILE], &self.fitted.residuals, k, &levels)
                    .remove(0);
                (rows[rows.len() - 1].0, rows.into_iter().map(|row| row.1).collect())
            }
            // Even a low maximum comes from the upper tail of the residuals.
            Loss::Combined(Combination::Maximum, _) | Loss::Own(_, Some(Combination::Maximum)) if lower => {
                let (k, rows) =
                    self.quantiles(k, false, &probs.iter().map(|prob| 1.0 - prob).collect::<Vec<f64>>());
                (k, rows.into_iter().map(|row| row.transformed(0.0, -1.0)).collect())
            }
            Loss::Own(laws, combination) => {
                let own = Own::new(laws, &request, k, lower);
                let found =
                    combination.map_or_else(|| Ok(own.each_quantile(probs)), |it| own.combined(it, probs));
                (own.k, found.unwrap_or_else(|reason| vec![Estimate::missing(reason); probs.len()]))
            }
            Loss::Combined(combination, variance) => {
                let (nodes, confidence) = (nodes(REACH), &request.confidence);
                let (k, rows) = self.fitted.quantiles(&request, k, lower, &nodes);
                let combined = Combined { combination, cases: &self.fitted.cases, variance };
                let conf_level = confidence.is_wanted().then_some(confidence.level);
                let found = Trace::new(&nodes, rows, f64::NEG_INFINITY, confidence)
                    .map(|residuals| combined.rows(&residuals, sign, probs, conf_level));
                (k, found.unwrap_or_else(|reason| vec![Estimate::missing(reason); probs.len()]))
            }
        }
    }
}

impl Fitted {
    /// The k, and the residuals' quantiles. The method gives those in the tail that it fits, and the sample the others.
    pub(super) fn quantiles(
        &self,
        request: &Request,
        k: Option<&[usize]>,
        lower: bool,
        probs: &[f64],
    ) -> (usize, Vec<Estimate>) {
        let sign = if lower { -1.0 } else { 1.0 };
        let levels: Vec<Level> =
            probs.iter().filter(|&&prob| prob <= 0.5).map(|&prob| Level { prob, lower }).collect();
        let fitted = self.residual_rows(request, k, &levels).1;
        let values: Vec<f64> = self.innovations().iter().map(|value| sign * value).collect();
        let (k, mut tail) = (fitted[0].0, Tail::new(&values));
        let has_body = matches!(request.tail_form(), TailForm::None | TailForm::Posterior(_));
        let outside = levels.iter().filter(|level| !has_body && level.prob >= tail.share(k)).count();
        let fitted: Vec<Estimate> =
            fitted[outside.min(levels.len() - 1)..].iter().map(|row| row.1.transformed(0.0, sign)).collect();
        let (first, size) = (fitted[0], values.len() as f64 / fitted[0].inflation);
        tail.sample.largest(values.len());
        let own = |&prob: &f64| {
            let (least, most) = share_limits(prob, size, request.confidence.level);
            let [value, lower, upper] = [prob, most, least].map(|prob| tail.sample.quantile(prob));
            if first.lower.is_nan() {
                first.with_value(|| value)
            } else {
                Estimate { value, lower, upper, ..first }
            }
        };
        (k, probs[..probs.len() - fitted.len()].iter().map(own).chain(fitted.iter().copied()).collect())
    }
}

/// The `rows` at each of `ks` or the automatic k, with k varying fastest. It is called with one k at a time.
fn by_k(ks: Option<&[usize]>, rows: impl Fn(Option<&[usize]>) -> (usize, Vec<Estimate>)) -> Vec<Row> {
    let columns: Vec<_> =
        ks.map_or_else(|| vec![rows(None)], |ks| ks.chunks(1).map(|k| rows(Some(k))).collect());
    (0..columns[0].1.len()).flat_map(|at| columns.iter().map(move |(k, rows)| (*k, rows[at]))).collect()
}
