//! A regression in which the whole law of the response changes smoothly with the covariates.
//!
//! The response is a location plus a scale times a residual. Both are additive functions, and so are the odds, the scale
//! and the index of the residuals' tail. No threshold of that tail is the right one, so each case's quantiles are a mean
//! over several readings. Where many responses have the least value, such as dry days, all that describes the others, and
//! a further function gives the odds of being among them.
//!
//! The files are listed in the order of the method.

mod rows;

mod margin;

mod design;

mod shrinkage;

mod scoring;

mod body;

mod pairs;

mod reading;

mod law;

pub use law::Cases;
pub use rows::Rows;

use self::body::{Body, Setting};
use self::design::{Basis, Design, Term};
use self::margin::{Margin, Ranks};
use self::reading::Reading;
use self::shrinkage::Effect;
use super::checks::{self, Check};
use crate::numerics::vector::range;
use crate::outcome::Fallible;
use crate::runtime::map;
use crate::sample::Sample;
use crate::splice::threshold::usual_k;
use crate::stored::stored;

/// Each tail has this share of the usual k, and may change the index or not. Fewer values could not show that.
const TAILS: [(f64, bool); 3] = [(1.0, true), (1.0 / 3.0, false), (1.0 / 9.0, false)];
/// The fewest values from which a tail's effects are fitted.
const LEAST_IN_TAIL: usize = 30;
/// A tail's few values seldom show more than a line, so a curve or a factor must explain more there than in the body.
const TAIL_SPARSITY: f64 = 1.5;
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

/// What a model is fitted to.
pub struct Problem<'a> {
    pub covariates: Vec<(Kind, &'a [f64])>,
    /// The pairs of covariates that the formula names, each in rising order.
    pub pairs: Vec<[usize; 2]>,
    pub response: &'a [f64],
    /// Each is added to its row's location.
    pub offsets: &'a [f64],
    pub rows: Rows,
    /// Whether the least response is an atom.
    pub has_atom: bool,
}

stored! {
    /// The least `value` of the response, which many rows have, and the `odds` of one that is at least the `next`.
    struct Atom {
        value: f64,
        next: f64,
        basis: Basis,
        odds: Effect,
    }
}

stored! {
    /// A fitted model. Its bases read features: each covariate, then the rank of each, and then those of the fitted
    /// location and scale. The last two are the likeliest directions in which a tail changes.
    pub struct Additive {
        /// A covariate that is no plain number has none, and stands for its own rank.
        ranks: Vec<Option<Ranks>>,
        fitted_ranks: Vec<Ranks>,
        atom: Option<Atom>,
        body: Body,
        tail: Basis,
        readings: Vec<Reading>,
    }
}

/// A model, with the rows that gave a residual, and those residuals.
pub struct Fitted {
    pub model: Additive,
    pub used: Vec<usize>,
    pub residuals: Vec<f64>,
    pub converged: bool,
    /// Whether the residuals depend on the weights, which are all that the model cannot follow by itself.
    pub checks: [Check; 3],
}

fn rank(ranks: &Option<Ranks>, value: f64) -> f64 {
    ranks.as_ref().map_or(value, |ranks| ranks.of(value))
}

/// The margin of the feature in a `column`, with so many `intervals` between its values at the `rows`.
fn margin(kind: Kind, features: &[Vec<f64>], column: usize, rows: &Rows, intervals: usize) -> Option<(usize, Margin)> {
    let margin = match kind {
        Kind::Factor(levels) => Margin::Levels(levels),
        Kind::Cycle(period) => Margin::Cycle(2 * intervals, period),
        Kind::Number => Margin::splines(&rows.gather(&features[column]), intervals)?,
    };
    Some((column, margin))
}

/// The intervals of a curve of the body. They grow with the fifth root of the rows, as the best smoothing does, and are
/// about twice as many as it uses.
fn body_intervals(rows: &Rows) -> usize {
    (2.0 * (rows.numbers.len() as f64).powf(0.2)).round() as usize
}

