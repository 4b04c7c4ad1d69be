//! Fits an additive function to the scores of a location, a scale, a probability or an index.
//!
//! Each step is a penalised regression on the scores, whose noise is measured. So no likelihood need be right.

use super::design::{sparse_dot, Design};
use super::rows::Rows;
use super::shrinkage::{Effect, Equations, OPEN_VARIANCE};
use crate::fit::{GpFit, Tail};
use crate::numerics::linear::{difference, product};
use crate::numerics::special::logistic;
use crate::numerics::summary::{mean, variance};
use crate::outcome::{Fallible, Status};

/// A function has settled when a step changes it by less than this, as a standard deviation over the rows.
pub const SETTLED: f64 = 0.01;
pub const MOST_STEPS: usize = 30;
/// The first steps search for the variances afresh. Later ones go on from the last, so no term can come and go for
/// ever.
const FRESH_STEPS: usize = 3;
/// A leverage stays this far below 1, since residuals are divided by the difference.
const MOST_LEVERAGE: f64 = 1.0 - 1e-6;
/// The reach of a step on a logarithm. A small group with one large score would otherwise overshoot by far.
const LOG_REACH: f64 = 1.5;
/// The least index of a scale's working law. It bounds a score at about 50, so that no one value can rule the fit.
pub const LEAST_INDEX: f64 = 0.02;

/// What the rows say about a function. A row's score has mean zero where the function is right, and its mean rises by
/// `slope` times the row's lever for each unit that the function is too low.
pub struct Scores {
    pub values: Vec<f64>,
    /// Without them, each is 1.
    pub levers: Option<Vec<f64>>,
    pub slope: f64,
    /// The furthest that one step may move a row.
    pub reach: f64,
    /// The size of each score, where that says more about their noise than the score itself.
    pub sizes: Option<Vec<f64>>,
}

/// An additive function while it is being fitted.
pub struct Predictor<'a> {
    design: &'a Design,
    rows: &'a Rows,
    /// Its value at each row.
    pub values: Vec<f64>,
    /// The share of each value that the row itself decides, through its level of the last factor.
    pub leverages: Vec<f64>,
    /// Its value at each row, if that row had no say in its level.
    pub left_out: Vec<f64>,
    variances: Vec<f64>,
    last: Option<Equations<'a>>,
    steps: usize,
}

impl<'a> Predictor<'a> {
    pub fn new(design: &'a Design, rows: &'a Rows, values: Vec<f64>) -> Self {
        let leverages = vec![0.0; values.len()];
        Predictor {
            design,
            rows,
            values,
            leverages,
            left_out: Vec::new(),
            variances: Vec::new(),
            last: None,
            steps: 0,
        }
    }

    /// Takes one step, and gives its size.
    pub fn step(&mut self, scores: Scores) -> Fallible<f64> {
        let (design, rows) = (self.design, self.rows);
        let levered =
            |values: &[f64]| scores.levers.as_ref().map_or(values.to_vec(), |it| product(values, it));
        let (pulls, weights) = (levered(&rows.weights), levered(&levered(&rows.weights)));
        let gram = if scores.levers.is_some() { design.weighted_gram(&weights) } else { design.gram.clone() };
        let working =
            |at: usize| weights[at] * self.values[at] + pulls[at] * scores.values[at] / scores.slope;
        let sums = design.transposed_times(&(0..weights.len()).map(working).collect::<Vec<f64>>());
        let sizes = scores.sizes.as_ref().unwrap_or(&scores.values);
        // Before the first step, a trend in time would pass for correlation.
        let inflation = if self.steps == 0 { 1.0 } else { rows.inflation(&scores.values) };
        let noise =
            rows.mean(&product(&product(sizes, sizes), &rows.weights)) * inflation / scores.slope.powi(2);
        if !noise.is_normal() {
            return Err(Status::ScaleNotPositive);
        }
        let equations = Equations { design, gram, sums, noise };
        if self.steps < FRESH_STEPS {
            self.variances = vec![if rows.admit_terms { OPEN_VARIANCE } else { 0.0 }; design.groups.len()];
        }
        equations.choose(&mut self.variances)?;
        let found = equations.solve(&self.variances)?;
        let (mut values, own) = (design.times(&found.coefficients(design)), found.own_variances(design));
        values
            .iter_mut()
            .zip(&self.values)
            .for_each(|(new, old)| *new = new.min(old + scores.reach).max(old - scores.reach));
        self.leverages = design
            .rows()
            .zip(&weights)
            .map(|(row, it)| MOST_LEVERAGE.min(it * sparse_dot(&row[row.len() - 1..], &own)))
            .collect();
        let left_out = |(at, leverage): (usize, &f64)| {
            values[at] - leverage / (1.0 - leverage) * (working(at) / weights[at] - values[at])
        };
        self.left_out = self.leverages.iter().enumerate().map(left_out).collect();
        let moved = variance(&levered(&difference(&values, &self.values))).sqrt();
        (self.values, self.last, self.steps) = (values, Some(equations), self.steps + 1);
        Ok(moved)
    }

