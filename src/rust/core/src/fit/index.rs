//! Estimators of the tail index γ, with their asymptotic variances.

use super::Tail;
use crate::dependence::Dependence;
use crate::numerics::special::{box_cox, normal_critical_value};
use crate::outcome::{Estimate, Fallible, Status, require};
use std::f64::consts::LN_2;

/// An estimator of the tail index from the k largest values.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Index {
    MaximumLikelihood,
    Hill,
    Moment,
    Pickands,
    Expectile,
}

impl Index {
    /// The estimate at 1 ≤ k < n.
    pub fn estimate(self, tail: &mut Tail, k: usize) -> Fallible<f64> {
        match self {
            Index::MaximumLikelihood => Ok(tail.ml_fit(k)?.gamma),
            Index::Hill => tail.hill(k),
            Index::Moment => Ok(tail.moment_fit(k)?.gamma),
            Index::Pickands => pickands(tail, k),
            Index::Expectile => {
                let expectile = tail.sample.expectile(tail.share(k));
                let above = tail.sample.count_above(expectile);
                require(above > 0, Status::TiedTail)?;
                Ok(expectile_index(above as f64 / k as f64))
            }
        }
    }

    /// The limit of k times the variance, for independent data (de Haan and Ferreira 2006,
    /// chapter 3; Girard, Stupfler and Usseglio-Carleve 2022 for the expectile-based estimator).
    pub fn variance(self, gamma: f64) -> Fallible<f64> {
        let g = gamma;
        Ok(match self {
            Index::MaximumLikelihood => (1.0 + g).powi(2),
            Index::Hill => g * g,
            Index::Moment if g >= 0.0 => 1.0 + g * g,
            Index::Moment => {
                (1.0 - g).powi(2) * (1.0 - 2.0 * g) * (1.0 - g + 6.0 * g * g)
                    / ((1.0 - 3.0 * g) * (1.0 - 4.0 * g))
            }
            Index::Pickands => ((2.0 * g + 1.0).exp2() + 1.0) / (box_cox(LN_2, g) * LN_2).powi(2),
            Index::Expectile => {
                require(g < 0.5, Status::LawsVariance)?;
                g.powi(3) * (1.0 - g) / (1.0 - 2.0 * g)
            }
        })
    }
}

/// γ = 1/(1 + R), where R is the share of data above an expectile over its tail probability.
pub fn expectile_index(ratio: f64) -> f64 {
    1.0 / (1.0 + ratio)
}

/// log₂[(X(m) − X(2m))/(X(2m) − X(4m))] with m = ⌊k/4⌋ (Pickands 1975), so that it rests on the
/// k largest values like the other estimators.
fn pickands(tail: &mut Tail, k: usize) -> Fallible<f64> {
    let m = k / 4;
    require(m > 0, Status::SmallK)?;
    let top = tail.sample.largest(4 * m);
    let (upper, lower) = (top[m - 1] - top[2 * m - 1], top[2 * m - 1] - top[4 * m - 1]);
    require(upper > 0.0 && lower > 0.0, Status::TiedTail)?;
    Ok((upper / lower).log2())
}

/// The estimates along `ks`, with normal intervals if there is a `conf_level`.
pub fn index_path(
    tail: &mut Tail,
    index: Index,
    ks: &[usize],
    conf_level: Option<f64>,
    dependence: Dependence,
) -> Vec<Estimate> {
    tail.sample.largest(ks.iter().max().map_or(0, |k| k + 2));
    let z = conf_level.map(normal_critical_value);
    let row = |&k: &usize| {
        let gamma = index.estimate(tail, k);
        let point = Estimate::point(gamma, gamma.unwrap_or(f64::NAN));
        let Some(z) = z else { return point };
        let inflation = tail.inflation(k, dependence);
        let interval = |gamma: f64| {
            let margin = z * (index.variance(gamma)? * inflation / k as f64).sqrt();
            Ok((gamma - margin, gamma + margin))
        };
        point.with_interval(inflation, interval).with_cautions(tail.cautions(k))
    };
    ks.iter().map(row).collect()
}
