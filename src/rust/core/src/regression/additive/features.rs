//! The columns that the terms of a model read, and the terms that they give.

use super::design::Term;
use super::margin::{Margin, Ranks};
use super::rows::Rows;

/// The intervals of a curve in the tail, and of a surface along each covariate.
const FEW_INTERVALS: usize = 4;

/// How a covariate is to be read.
#[derive(Clone, Copy)]
pub enum Kind {
    Number,
    /// A number that comes round after this period.
    Cycle(f64),
    /// A factor with so many levels, which are counted from 0.
    Factor(usize),
}

/// The rank of a `value`. A covariate that is no plain number has no `ranks`, and stands for its own.
pub fn rank(ranks: &Option<Ranks>, value: f64) -> f64 {
    ranks.as_ref().map_or(value, |ranks| ranks.of(value))
}

/// Each margin as a term by itself.
pub fn alone(margins: Vec<(usize, Margin)>) -> Vec<Term> {
    margins.into_iter().map(|margin| vec![margin]).collect()
}

pub struct Features {
    kinds: Vec<Kind>,
    pub ranks: Vec<Option<Ranks>>,
    /// Each covariate, then the rank of each, and then any that were added.
    pub columns: Vec<Vec<f64>>,
}

impl Features {
    /// The ranks are those among the `rows`.
    pub fn new(covariates: &[(Kind, &[f64])], rows: &Rows) -> Self {
        let ranks = |&(kind, values): &(Kind, &[f64])| {
            matches!(kind, Kind::Number).then(|| Ranks::new(&rows.gather(values)))
        };
        let ranks: Vec<Option<Ranks>> = covariates.iter().map(ranks).collect();
        let ranked =
            covariates.iter().zip(&ranks).map(|(it, ranks)| it.1.iter().map(|&it| rank(ranks, it)).collect());
        let columns = covariates.iter().map(|it| it.1.to_vec()).chain(ranked).collect();
        Features { kinds: covariates.iter().map(|it| it.0).collect(), ranks, columns }
    }

    /// A curve or a factor for each covariate, and a surface for each of the `pairs`.
    ///
    /// A curve's intervals grow with the fifth root of the `rows`, as those of the best unpenalised spline do. There
    /// are twice as many, so that the penalty decides how smooth it is.
    pub fn terms(&self, pairs: &[[usize; 2]], rows: &Rows) -> Vec<Term> {
        let intervals = (2.0 * (rows.numbers.len() as f64).powf(0.2)).round() as usize;
        let ranked = |covariate: usize| self.margin(self.kinds.len() + covariate, rows, FEW_INTERVALS);
        let surfaces = pairs.iter().filter_map(|pair| Some(vec![ranked(pair[0])?, ranked(pair[1])?]));
        let curves = (0..self.kinds.len()).filter_map(|column| self.margin(column, rows, intervals));
        alone(curves.collect()).into_iter().chain(surfaces).collect()
    }

    /// A plainer margin for each covariate, in its ranks, so that no rare value has much leverage.
    pub fn ranked_margins(&self, rows: &Rows) -> Vec<(usize, Margin)> {
        let count = self.kinds.len();
        (count..2 * count).filter_map(|column| self.margin(column, rows, FEW_INTERVALS)).collect()
    }

    /// Adds the ranks of some `values` at the `rows` as a column, and gives them with a parabola's margin.
    pub fn add_ranks(&mut self, values: &[f64], rows: &Rows) -> (Ranks, Option<(usize, Margin)>) {
        let ranks = Ranks::new(values);
        let column: Vec<f64> = values.iter().map(|&it| ranks.of(it)).collect();
        self.columns.push(rows.scatter(&column));
        (ranks, Margin::splines(&column, 1).map(|margin| (self.columns.len() - 1, margin)))
    }

    /// The margin of a covariate or its rank, with so many `intervals` between its values at the `rows`.
    fn margin(&self, column: usize, rows: &Rows, intervals: usize) -> Option<(usize, Margin)> {
        let margin = match self.kinds[column % self.kinds.len()] {
            Kind::Factor(levels) => Margin::Levels(levels),
            Kind::Cycle(period) => Margin::Cycle(2 * intervals, period),
            Kind::Number => Margin::splines(&rows.gather(&self.columns[column]), intervals)?,
        };
        Some((column, margin))
    }
}