    /// Takes steps along the `scores` of its values until it has settled. The first step has not seen any correlation
    /// in time, so there are at least two.
    pub fn settle(mut self, scores: impl Fn(&mut [f64]) -> Scores) -> Fallible<Self> {
        while self.steps < MOST_STEPS {
            let scores = scores(&mut self.values);
            if self.step(scores)? < SETTLED && self.steps > 1 {
                break;
            }
        }
        Ok(self)
    }

    pub fn effect(&self) -> Fallible<Effect> {
        self.last.as_ref().ok_or(Status::Internal)?.effect(&self.variances)
    }
}

/// The probability with these `log_odds`. It stays clear of 0 and 1, where a group's odds would fall or grow without
/// end.
pub fn chance(log_odds: f64) -> f64 {
    logistic(log_odds.clamp(-15.0, 15.0))
}

/// The scores of the `log_odds` that each row is `above`.
pub fn odds_scores(above: &[f64], log_odds: &[f64]) -> Scores {
    let probs: Vec<f64> = log_odds.iter().map(|&it| chance(it)).collect();
    let levers: Vec<f64> = probs.iter().map(|prob| (prob * (1.0 - prob)).sqrt()).collect();
    let values = (0..probs.len()).map(|at| (above[at] - probs[at]) / levers[at]).collect();
    Scores { values, levers: Some(levers), slope: 1.0, reach: LOG_REACH, sizes: Some(vec![1.0; probs.len()]) }
}

/// The logarithm of the odds that a row is `above`.
pub fn log_odds(design: &Design, rows: &Rows, above: &[f64]) -> Fallible<Effect> {
    let share = rows.mean(above);
    let start = vec![(share / (1.0 - share)).ln(); above.len()];
    Predictor::new(design, rows, start).settle(|values| odds_scores(above, values))?.effect()
}

/// The `sizes` in units of the scales with these `logarithms`.
pub fn rescaled(sizes: &[f64], logarithms: &[f64]) -> Vec<f64> {
    sizes.iter().zip(logarithms).map(|(size, logarithm)| size * (-logarithm).exp()).collect()
}

/// The generalized Pareto law that is most likely for positive `sizes`, unless its index is below the least.
pub fn working_law(sizes: &[f64]) -> GpFit {
    let values: Vec<f64> = sizes.iter().copied().chain([0.0]).collect();
    let found = Tail::new(&values).ml_fit(sizes.len()).ok().filter(|fit| fit.gamma > LEAST_INDEX);
    found.unwrap_or(GpFit { gamma: LEAST_INDEX, scale: mean(sizes) })
}

/// The scores of the logarithm of a scale, for `sizes` in its units that have the generalized Pareto `law`.
pub fn scale_scores(rows: &Rows, sizes: &[f64], law: GpFit) -> Scores {
    let bounded: Vec<f64> =
        sizes.iter().map(|size| (1.0 + law.gamma) * size / (law.scale + law.gamma * size)).collect();
    let slopes: Vec<f64> = bounded.iter().map(|it| it * (1.0 - it * law.gamma / (1.0 + law.gamma))).collect();
    let centre = rows.mean(&bounded);
    let values = bounded.iter().map(|it| it - centre).collect();
    Scores { values, levers: None, slope: rows.mean(&slopes), reach: LOG_REACH, sizes: None }
}
