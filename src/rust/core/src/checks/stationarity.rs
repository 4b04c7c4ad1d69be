//! Whether a series can stand for the long run: its extremes must not trend, and it must outlast its calm spells.

use super::scedasis::Scedasis;
use crate::dependence::{clustering_k, is_sorted};
use crate::fit::Tail;
use crate::numerics::summary::{interpolated_quantile, mean};
use crate::numerics::vector::{dot, ln_in_place};
use crate::outcome::{Caution, Cautions};
use crate::splice::threshold::usual_k;

/// The level of each of the two tests of a trend, so that at most one steady record in 100 gets a caution.
const TREND_LEVEL: f64 = 0.005;
/// The least change in the frequency of extremes from start to end, as a share of its mean. A very long record proves
/// smaller ones, which move an estimate by less than its error.
const LEAST_CHANGE: f64 = 0.2;

/// The longest series that counts as short. Up to this length, the interval from a stretch of real daily returns holds
/// their long-run expectile less than 85% of the time.
const LONGEST_SHORT: usize = 1500;
/// The factor by which the weight of an earlier value falls with each step. That is a memory of a month of trading.
const SPELL_DECAY: f64 = 0.95;
/// The score of spells that about one independent series in 100 exceeds.
const SPELL_SCORE: f64 = 2.6;
/// A season or a short memory moves the level, so its sizes keep their whole score when they get their signs back.
/// Volatility moves only the sizes, and keeps less than this share.
const SIGNED_SHARE: f64 = 2.0 / 3.0;

/// The caution for the upper tail of a series in time order. A trend is sought only if it is `dated`, and spells only
/// if it `may_cluster`. A trend looks like spells, so it comes first.
pub fn stationarity_cautions(data: &[f64], dated: bool, may_cluster: bool) -> Cautions {
    let trend = dated && has_trend(&mut Tail::new(data));
    let is_short = may_cluster && data.len() <= LONGEST_SHORT && !is_sorted(data);
    Caution::Trend.when(trend) | Caution::FewSpells.when(!trend && is_short && has_spells(data))
}

/// A change of scale shows among the few most extreme values, and a change of level among all that the default fits.
fn has_trend(tail: &mut Tail) -> bool {
    let depths = [clustering_k(tail.n()), usual_k(tail.n()) as usize];
    let mut is_clear = |k: usize, may_cluster: bool| {
        Scedasis::new(tail, k, None, may_cluster)
            .map(|scedasis| scedasis.trend())
            .is_ok_and(|(change, p_value)| change.abs() > LEAST_CHANGE && p_value < TREND_LEVEL)
    };
    // Allowing for clusters is slow, and can only weaken the evidence.
    depths.into_iter().any(|k| is_clear(k, false) && is_clear(k, true))
}

/// Whether the size of each value goes with the sizes before it, and does so far less once the sizes have their signs.
///
/// A size is the exponential score of the rank of |x − median|, so the result holds for any law. This sees the calm
/// spells that a count of exceedances misses.
fn has_spells(data: &[f64]) -> bool {
    let (n, median) = (data.len() as f64, interpolated_quantile(&mut data.to_vec(), 0.5));
    let mut order: Vec<(u64, usize)> = data.iter().map(|x| (x - median).abs().to_bits()).zip(0..).collect();
    order.sort_unstable_by_key(|size| size.0);
    let (mut sizes, mut first) = (vec![0.0; data.len()], 0);
    while first < order.len() {
        let end = first + order[first..].iter().take_while(|size| size.0 == order[first].0).count();
        order[first..end]
            .iter()
            .for_each(|size| sizes[size.1] = 1.0 - (first + end + 1) as f64 / (2.0 * (n + 1.0)));
        first = end;
    }
    ln_in_place(&mut sizes);
    let side = |x: f64| f64::from(x > median) - f64::from(x < median);
    let signed = data.iter().zip(&sizes).map(|(&x, size)| side(x) * size).collect();
    let score = memory_score(sizes);
    score > SPELL_SCORE && memory_score(signed) < SIGNED_SHARE * score
}

/// The correlation of each of the `values` with those before it, in standard errors under independence.
fn memory_score(mut values: Vec<f64>) -> f64 {
    let (n, centre) = (values.len() as f64, mean(&values));
    values.iter_mut().for_each(|value| *value -= centre);
    let (mut recent, mut products) = (0.0, 0.0);
    for value in &values {
        (products, recent) = (products + value * recent, value + SPELL_DECAY * recent);
    }
    // Centring gives each autocorrelation a mean of −1/n.
    (products / dot(&values, &values) + 1.0 / (n * (1.0 - SPELL_DECAY)))
        * (n * (1.0 - SPELL_DECAY.powi(2))).sqrt()
}
