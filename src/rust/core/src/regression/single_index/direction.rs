//! The direction from both the location and the scale, and the error of the whole fit.
//!
//! With D = X − E[X | index], the direction solves Σ D (g′, σ′)/σ Σ⁻¹ m = 0, where m holds the scores of a
//! location and a scale, and Σ is their covariance. That is the best combination of the two equations.

use super::links::{Links, Local};
use super::ordered::{unit_vector, Ordered};
use crate::conditional::FitError;
use crate::numerics::linear::{
    bilinear, by_columns, difference, inverse, product, sandwich, solve, symmetric, Design,
};
use crate::numerics::summary::{mean, quantile};
use crate::numerics::vector::dot;
use crate::outcome::{Fallible, Status};
use crate::regression::linear::moment_scores;
use crate::regression::smoother::LocalLinear;
use crate::regression::Data;
use ndarray::Array2;

/// The bandwidth of the search, in units of sd(index) n^(−1/5). Slopes need a wider one than levels do.
const PILOT: f64 = 4.0;
const MOST_STEPS: usize = 40;
/// The χ² statistic of the equation below which what is left of a step is noise, and that above which a
/// search that can do no better has not converged.
const SETTLED: f64 = 0.01;
const UNSETTLED: f64 = 1.0;
/// The most covariates that are each tried as a start, for a link that has no overall trend.
const MOST_AXES: usize = 10;

/// The fit along one direction.
pub struct Along {
    pub direction: Vec<f64>,
    pub ordered: Ordered,
    /// In the order of the index.
    pub response: Vec<f64>,
    pub links: Links,
}

/// The direction's equation, its information, and the covariance of the two scores.
struct Equation {
    score: Vec<f64>,
    information: Array2<f64>,
    /// The covariance of the score, which is the information unless the rows have weights.
    variance: Array2<f64>,
    of_scores: Array2<f64>,
}

impl Along {
    /// With the `bandwidth` that is chosen for the ordered index, or else a cross-validated one.
    pub fn new(
        Data { covariates, response, weights }: Data,
        direction: Vec<f64>,
        bandwidth: impl Fn(&Ordered) -> Option<f64>,
    ) -> Self {
        let ordered = Ordered::new(&covariates.times(&direction));
        let response = ordered.gather(response);
        let prior = ordered.gather(weights);
        let links = match bandwidth(&ordered) {
            Some(bandwidth) => Links::new(&ordered.index, &response, &prior, bandwidth),
            None => Links::new(&ordered.index, &response, &prior, PILOT * ordered.bandwidth_unit())
                .cross_validated(&ordered, &response),
        };
        Along { direction, ordered, response, links }
    }

    fn pilot(data: Data, direction: Vec<f64>) -> Self {
        Along::new(data, direction, |ordered| Some(PILOT * ordered.bandwidth_unit()))
    }

    fn smoother<'a>(&'a self, points: &'a [f64]) -> LocalLinear<'a> {
        LocalLinear::new(&self.ordered.index, &self.links.weights, self.links.bandwidth, points)
    }

    /// Each column of `new`, in the order of `points`, less the local mean of that covariate.
    fn detrended(
        &self,
        covariates: Design,
        smoother: &LocalLinear,
        points: &Ordered,
        new: Design,
    ) -> Array2<f64> {
        let column = |(own, new): (&[f64], &[f64])| {
            let means: Vec<f64> = smoother.fit(&self.ordered.gather(own)).iter().map(|it| it.level).collect();
            difference(&points.gather(new), &means)
        };
        by_columns(points.index.len(), covariates.columns().zip(new.columns()).flat_map(column).collect())
    }

    fn equation(&self, covariates: Design) -> Option<Equation> {
        let (n, links) = (self.response.len(), &self.links);
        let scores = moment_scores(&links.residuals(&self.response));
        let of_scores = symmetric(2, |i, j| dot(&scores[i], &scores[j]) / n as f64);
        let (precision, scales) = (inverse(of_scores.view())?, links.weighting_scales());
        let (mut pulls, mut weights) = (vec![0.0; n], vec![0.0; n]);
        for row in (0..n).filter(|&row| links.dense[row]) {
            let slopes = links.own[row].slopes.map(|slope| slope / scales[row]);
            pulls[row] =
                links.prior[row] * bilinear(&slopes, precision.view(), &[scores[0][row], scores[1][row]]);
            weights[row] = links.prior[row] * bilinear(&slopes, precision.view(), &slopes);
        }
        let rest = self.own_detrended(covariates);
        let rest = Design::of(&rest);
        let [information, variance] =
            [&weights, &product(&weights, &links.prior)].map(|it| self.filled_gram(covariates, rest, it));
        Some(Equation { score: rest.transposed_times(&pulls), information, variance, of_scores })
    }

    fn own_detrended(&self, covariates: Design) -> Array2<f64> {
        self.detrended(covariates, &self.smoother(&self.ordered.index), &self.ordered, covariates)
    }

    /// Σ weight D Dᵀ for the detrended covariates `rest`. Nothing of them is left along the direction itself, so
    /// that part is filled in.
    fn filled_gram(&self, covariates: Design, rest: Design, weights: &[f64]) -> Array2<f64> {
        let index = covariates.times(&self.direction);
        let (along, mut gram) = (covariates.transposed_times(&index), rest.gram(weights));
        let factor = mean(weights) / dot(&index, &index);
        gram.indexed_iter_mut().for_each(|((i, j), entry)| *entry += factor * along[i] * along[j]);
        gram
    }

