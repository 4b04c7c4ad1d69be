//! Conditional measures under Y = location + scale × ε (Girard, Stupfler and Usseglio-Carleve 2021).
//!
//! A model gives residuals and, for each new case, a location and a scale. Any method then gives
//! the residuals' measure, which every measure here lets one move and rescale.

use crate::fit::Tail;
use crate::method::bootstrap::{Resampler, percentiles, replicate_values, tail_model};
use crate::method::series::{Level, Row};
use crate::method::{Method, Request, splice};
use crate::outcome::{Estimate, Fallible, Status, require};
use crate::runtime::map;

/// The location and scale of one new case. NaN marks a case that the model cannot serve.
#[derive(Clone, Copy, Debug)]
pub struct Case {
    pub location: f64,
    pub scale: f64,
}

impl Case {
    /// The estimate for this case, given that for the residuals.
    pub fn apply(self, row: Estimate) -> Estimate {
        match self.scale {
            scale if scale > 0.0 => row.transformed(self.location, scale),
            scale => {
                Estimate::missing(if scale.is_nan() { Status::NoInput } else { Status::ScaleNotPositive })
            }
        }
    }
}

/// What a fitted model hands to the second step.
pub struct Replicate {
    pub residuals: Vec<f64>,
    /// N/N₀: the share of cases whose residual was not censored.
    pub observed_share: f64,
    pub cases: Vec<Case>,
}

impl Replicate {
    /// Far out, an uncensored residual exceeds a point N₀/N times as often as ε does. Under a Pareto
    /// tail, this change of level is the paper's factor (N/N₀)^γ.
    fn residual_prob(&self, prob: f64) -> f64 {
        (prob / self.observed_share).min(0.5)
    }

    /// The rows for each case, then each of `levels`, then each of `ks` or the automatic k.
    pub fn rows(&self, request: &Request, ks: Option<&[usize]>, levels: &[Level]) -> Vec<Row> {
        let levels: Vec<Level> =
            levels.iter().map(|level| Level { prob: self.residual_prob(level.prob), ..*level }).collect();
        let rows = request.series_rows(&self.residuals, ks, &levels);
        self.cases.iter().flat_map(|case| rows.iter().map(|&(k, row)| (k, case.apply(row)))).collect()
    }
}

/// A fitted model that can be rebuilt from new innovations and fitted again.
pub trait Refit: Sync {
    /// The number of innovations in one sample.
    fn length(&self) -> usize;
    fn refit(&self, innovations: &[f64]) -> Fallible<Replicate>;
}

/// Adds the percentile intervals of the Pareto tail bootstrap to the `rows` of `fitted`.
///
/// Innovations are drawn from `pool`, with the tail that the method fits to the residuals. The whole
/// model is refitted to the responses that they give.
pub fn add_bootstrap(
    request: &Request,
    model: &dyn Refit,
    fitted: &Replicate,
    pool: &[f64],
    levels: &[Level],
    rows: &mut [Row],
) {
    let width = rows.len() / (fitted.cases.len() * levels.len());
    for (lower, column) in
        [false, true].into_iter().flat_map(|lower| (0..width).map(move |column| (lower, column)))
    {
        let positions: Vec<usize> = (0..levels.len()).filter(|&level| levels[level].lower == lower).collect();
        let Some(k) = positions.first().map(|level| rows[level * width + column].0).filter(|&k| k > 0) else {
            continue;
        };
        let probs: Vec<f64> = positions.iter().map(|&level| levels[level].prob).collect();
        let replicates =
            replicates(request, model, (&fitted.residuals, pool), if lower { -1.0 } else { 1.0 }, k, &probs);
        for (case, (slot, level)) in (0..fitted.cases.len())
            .flat_map(|case| positions.iter().enumerate().map(move |level| (case, level)))
        {
            crate::runtime::checkpoint();
            let row = &mut rows[(case * levels.len() + level) * width + column].1;
            *row = row.with_interval(1.0, |value| {
                let of_case = |replicate: &Fallible<Outcome>| match replicate {
                    Ok((values, cases)) if cases[case].scale > 0.0 => {
                        cases[case].location + cases[case].scale * values[slot]
                    }
                    _ => f64::NAN,
                };
                let [low, _, high] = percentiles(replicates.iter().map(of_case), request.conf_level)?;
                Ok((low.min(value), high.max(value)))
            });
        }
    }
}

/// A replicate's residual measure at each level, and its cases.
type Outcome = (Vec<f64>, Vec<Case>);

/// `sign` is −1 for the lower tail, which is the upper tail of the reflected residuals.
fn replicates(
    request: &Request,
    model: &dyn Refit,
    (residuals, pool): (&[f64], &[f64]),
    sign: f64,
    k: usize,
    probs: &[f64],
) -> Vec<Fallible<Outcome>> {
    let signed = |values: &[f64]| values.iter().map(|value| sign * value).collect::<Vec<f64>>();
    let (residuals, pool) = (signed(residuals), signed(pool));
    let mut tail = Tail::new(&residuals);
    let k = if request.method == Method::Sample { splice::automatic_k(&mut tail) } else { k };
    let Ok(law) = tail_model(&request.method, &mut tail, k) else { return Vec::new() };
    let resampler = Resampler::new(&pool, law, 1);
    let replicate = |index: usize| {
        let refitted =
            model.refit(&signed(&resampler.draw(model.length(), &mut request.seed.stream(index))))?;
        require(
            refitted.residuals.len() > k && refitted.residuals.iter().all(|value| value.is_finite()),
            Status::ReplicatesFailed,
        )?;
        let probs: Vec<f64> = probs.iter().map(|&prob| refitted.residual_prob(prob)).collect();
        Ok((signed(&replicate_values(request, &signed(&refitted.residuals), k, &probs)), refitted.cases))
    };
    map(request.replicates, 300 * model.length(), replicate)
}
