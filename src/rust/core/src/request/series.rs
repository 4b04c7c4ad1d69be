//! Rows for a whole series: either tail, and a given or an automatic k.

use super::Request;
use crate::fit::{Losses, Tail};
use crate::measure::layer::Cover;
use crate::measure::quantity::Quantity;
use crate::outcome::{require, Estimate, Fallible, Status, Store};
use crate::runtime::{checkpoint, isolated};
use std::cell::RefCell;

/// A level, as its distance from the nearer end of (0, 1).
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Level {
    pub prob: f64,
    /// Whether that end is 0. The lower tail is the upper tail of the reflected data.
    pub lower: bool,
}

/// A row with its k, which is 0 if none could be chosen.
pub type Row = (usize, Estimate);

/// Calls `rows` for each tail that `levels` reach, with that tail's probabilities, and interleaves
/// what it returns into one row per level and then k.
pub fn on_both_tails<const N: usize>(
    series: [&[f64]; N],
    levels: &[Level],
    rows: impl Fn([Tail; N], &[f64], bool) -> Vec<Row>,
) -> Vec<Row> {
    let mut sides = [false, true].map(|lower| {
        let probs: Vec<f64> =
            levels.iter().filter(|level| level.lower == lower).map(|level| level.prob).collect();
        if probs.is_empty() {
            return (Vec::new().into_iter(), 0);
        }
        let reflected = series.map(|data| lower.then(|| data.iter().map(|x| -x).collect::<Vec<f64>>()));
        let rows = rows(
            std::array::from_fn(|i| Tail::new(reflected[i].as_deref().unwrap_or(series[i]))),
            &probs,
            lower,
        );
        let width = rows.len() / probs.len();
        (rows.into_iter(), width)
    });
    let mut merged = Vec::with_capacity(sides[0].0.len() + sides[1].0.len());
    for level in levels {
        let (rows, width) = &mut sides[usize::from(level.lower)];
        merged.extend(rows.take(*width));
    }
    merged
}

/// Calls `rows` with the given `ks`, or else the `automatic` one, and pairs its rows with their k. A panic costs only
/// the rows of this series.
pub fn with_k<'a, L: Losses<'a>>(
    losses: &mut L,
    ks: Option<&[usize]>,
    levels: usize,
    automatic: impl FnOnce(&mut L) -> Fallible<usize>,
    rows: impl FnOnce(&mut L, &[usize]) -> Vec<Estimate>,
) -> Vec<Row> {
    let found = isolated(|| {
        let (tail, deepest) =
            (losses.with_claims().0, ks.and_then(|ks| ks.iter().max()).map_or(1, |k| k + 2));
        require(tail.sample.largest(deepest)[0] != tail.sample.mean(), Status::Constant)?;
        let ks = ks.map_or_else(|| automatic(losses).map(|k| vec![k]), |ks| Ok(ks.to_vec()))?;
        Ok(ks.iter().copied().cycle().zip(rows(losses, &ks)).collect())
    });
    found.unwrap_or_else(|reason| missing_rows(ks, levels, reason))
}

/// A missing row for each of so many `levels`, and then each of `ks` or the automatic k.
pub fn missing_rows(ks: Option<&[usize]>, levels: usize, reason: Status) -> Vec<Row> {
    ks.unwrap_or(&[0]).repeat(levels).into_iter().map(|k| (k, Estimate::missing(reason))).collect()
}

/// `row` for each of `probs` and then each of `ks`.
pub fn each_cell(
    ks: &[usize],
    probs: &[f64],
    mut row: impl FnMut(usize, f64) -> Fallible<Estimate>,
) -> Vec<Estimate> {
    let cells = probs.iter().flat_map(|&prob| ks.iter().map(move |&k| (k, prob)));
    let checked = |(k, prob)| {
        checkpoint();
        isolated(|| row(k, prob)).unwrap_or_else(Estimate::missing)
    };
    cells.map(checked).collect()
}

