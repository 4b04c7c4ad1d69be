//! Whether a window meets the assumptions behind its forecasts.

use crate::dependence::standardised;
use crate::fit::Tail;
use crate::numerics::linear::product;
use crate::numerics::vector::dot;
use crate::splice::one_index::automatic_k;

/// The lags of the Ljung-Box statistics.
pub const LAGS: usize = 10;

#[derive(Clone, Copy, Debug)]
pub struct Checks {
    /// The maximum likelihood tail index of the residuals, at the k of the splice with one index.
    pub gamma: f64,
    /// The statistic of Kwiatkowski, Phillips, Schmidt and Shin (1992) for the window's level.
    pub stationarity: f64,
    /// The Ljung-Box statistics of the residuals and of their squares.
    pub ljung_box: [f64; 2],
}

impl Checks {
    pub const MISSING: Checks = Checks { gamma: f64::NAN, stationarity: f64::NAN, ljung_box: [f64::NAN; 2] };

    /// With no filter, the `residuals` are the window itself.
    pub fn new(window: &[f64], residuals: &mut Tail) -> Self {
        let (k, centred) = (automatic_k(residuals), standardised(residuals.sample.data()));
        Checks {
            gamma: residuals.ml_fit(k).map_or(f64::NAN, |fit| fit.gamma),
            stationarity: kpss(&standardised(window)),
            ljung_box: [ljung_box(&centred), ljung_box(&standardised(&product(&centred, &centred)))],
        }
    }
}

/// n(n + 2) Σ r_j²/(n − j)
fn ljung_box(centred: &[f64]) -> f64 {
    let (n, total) = (centred.len() as f64, dot(centred, centred));
    let term = |lag: usize| (dot(centred, &centred[lag..]) / total).powi(2) / (n - lag as f64);
    n * (n + 2.0) * (1..=LAGS.min(centred.len() - 1)).map(term).sum::<f64>()
}

/// Σ S_t²/(n² s²), for the partial sums S and Bartlett's long-run variance over 4(n/100)^¼ lags.
fn kpss(centred: &[f64]) -> f64 {
    let n = centred.len() as f64;
    let lags = (4.0 * (n / 100.0).powf(0.25)) as usize;
    let weighted = |lag: usize| 2.0 * (1.0 - lag as f64 / (lags + 1) as f64) * dot(centred, &centred[lag..]);
    let (_, squares) =
        centred.iter().fold((0.0, 0.0), |(sum, squares), x| (sum + x, squares + (sum + x) * (sum + x)));
    squares / (n * (dot(centred, centred) + (1..=lags).map(weighted).sum::<f64>()))
}
