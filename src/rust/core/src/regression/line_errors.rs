//! What the error of a linear model's coefficients does to the locations and scales of new cases.

use crate::conditional::{Case, FitError};
use crate::numerics::linear::{bilinear, Design};
use ndarray::{Array2, Axis};

pub struct LineErrors<'a> {
    /// That of the coefficients of both lines, the location's first.
    pub(super) covariance: &'a Array2<f64>,
    /// The mean of each covariate over the scale. The residuals absorb the error along it.
    pub(super) absorbed: Vec<f64>,
    /// Under a log link, the mean of each covariate, along which they absorb the error of the scale.
    pub(super) centres: Option<Vec<f64>>,
    /// The relative bias of every scale, which counts as an error.
    pub(super) thinning: f64,
    pub(super) new: Design<'a>,
    pub(super) cases: &'a [Case],
}

impl LineErrors<'_> {
    /// The error of a sum of locations and of a sum of scales. The cases from `first` on have these `weights` in them.
    pub fn of_sums(&self, first: usize, weights: &[[f64; 2]]) -> FitError {
        let sum = |part: usize, term: &dyn Fn(usize, f64) -> f64| -> f64 {
            (first..).zip(weights).map(|(row, weight)| weight[part] * term(row, self.cases[row].scale)).sum()
        };
        let [location, scale] = [0, 1].map(|part| {
            let lever = |(at, column): (usize, &[f64])| match &self.centres {
                Some(centres) if part == 1 => sum(part, &|row, scale| scale * (column[row] - centres[at])),
                _ => sum(part, &|row, scale| column[row] - scale * self.absorbed[at]),
            };
            self.new.columns().enumerate().map(lever).collect::<Vec<f64>>()
        });
        let (top, bottom) = self.covariance.view().split_at(Axis(0), location.len());
        let ((of_location, mixed), (_, of_scale)) =
            (top.split_at(Axis(1), location.len()), bottom.split_at(Axis(1), location.len()));
        let parts =
            [(&location, of_location, &location), (&location, mixed, &scale), (&scale, of_scale, &scale)];
        FitError(parts.map(|(left, block, right)| bilinear(left, block, right)))
            + FitError::along(0.0, self.thinning * sum(1, &|_, scale| scale))
    }
}