/// Turns rows for reflected data back, if `lower`.
pub fn unreflected(mut rows: Vec<Row>, lower: bool) -> Vec<Row> {
    if lower {
        rows.iter_mut().for_each(|row| row.1 = row.1.transformed(0.0, -1.0));
    }
    rows
}

impl Request {
    /// Calls `rows` with `ks` or the method's automatic k, as [`with_k`] does.
    fn at_k<'a, L: Losses<'a>>(
        &self,
        losses: &mut L,
        ks: Option<&[usize]>,
        count: usize,
        rows: impl FnOnce(&mut L, &[usize]) -> Vec<Estimate>,
    ) -> Vec<Row> {
        with_k(losses, ks, count, |losses| self.tail_form().automatic_k(losses), rows)
    }

    /// The rows of one tail, for each of `probs` and then each of `ks` or the automatic k.
    pub fn tail_rows<'a>(
        &self,
        losses: &mut impl Losses<'a>,
        ks: Option<&[usize]>,
        probs: &[f64],
    ) -> Vec<Row> {
        self.at_k(losses, ks, probs.len(), |losses, ks| self.estimates(losses, ks, probs))
    }

    /// The rows of one series, for each of `levels` and then each of `ks` or the automatic k.
    pub fn series_rows(&self, data: &[f64], ks: Option<&[usize]>, levels: &[Level]) -> Vec<Row> {
        on_both_tails([data], levels, |[mut tail], probs, lower| {
            unreflected(self.tail_rows(&mut tail, ks, probs), lower)
        })
    }

    /// The rows of any `quantities` of the upper tail, in the same order.
    pub fn quantity_rows<'a>(
        &self,
        losses: &mut impl Losses<'a>,
        ks: Option<&[usize]>,
        quantities: &[impl Quantity],
    ) -> Vec<Row> {
        self.at_k(losses, ks, quantities.len(), |losses, ks| self.quantities(losses, ks, quantities))
    }

    /// The rows of probabilities or layers, in the same order.
    pub fn cover_rows<'a>(
        &self,
        losses: &mut impl Losses<'a>,
        ks: Option<&[usize]>,
        covers: &[Cover],
    ) -> Vec<Row> {
        self.at_k(losses, ks, covers.len(), |losses, ks| self.covers(losses, ks, covers))
    }

    /// The tail probabilities at which the Lp-quantile of power `to` matches, in the same order.
    pub fn matching_rows(&self, data: &[f64], ks: Option<&[usize]>, levels: &[Level], to: f64) -> Vec<Row> {
        on_both_tails([data], levels, |[mut tail], probs, _| {
            self.at_k(&mut tail, ks, probs.len(), |tail, ks| {
                each_cell(ks, probs, |k, prob| self.matching_row(tail, k, prob, to))
            })
        })
    }

    /// The right endpoint for each of `ks` or the automatic k.
    pub fn endpoint_rows(&self, data: &[f64], ks: Option<&[usize]>) -> Vec<Row> {
        self.at_k(&mut Tail::new(data), ks, 1, |tail, ks| {
            each_cell(ks, &[0.0], |k, _| self.method.endpoint_row(&self.confidence, tail, k))
        })
    }

    /// The marginal shortfalls of `firm`, for each of `levels` and then each of `ks` or the automatic k.
    pub fn marginal_rows(
        &self,
        firm: &[f64],
        market: &[f64],
        ks: Option<&[usize]>,
        levels: &[Level],
    ) -> Vec<Row> {
        on_both_tails([firm, market], levels, |[mut firm, market], probs, lower| {
            let (n, market) = (firm.n(), RefCell::new(market));
            let rows = |firm: &mut Tail, ks: &[usize]| {
                self.table(ks, probs.len(), |k, store| {
                    let store: Store =
                        &mut |level, row| store(level, row.with_reach_caution(n, probs[level]));
                    self.method.marginal_rows(self.task(k, probs), firm, &mut market.borrow_mut(), store)
                })
            };
            let automatic = |firm: &mut Tail| self.method.marginal_k(firm, &mut market.borrow_mut());
            unreflected(with_k(&mut firm, ks, probs.len(), automatic, rows), lower)
        })
    }
}
