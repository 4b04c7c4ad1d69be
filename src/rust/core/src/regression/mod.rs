//! Location-scale regression models (Girard, Stupfler and Usseglio-Carleve 2021, section 3), and expectile regression.

pub mod additive;
mod censored;
mod checks;
mod completion;
pub mod expectile;
mod fit;
mod line_errors;
mod linear;
mod log_scale;
mod misfit;
mod quantile;
pub mod single_index;
mod smoother;

pub use checks::Check;
pub use fit::{Fit, Model, Refitting, Shape};

use crate::numerics::linear::Design;
use ndarray::Array2;

/// What a model is fitted to.
#[derive(Clone, Copy)]
pub struct Data<'a> {
    pub covariates: Design<'a>,
    pub response: &'a [f64],
    /// Each multiplies its row's loss. Their mean is 1, and those that reach a model are positive.
    pub weights: &'a [f64],
}

/// The coefficients of a location and a scale that are linear in the covariates.
pub struct Lines {
    pub location: Vec<f64>,
    pub scale: Vec<f64>,
    /// Whether the second line is the logarithm of the scale.
    pub log_scale: bool,
    /// That of both sets, the location's first. `None` where they are not identified.
    pub covariance: Option<Array2<f64>>,
    pub converged: bool,
}

/// The corner of a regression quantile from `n` observations, in scales. It shrinks at the rate that suits
/// the estimate of a density at one point, which the quantile's variance needs.
fn corner_share(n: usize) -> f64 {
    2.0 / (n as f64).cbrt()
}
