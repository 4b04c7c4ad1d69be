//! Score tests of whether the residuals' location, scale and tail still depend on the covariates.
//!
//! Each regresses a bounded score of the residuals on functions of the covariates, so it needs no moment. The
//! functions that explain the most then point to the rows in which the [`Misfit`] is measured.

use super::misfit::Misfit;
use crate::conditional::Case;
use crate::laws::chi_squared_survival;
use crate::numerics::linear::{product, Orthonormal};
use crate::numerics::summary::{interpolated_quantile, mean, quantile, variance};
use crate::numerics::vector::{add_multiple, dot, ln};

/// Covariates are cut at this many standard deviations, so that no row has the leverage to decide a test.
const CUT: f64 = 3.0;
/// The rows that a test needs for each product of two covariates. With fewer, only squares are tried.
const ROWS_PER_PRODUCT: usize = 20;
/// The most products that are tried, which bounds the time.
const MOST_PRODUCTS: usize = 45;
/// A tail's score is ln(1 + z⁴), with z in so many mean absolute residuals. It is flat in the body and a logarithm
/// beyond, as the efficient scores for the index of Student's law and of the generalized Pareto law are.
const TAIL_START: f64 = 3.0;
/// So many of the largest residuals share one score, or a few of them would decide a test.
const CAPPED: f64 = 10.0;
/// The shift and the stretch over which a score's response to them is measured, in mean absolute residuals.
const NUDGE: f64 = 0.2;

/// The rows that are tested.
pub struct Rows {
    pub covariates: Vec<Vec<f64>>,
    pub cases: Vec<Case>,
    /// The standardised residuals, which are at least `floor`.
    pub residuals: Vec<f64>,
    pub floor: f64,
    /// The index of a single-index model. Without one, the model is linear.
    pub index: Option<Vec<f64>>,
    pub log_scale: bool,
    /// The weights of the rows, on which the residuals must not depend either.
    pub weights: Vec<f64>,
}

fn standardised(values: &[f64]) -> Vec<f64> {
    let (centre, spread) = (mean(values), variance(values).sqrt());
    let constant = spread <= 1e-9 * centre.abs();
    values
        .iter()
        .map(|value| if constant { 0.0 } else { ((value - centre) / spread).clamp(-CUT, CUT) })
        .collect()
}

/// The cube, the square and the first power of the standardised `values`.
pub fn powers(values: &[f64]) -> Vec<Vec<f64>> {
    let first = standardised(values);
    let second = product(&first, &first);
    vec![product(&first, &second), second, first]
}

/// One test, and the size of what it found.
#[derive(Clone, Copy)]
pub struct Check {
    pub p_value: f64,
    pub misfit: Misfit,
}

impl Check {
    pub(super) const PASSED: Check = Check { p_value: 1.0, misfit: Misfit::UNKNOWN };
}

/// The χ² statistic of a `score` on a `group` of features. A feature's variance is at least what its own rows show, so
/// that one large residual in a rare level of a factor is no evidence.
fn statistic(group: &Orthonormal, score: &[f64], noise: f64) -> f64 {
    let of_feature = |feature: &Vec<f64>| {
        let terms = product(feature, score);
        dot(feature, score).powi(2) / noise.max(dot(&terms, &terms))
    };
    group.columns.iter().map(of_feature).sum()
}

/// The checks of whether the `residuals` depend on their `weights`, and on nothing else.
pub fn of_weights(residuals: &[f64], weights: &[f64]) -> [Check; 3] {
    if weights.iter().all(|&weight| weight == weights[0]) {
        return [Check::PASSED; 3];
    }
    let rows = Rows {
        covariates: Vec::new(),
        cases: vec![Case::new(0.0, 1.0); residuals.len()],
        residuals: residuals.to_vec(),
        floor: f64::NEG_INFINITY,
        index: None,
        log_scale: false,
        weights: weights.to_vec(),
    };
    rows.checks(&[])
}