impl Problem<'_> {
    pub fn fit(&self) -> Fallible<Fitted> {
        let (count, all) = (self.covariates.len(), &self.rows.subset(|at| self.rows.weights[at] > 0.0));
        let ranks = |&(kind, values): &(Kind, &[f64])| matches!(kind, Kind::Number).then(|| Ranks::new(&all.gather(values)));
        let ranks: Vec<Option<Ranks>> = self.covariates.iter().map(ranks).collect();
        let mut features: Vec<Vec<f64>> = self.covariates.iter().map(|it| it.1.to_vec()).collect();
        features.extend(self.covariates.iter().zip(&ranks).map(|(it, ranks)| it.1.iter().map(|&it| rank(ranks, it)).collect()));
        let margins = |first: usize, rows: &Rows, intervals: usize| {
            let of = |(at, it): (usize, &(Kind, _))| margin(it.0, &features, first + at, rows, intervals);
            self.covariates.iter().enumerate().filter_map(of).collect::<Vec<_>>()
        };
        let alone = |margins: Vec<(usize, Margin)>| margins.into_iter().map(|it| vec![it]).collect::<Vec<Term>>();

        let least = if self.has_atom { range(&all.gather(self.response)).0 } else { f64::NEG_INFINITY };
        let rows = &all.subset(|at| self.response[all.numbers[at]] > least);
        let partners = margins(count, rows, FEW_INTERVALS);
        let partner = |covariate: usize| partners.iter().find(|it| it.0 == count + covariate).cloned();
        let stated = || self.pairs.iter().filter_map(|pair| Some(vec![partner(pair[0])?, partner(pair[1])?]));
        let terms = |rows: &Rows| alone(margins(0, rows, body_intervals(rows))).into_iter().chain(stated()).collect();
        let atom = self.has_atom.then(|| {
            let design = Design::new(Basis::new(terms(all)), &features, all);
            let above: Vec<f64> = all.numbers.iter().map(|&row| f64::from(self.response[row] > least)).collect();
            let odds = scoring::log_odds(&design, all, &above)?;
            Ok(Atom { value: least, next: range(&rows.gather(self.response)).0, basis: design.basis, odds })
        });
        let net: Vec<f64> = rows.numbers.iter().map(|&row| self.response[row] - self.offsets[row]).collect();
        let setting = Setting { terms: terms(rows), partners: &partners, covariates: &features, rows };
        let found = setting.fit(&net, self.offsets.iter().all(|&it| it == 0.0))?;

        let (mut tail, mut fitted_ranks) = (alone(partners), Vec::new());
        // In a short record the largest responses raise the fitted values, and a tail would seem to depend on those.
        for values in found.values.iter().filter(|_| !found.has_short_records()) {
            let ranks = Ranks::new(values);
            features.push(rows.scatter(values.iter().map(|&it| ranks.of(it))));
            fitted_ranks.push(ranks);
            tail.extend(margin(Kind::Number, &features, features.len() - 1, rows, 1).map(|it| vec![it]));
        }
        let tail = Design::new(Basis::new(tail), &features, rows).with_sparsity(TAIL_SPARSITY);
        let readings = readings(&tail, &features, rows, &found.residuals)?;
        let model = Additive { ranks, fitted_ranks, atom: atom.transpose()?, body: found.body, tail: tail.basis, readings };
        let checks = checks::of_weights(&found.residuals, &rows.weights);
        Ok(Fitted { model, checks, used: rows.numbers.clone(), residuals: found.residuals, converged: found.converged })
    }
}

/// The plain reading, and one for each of the [`TAILS`] that has enough values.
fn readings(design: &Design, features: &[Vec<f64>], rows: &Rows, residuals: &[f64]) -> Fallible<Vec<Reading>> {
    let (mut sample, usual) = (Sample::new(residuals), usual_k(residuals.len()));
    let tails: Vec<(f64, bool)> = TAILS
        .iter()
        .map(|&(share, with_index)| (sample.exceedances(((share * usual) as usize).max(1)), with_index))
        .filter(|it| it.0.count >= LEAST_IN_TAIL)
        .map(|it| (it.0.threshold, it.1))
        .collect();
    let reading = |at: usize| Reading::new(design, features, rows, residuals, tails[at].0, tails[at].1);
    [Ok(Reading::plain(residuals))].into_iter().chain(map(tails.len(), 3000 * residuals.len(), reading)).collect()
}

/// A fitted function with its name, and the covariates and the number of coefficients of each of its terms.
pub struct Part<'a> {
    pub name: &'static str,
    pub effect: &'a Effect,
    /// The fitted location and scale count as two further covariates.
    pub terms: Vec<(Vec<usize>, usize)>,
}

impl Additive {
    /// The features of one `row` of the `covariates`, up to their ranks.
    fn features(&self, covariates: &[&[f64]], row: usize) -> Vec<f64> {
        let ranks = covariates.iter().zip(&self.ranks).map(|(values, ranks)| rank(ranks, values[row]));
        covariates.iter().map(|values| values[row]).chain(ranks).collect()
    }

    pub fn multiplies(&self) -> bool {
        self.body.multiplies
    }

    /// Every function that was fitted, with the location and the scale first.
    pub fn parts(&self) -> Vec<Part<'_>> {
        let count = self.ranks.len();
        let part = |name, effect, basis: &Basis| {
            let covariates = |term: &Term| term.iter().map(|it| it.0.checked_sub(count).unwrap_or(it.0)).collect();
            Part { name, effect, terms: basis.terms.iter().map(covariates).zip(basis.widths()).collect() }
        };
        let body = [("location", &self.body.location), ("scale", &self.body.log_scale)];
        let tails = self.readings.iter().flat_map(|it| ["tail_odds", "tail_scale", "tail_index"].into_iter().zip(&it.effects));
        (body.into_iter().map(|(name, effect)| part(name, effect, &self.body.basis)))
            .chain(tails.filter(|it| !it.1.terms.is_empty()).map(|(name, effect)| part(name, effect, &self.tail)))
            .chain(self.atom.iter().map(|atom| part("occurrence", &atom.odds, &atom.basis)))
            .collect()
    }
}
