//! The paper's estimator: truncated local means, and a direction from the location alone.

use super::ordered::{unit_vector, Ordered};
use crate::conditional::Case;
use crate::numerics::linear::{by_columns, difference, solve, Design};
use crate::numerics::summary::{mean, quantile};
use crate::numerics::vector::{dot, sum_of_sizes};
use crate::outcome::{require, Fallible, Status};
use crate::regression::smoother::Smoother;

/// The bandwidths that cross-validation tries, in units of sd(index) n^(−1/5).
const BANDWIDTHS: [f64; 7] = [1.5, 1.9, 2.4, 3.0, 3.8, 4.8, 6.0];
const MOST_STEPS: usize = 12;

/// The response less a centre, with and without its large values.
pub struct Truncated {
    centre: f64,
    limit: f64,
    deviations: Vec<f64>,
    kept: Vec<f64>,
}

/// In the order of the index: the truncated response less `centre`, and absolute residuals.
pub struct LocalMeans {
    centre: f64,
    response: Vec<f64>,
    sizes: Vec<f64>,
}

fn truncated(values: impl Iterator<Item = f64>, limit: f64) -> Vec<f64> {
    values.map(|value| if value.abs() <= limit { value } else { 0.0 }).collect()
}

impl Truncated {
    /// Values larger in size than the paper's t_n, `truncate`, count as zero. If it is not given it is n^(2/5)
    /// mean absolute deviations about the median, so that it follows the response's origin and unit.
    pub fn new(response: &[f64], truncate: Option<f64>) -> Self {
        let centre = if truncate.is_some() { 0.0 } else { quantile(response, 0.5) };
        let deviations: Vec<f64> = response.iter().map(|y| y - centre).collect();
        let limit =
            truncate.unwrap_or_else(|| sum_of_sizes(&deviations) * (response.len() as f64).powf(-0.6));
        Truncated { centre, limit, kept: truncated(deviations.iter().copied(), limit), deviations }
    }

    pub fn local_means(&self, ordered: &Ordered, bandwidth: f64) -> LocalMeans {
        let response = ordered.gather(&self.kept);
        let fitted = Smoother::new(&ordered.index, bandwidth, &ordered.index).smooth(&response);
        let residuals = difference(&ordered.gather(&self.deviations), &fitted);
        LocalMeans {
            centre: self.centre,
            response,
            sizes: truncated(residuals.into_iter().map(f64::abs), self.limit),
        }
    }

    /// The bandwidth whose leave-one-out predictions have the least absolute error, which heavy tails
    /// upset less than the squared error.
    pub fn cross_validated(&self, ordered: &Ordered) -> f64 {
        let (unit, response) = (ordered.bandwidth_unit(), ordered.gather(&self.kept));
        let error = |bandwidth: f64| {
            let smoother = Smoother::new(&ordered.index, bandwidth, &ordered.index);
            let left_out = |((y, fitted), &mass): ((&f64, f64), &f64)| {
                if mass > 1.001 { (y - fitted) * mass / (mass - 1.0) } else { *y }.abs()
            };
            (
                response
                    .iter()
                    .zip(smoother.smooth(&response))
                    .zip(&smoother.mass)
                    .map(left_out)
                    .sum::<f64>(),
                bandwidth,
            )
        };
        BANDWIDTHS
            .map(|factor| error(factor * unit))
            .into_iter()
            .min_by(|a, b| a.0.total_cmp(&b.0))
            .map_or(unit, |best| best.1)
    }

    /// Solves Σ (Y − ĝ)(X − Ê[X | index]) = 0 from the least-squares direction.
    /// A step divides by the link's average slope, and is kept while it helps.
    pub fn direction(&self, covariates: Design, bandwidth: Option<f64>) -> Fallible<Vec<f64>> {
        let response = &self.kept;
        let ones = vec![1.0; response.len()];
        let gram = covariates.gram(&ones);
        let linear = solve(gram.view(), covariates.transposed_times(response)).ok_or(Status::Collinear)?;
        let slope = dot(&linear, &linear).sqrt();
        require(slope > 0.0, Status::NoDirection)?;
        let (mut direction, mut best, size) =
            (unit_vector(&linear), (f64::INFINITY, unit_vector(&linear)), linear.len());
        for _ in 0..if size > 1 { MOST_STEPS } else { 0 } {
            let ordered = Ordered::new(&covariates.times(&direction));
            let pilot = BANDWIDTHS[2] * ordered.bandwidth_unit();
            let smoother = Smoother::new(&ordered.index, bandwidth.unwrap_or(pilot), &ordered.index);
            let sorted = covariates.columns().flat_map(|column| ordered.gather(column)).collect();
            let rest = smoother.detrended(by_columns(response.len(), sorted));
            let (rest, sorted) = (Design::of(&rest), ordered.gather(response));
            let residuals = difference(&sorted, &smoother.smooth(&sorted));
            // Nothing of X is left along the direction itself, so that part of the system is filled in.
            let along = Design::of(&gram.t().to_owned()).times(&direction);
            let (mut system, length) = (rest.gram(&ones), dot(&along, &direction));
            system.indexed_iter_mut().for_each(|((i, j), entry)| *entry += along[i] * along[j] / length);
            let equation = rest.transposed_times(&residuals);
            let Some(step) = solve(system.view(), equation.clone()) else { break };
            // A χ² statistic for the equation: far below 1, what is left of the step is noise.
            let misfit =
                dot(&step, &equation) / mean(&crate::numerics::linear::product(&residuals, &residuals));
            if misfit >= best.0 {
                break;
            }
            best = (misfit, direction.clone());
            if misfit < 0.01 {
                break;
            }
            direction = unit_vector(
                &direction.iter().zip(step).map(|(value, step)| value + step / slope).collect::<Vec<f64>>(),
            );
        }
        Ok(best.1)
    }
}

impl LocalMeans {
    pub fn cases(&self, smoother: &Smoother) -> Vec<Case> {
        let pairs = smoother.smooth(&self.response).into_iter().zip(smoother.smooth(&self.sizes));
        pairs.map(|(location, scale)| Case::new(self.centre + location, scale)).collect()
    }
}