impl Rows {
    /// The checks of the location, the scale and the tail. The tail is also tested along each of the `variables` that
    /// were transformed into covariates, since a spline spreads a trend over several columns.
    pub fn checks(&self, variables: &[Vec<f64>]) -> [Check; 3] {
        let (n, covariates) =
            (self.residuals.len(), self.covariates.iter().map(|column| standardised(column)));
        let covariates: Vec<Vec<f64>> = covariates.filter(|column| dot(column, column) > 0.0).collect();
        let Some([location, scale, upper_tail, both_tails]) =
            self.scores().filter(|_| n > 4 * self.covariates.len() + 10)
        else {
            return [Check::PASSED; 3];
        };
        let count = covariates.len() * (covariates.len() + 1) / 2;
        let all_pairs = count <= MOST_PRODUCTS.min(n / ROWS_PER_PRODUCT);
        let pairs =
            (0..covariates.len()).flat_map(|i| (if all_pairs { 0 } else { i }..=i).map(move |j| (i, j)));
        let products: Vec<Vec<f64>> = pairs.map(|(i, j)| product(&covariates[i], &covariates[j])).collect();
        let constant = Orthonormal::new([vec![1.0; n]]);
        let weights =
            vec![standardised(&self.weights.iter().map(|weight| weight.ln()).collect::<Vec<f64>>())];
        let locations = powers(&self.cases.iter().map(|case| case.location).collect::<Vec<f64>>());
        let scales = powers(&self.cases.iter().map(|case| case.scale).collect::<Vec<f64>>());
        let lines: Vec<Orthonormal> = covariates.iter().map(|it| constant.beside([it.clone()])).collect();
        let broad =
            [covariates.clone(), vec![scales[2].clone()], weights.clone()].map(|it| constant.beside(it));
        let trends: Vec<Orthonormal> =
            variables.iter().map(|it| constant.beside([standardised(it)])).collect();
        let tail = self.check(vec![upper_tail, both_tails], &constant, &[&broad, &lines, &trends]);
        let bend = |(column, line): (&Vec<f64>, &Orthonormal)| {
            let square = product(column, column);
            let mut curves = [product(&square, column), square];
            for curve in &mut curves {
                constant.remove_from(curve);
            }
            line.beside(curves)
        };
        let bends: Vec<Orthonormal> = covariates.iter().zip(&lines).map(bend).collect();
        let (moved, broad) = match &self.index {
            Some(index) => (Vec::new(), [powers(index), covariates, products, weights]),
            None => {
                // The fit itself moves a residual by a linear function over the scale, and a log-scale by one as it is.
                let inverse: Vec<f64> = self.cases.iter().map(|case| 1.0 / case.scale).collect();
                let moved = self.covariates.iter().map(|column| product(column, &inverse)).collect();
                let curved = vec![locations[1].clone(), scales[1].clone(), locations[0].clone()];
                (moved, [curved, Vec::new(), products, weights])
            }
        };
        let beyond = |moved: Vec<Vec<f64>>| {
            let fitted = Orthonormal::new(moved.into_iter().chain([vec![1.0; n]]));
            (broad.clone().map(|group| fitted.beside(group)), fitted)
        };
        let (linear, logged) = (beyond(moved), self.log_scale.then(|| beyond(self.covariates.clone())));
        let [location, scale] = [(location, &linear), (scale, logged.as_ref().unwrap_or(&linear))]
            .map(|(score, (broad, fitted))| self.check(vec![score], fitted, &[broad, &bends]));
        [location, scale, tail]
    }