    /// The covariance of the unit direction. With `location_only` it is that of the paper's, which solves Σ D r = 0.
    pub fn covariance(&self, covariates: Design, location_only: bool) -> Option<Array2<f64>> {
        let Equation { mut information, mut variance, of_scores, .. } = self.equation(covariates)?;
        if location_only {
            let (rest, own) = (self.own_detrended(covariates), &self.links.own);
            let sign = own.iter().map(|it| it.slopes[0]).sum::<f64>().signum();
            let slopes: Vec<f64> = own.iter().map(|it| sign * it.slopes[0]).collect();
            let squares: Vec<f64> = own.iter().map(|it| of_scores[[0, 0]] * it.scale * it.scale).collect();
            [information, variance] =
                [slopes, squares].map(|it| self.filled_gram(covariates, Design::of(&rest), &it));
        }
        let across =
            symmetric(self.direction.len(), |i, j| f64::from(i == j) - self.direction[i] * self.direction[j]);
        Some(sandwich(&across, &sandwich(&inverse(information.view())?, &variance)))
    }

    /// The errors of the cases whose covariates are `new`: those of the two smoothers, of their bias, and of the
    /// direction.
    pub fn errors(&self, covariates: Design, new: Design) -> Option<Vec<FitError>> {
        let Equation { information, variance, of_scores, .. } = self.equation(covariates)?;
        let of_direction = sandwich(&inverse(information.view())?, &variance);
        let of_scores = FitError([of_scores[[0, 0]], of_scores[[0, 1]], of_scores[[1, 1]]]);
        let points = Ordered::new(&new.times(&self.direction));
        let smoother = self.smoother(&points.index);
        let (locals, variances) = (self.links.at(&smoother), smoother.variances(&self.links.prior));
        let rest = self.detrended(covariates, &smoother, &points, new);
        let narrower = LocalLinear::new(
            &self.ordered.index,
            &self.links.weights,
            NARROWER * self.links.bandwidth,
            &points.index,
        );
        let narrower = self.links.at(&narrower);
        let error = |point: usize| {
            let Local { location, scale, slopes } = locals[point];
            let smoothing =
                variances[point] * self.links.unit.powi(2) - scale * scale / self.response.len() as f64;
            let lever = rest.row(point).to_vec();
            let bias = [location - narrower[point].location, scale - narrower[point].scale];
            let [location_bias, scale_bias] =
                bias.map(|gap| if gap.is_nan() { 0.0 } else { gap / (1.0 - NARROWER * NARROWER) });
            of_scores.times(smoothing.max(0.0))
                + FitError::along(location_bias, scale_bias)
                + FitError::along(slopes[0], slopes[1]).times(bilinear(&lever, of_direction.view(), &lever))
        };
        Some(points.scatter((0..locals.len()).map(error).collect()))
    }
}

/// A smoother's bias grows with the square of its bandwidth, so a second one at this share of it shows the bias.
const NARROWER: f64 = 0.6;

/// The least-squares directions of the response and of its absolute residuals, and the first few axes.
fn starts(Data { covariates, response, weights }: Data) -> Fallible<Vec<Vec<f64>>> {
    let centre = quantile(response, 0.5);
    let reach = super::links::CUT * mean(&response.iter().map(|y| (y - centre).abs()).collect::<Vec<f64>>());
    let cut: Vec<f64> = response.iter().map(|y| (y - centre).clamp(-reach, reach)).collect();
    let of_location = covariates.least_squares(&cut, weights).ok_or(Status::Collinear)?;
    let residuals = difference(&cut, &covariates.times(&of_location));
    let sizes: Vec<f64> = product(&residuals, &residuals).iter().map(|square| square.sqrt()).collect();
    let of_scale = covariates.least_squares(&sizes, weights).ok_or(Status::Collinear)?;
    let size = of_scale.len();
    let axes = (0..size.min(MOST_AXES)).map(|axis| (0..size).map(|j| f64::from(j == axis)).collect());
    Ok([of_location, of_scale]
        .into_iter()
        .chain(axes)
        .filter(|it| dot(it, it) > 0.0)
        .map(|it| unit_vector(&it))
        .collect())
}

/// The direction by Fisher scoring from `start`, or from the best of [`starts`], and whether it converged.
pub fn search(data: Data, start: Option<&[f64]>) -> Fallible<(Vec<f64>, bool)> {
    let starts = start.map_or_else(|| starts(data), |start| Ok(vec![start.to_vec()]))?;
    if starts[0].len() == 1 {
        return Ok((vec![1.0], true));
    }
    let scored = |start: Vec<f64>| {
        let along = Along::pilot(data, start);
        (along.links.loss(&along.ordered.index, &along.response), along)
    };
    let mut along =
        starts.into_iter().map(scored).min_by(|a, b| a.0.total_cmp(&b.0)).ok_or(Status::NoDirection)?.1;
    let (mut best, mut last, mut stride) = ((f64::INFINITY, along.direction.clone()), Vec::new(), 1.0);
    for _ in 0..MOST_STEPS {
        let Some(equation) = along.equation(data.covariates) else { break };
        let Some(step) = solve(equation.information.view(), equation.score.clone()) else { break };
        let misfit = dot(&step, &equation.score);
        if misfit < best.0 {
            best = (misfit, along.direction.clone());
        }
        if misfit < SETTLED {
            break;
        }
        // An equation that points back along the last step was overshot.
        stride *= if dot(&last, &equation.score) < -0.5 * misfit { 0.5 } else { 1.0 };
        let moved: Vec<f64> =
            along.direction.iter().zip(&step).map(|(value, step)| value + stride * step).collect();
        (along, last) = (Along::pilot(data, unit_vector(&moved)), step);
    }
    Ok((best.1, best.0 < UNSETTLED))
}
