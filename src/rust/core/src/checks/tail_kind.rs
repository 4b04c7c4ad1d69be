//! Tests and summaries that tell which kind of tail the data have.

use crate::fit::Tail;
use crate::numerics::vector::ln_in_place;
use crate::outcome::Fallible;
use crate::random::{uniform, Seed};
use crate::runtime::map;

/// The simulated samples behind a p-value of the heavy-tail test.
const NULL_REPLICATES: usize = 9999;
/// From this k on, the statistic's law under a Pareto tail no longer changes noticeably.
const NULL_SIZE: usize = 300;

/// For each step ((i − 1)/k, i/k], the integrals of s², s² ln s and s² ln² s.
fn step_integrals(k: usize) -> Vec<[f64; 3]> {
    let primitive = |i: usize| {
        let s = i as f64 / k as f64;
        let (cube, log) = (s.powi(3) / 3.0, if i == 0 { 0.0 } else { s.ln() });
        [cube, cube * (log - 1.0 / 3.0), cube * (log * log - 2.0 * log / 3.0 + 2.0 / 9.0)]
    };
    (0..k).map(|i| std::array::from_fn(|j| primitive(i + 1)[j] - primitive(i)[j])).collect()
}

/// k ∫₀¹ [(ln X(⌊ks⌋+1) − ln u)/γ_Hill + ln s]² s² ds, from the k log-spacings.
fn pareto_distance(spacings: &[f64], integrals: &[[f64; 3]]) -> f64 {
    let k = spacings.len() as f64;
    let hill = (1..).zip(spacings).map(|(rank, spacing)| f64::from(rank) * spacing).sum::<f64>() / k;
    let (mut excess, mut total) = (0.0, 0.0);
    for (spacing, [plain, log, log_squared]) in spacings.iter().zip(integrals).rev() {
        excess += spacing / hill;
        total += excess * (excess * plain + 2.0 * log) + log_squared;
    }
    k * total
}

/// The statistic of the test of a heavy tail, in the spirit of de Haan and Ferreira (2006,
/// Theorem 5.2.12), divided by `inflation`.
pub fn heavy_tail_statistic(tail: &mut Tail, k: usize, inflation: f64) -> Fallible<f64> {
    tail.hill(k)?;
    Ok(pareto_distance(tail.log_spacings(k)?, &step_integrals(k)) / inflation)
}

/// The share of Pareto samples with a statistic at least as large. Their seed is fixed.
pub fn heavy_tail_p_value(statistic: f64, k: usize) -> f64 {
    let integrals = step_integrals(k.min(NULL_SIZE));
    let exceeds = |replicate| {
        // The log-spacings of a Pareto sample are independent exponentials over their ranks.
        let mut stream = Seed(0).stream(replicate);
        let mut spacings: Vec<f64> = integrals.iter().map(|_| uniform(&mut stream)).collect();
        ln_in_place(&mut spacings);
        (1..).zip(&mut spacings).for_each(|(rank, spacing)| *spacing /= -f64::from(rank));
        usize::from(pareto_distance(&spacings, &integrals) >= statistic)
    };
    (1 + map(NULL_REPLICATES, 10 * integrals.len(), exceeds).iter().sum::<usize>()) as f64
        / (NULL_REPLICATES + 1) as f64
}

/// The Wald statistic of γ = 0, from the maximum likelihood index and its `variance` times k.
///
/// The estimate is first freed of its bias at γ = 0, which is −3/k (Giles, Feng and Godwin 2016).
pub fn zero_index_statistic(gamma: f64, k: usize, variance: f64) -> f64 {
    (gamma + 3.0 / k as f64) / (variance / k as f64).sqrt()
}

/// For each lag from 1, the share of exceedances of `threshold` that another follows at that lag.
pub fn extremogram(data: &[f64], threshold: f64, lags: usize) -> Vec<f64> {
    let times: Vec<usize> = (0..data.len()).filter(|&time| data[time] > threshold).collect();
    let followed = |lag: usize| {
        times.iter().filter(|&&time| data.get(time + lag).is_some_and(|&x| x > threshold)).count()
    };
    (1..=lags).map(|lag| followed(lag) as f64 / times.len().max(1) as f64).collect()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_null_law_has_its_known_points() {
        for (point, prob) in [(0.174, 0.10), (0.221, 0.05), (0.342, 0.01)] {
            assert!((heavy_tail_p_value(point, 300) / prob - 1.0).abs() < 0.25, "{point}");
        }
    }
}
