//! The location and scale of one case, and their error.

use crate::numerics::special::normal_critical_value;
use crate::outcome::{Caution, Estimate, Status};
use std::ops::Add;

/// With a larger relative standard error, a scale's 95% interval all but reaches zero, and first-order errors fail.
pub const MOST_SCALE_ERROR: f64 = 0.45;

/// The variance of a case's fitted location, its covariance with the scale, and the scale's variance.
///
/// They count only the part of the fit's error that differs from its mean over the data. The residuals
/// absorb that mean, and the interval of their measure has it already.
#[derive(Clone, Copy, Debug, Default)]
pub struct FitError(pub [f64; 3]);

impl FitError {
    pub const UNKNOWN: FitError = FitError([f64::NAN; 3]);

    /// That of one error which moves the location and the scale by these amounts.
    pub fn along(location: f64, scale: f64) -> Self {
        FitError([location * location, location * scale, scale * scale])
    }

    /// The variance of the error in a sum with these slopes in the location and the scale.
    pub fn variance(self, [of_location, of_scale]: [f64; 2]) -> f64 {
        let [location, mixed, scale] = self.0;
        match of_location * of_location * location + of_scale * (2.0 * of_location * mixed + of_scale * scale)
        {
            variance if variance <= 0.0 => 0.0,
            variance => variance,
        }
    }

    pub fn times(self, factor: f64) -> Self {
        FitError(self.0.map(|entry| entry * factor))
    }
}

impl Add for FitError {
    type Output = FitError;

    fn add(self, other: FitError) -> FitError {
        FitError(std::array::from_fn(|entry| self.0[entry] + other.0[entry]))
    }
}

/// The location and scale of one case. NaN marks a case that the model cannot serve.
#[derive(Clone, Copy, Debug)]
pub struct Case {
    pub location: f64,
    pub scale: f64,
    pub error: FitError,
}

impl Case {
    /// A case whose location and scale are taken as known.
    pub fn new(location: f64, scale: f64) -> Self {
        Case { location, scale, error: FitError::default() }
    }

    pub fn residual(self, response: f64) -> f64 {
        (response - self.location) / self.scale
    }

    /// The margin of the fit's error at a `residual`, in the residuals' units.
    pub fn margin(self, residual: f64, conf_level: f64) -> f64 {
        normal_critical_value(conf_level) * self.error.variance([1.0, residual]).sqrt() / self.scale
    }

    pub fn has_unsure_scale(self) -> bool {
        self.error.0[2].sqrt() > MOST_SCALE_ERROR * self.scale
    }

    /// The estimate for this case, given the residuals' `row`, with the fit's error added to its interval.
    pub fn of_row(self, row: Estimate, conf_level: f64) -> Estimate {
        self.apply(if row.lower.is_nan() { row } else { row.widened(self.margin(row.value, conf_level)) })
    }

    /// The estimate for this case, given that for the residuals.
    pub fn apply(self, row: Estimate) -> Estimate {
        match self.scale {
            scale if scale > 0.0 => row
                .transformed(self.location, scale)
                .with_cautions(Caution::UnsureScale.when(self.has_unsure_scale())),
            scale => {
                Estimate::missing(if scale.is_nan() { Status::NoInput } else { Status::ScaleNotPositive })
            }
        }
    }
}