    /// The most telling test of one of the `scores` on one group of features, beyond what the `fitted` span explains.
    /// By Bonferroni's rule the scores share the level equally, then the `families`, and then the groups of a family.
    fn check(&self, mut scores: Vec<Vec<f64>>, fitted: &Orthonormal, families: &[&[Orthonormal]]) -> Check {
        let families: Vec<Vec<&Orthonormal>> =
            families.iter().map(|groups| groups.iter().filter(|it| !it.is_empty()).collect()).collect();
        let parts = scores.len() * families.iter().filter(|groups| !groups.is_empty()).count();
        let mut tests = Vec::new();
        for score in &mut scores {
            fitted.remove_from(score);
            let noise = dot(score, score) / (score.len() - fitted.len()) as f64;
            for groups in families.iter().filter(|_| noise > 0.0) {
                for &group in groups {
                    let (found, freedom) = (statistic(group, score, noise), group.len() as f64);
                    let rivals = (parts * groups.len()) as f64;
                    // The largest statistic of a family is about this by chance alone.
                    let chance = freedom + 2.0 * (groups.len() as f64).ln();
                    tests.push((
                        rivals * chi_squared_survival(found, freedom),
                        chance / found,
                        group,
                        &*score,
                    ));
                }
            }
        }
        let best = tests.into_iter().min_by(|a, b| a.0.total_cmp(&b.0).then(a.1.total_cmp(&b.1)));
        best.filter(|it| it.0 < 1.0).map_or(Check::PASSED, |(p_value, by_chance, group, score)| {
            let mut pattern = vec![0.0; score.len()];
            group.columns.iter().for_each(|feature| add_multiple(&mut pattern, dot(feature, score), feature));
            Check { p_value, misfit: Misfit::along(&pattern, by_chance, &self.residuals, self.floor) }
        })
    }

    /// Smooth scores of the location, the scale, the upper tail and both tails. The first two are freed of each
    /// other and the tails of both, so that a small error in a location or a scale changes the mean of its own score only.
    fn scores(&self) -> Option<[Vec<f64>; 4]> {
        let seen = || self.residuals.iter().filter(|&&residual| residual > self.floor);
        let centre = seen().next().map(|_| quantile(&self.residuals, 0.5))?;
        let mut sizes: Vec<f64> = self.residuals.iter().map(|it| (it - centre).abs()).collect();
        let unit = mean(&sizes.iter().copied().filter(|&size| size > 0.0).collect::<Vec<f64>>());
        let level = (1.0 - CAPPED / sizes.len() as f64).max(0.5);
        let (highest, largest) =
            (quantile(&self.residuals, level) - centre, interpolated_quantile(&mut sizes, level));
        let far = |size: f64| ln(1.0 + (size / (TAIL_START * unit)).powi(4));
        let scores = |residual: f64| {
            let (gap, bounded) = (residual - centre, ((residual - centre) / (2.0 * unit)).tanh());
            [bounded, bounded * bounded, far(gap.min(highest).max(0.0)), far(gap.abs().min(largest))]
        };
        let response = |direction: &dyn Fn(f64) -> f64| {
            seen().fold([0.0; 4], |sums, &residual| {
                let step = NUDGE * direction(residual);
                let (up, down) =
                    (scores((residual + step).max(self.floor)), scores((residual - step).max(self.floor)));
                std::array::from_fn(|j| sums[j] + up[j] - down[j])
            })
        };
        let (shift, stretch) = (response(&|_| unit), response(&|residual| residual - centre));
        let determinant = shift[0] * stretch[1] - shift[1] * stretch[0];
        let rows: Vec<[f64; 4]> = self.residuals.iter().map(|&residual| scores(residual)).collect();
        let freed = |j: usize| {
            let [of_location, of_scale] = match j {
                0 => [0.0, stretch[0] / stretch[1]],
                1 => [shift[1] / shift[0], 0.0],
                _ => [
                    (shift[j] * stretch[1] - shift[1] * stretch[j]) / determinant,
                    (shift[0] * stretch[j] - shift[j] * stretch[0]) / determinant,
                ],
            };
            let values = rows.iter().map(|row| row[j] - of_location * row[0] - of_scale * row[1]);
            values.map(|value| if value.is_finite() { value } else { 0.0 }).collect()
        };
        (unit > 0.0).then(|| std::array::from_fn(freed))
    }
}
