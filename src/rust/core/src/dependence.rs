//! How much serial dependence inflates the variance of tail estimates.
//!
//! The factor is 1 + 2 Σ R_t(1, 1): the variance of the number of exceedances in a long block,
//! over its mean (Davison, Padoan and Stupfler 2023, section 5).

use crate::numerics::summary::{mean, variance};
use crate::numerics::vector::{dot, range};
use crate::runtime::checkpoint;
use crate::sample::Sample;

/// The normal score above which [`Dependence::Auto`] takes clustering for real.
const SIGNIFICANT_SCORE: f64 = 2.75;
/// The staggered tilings that [`Dependence::Auto`] averages, to lose less at block boundaries.
const TILINGS: usize = 4;

/// Big blocks, in which exceedances are counted, separated by small ones that are skipped.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Blocks {
    pub big: usize,
    pub small: usize,
}

/// What to assume about serial dependence.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Dependence {
    None,
    /// The block estimate as it comes, with sizes from [`Blocks::for_series`] unless given.
    Blocks(Option<Blocks>),
    /// A block estimate where exceedances cluster significantly, and otherwise 1.
    Auto,
}

impl Blocks {
    /// The run of times that a jackknife leaves out together.
    pub fn jackknife_length(dependence: Dependence, n: usize) -> usize {
        match dependence {
            Dependence::None => 1,
            Dependence::Blocks(Some(blocks)) => blocks.big,
            _ => Blocks::big_for(n),
        }
    }

    /// The rule of section 6.1: big = ⌊ln² n⌋ and small = ⌊C ln n⌋, for the least whole C that
    /// passes the last lag at which the series or its square has an autocorrelation of 0.1.
    ///
    /// Lags are searched up to the big block. Short series get blocks of which eight still fit.
    pub fn for_series(data: &[f64]) -> Blocks {
        let (n, log_n) = (data.len(), (data.len() as f64).ln());
        let big = Blocks::big_for(n);
        let mut series = standardised(data);
        let mut memory = last_correlated_lag(&series, big);
        series.iter_mut().for_each(|x| *x *= *x);
        let centre = mean(&series);
        series.iter_mut().for_each(|x| *x -= centre);
        memory = memory.max(last_correlated_lag(&series, big));
        let small = ((memory as f64 / log_n).ceil().max(1.0) * log_n) as usize;
        Blocks { big, small: small.min(big).min((n / 8).saturating_sub(big)) }
    }

    /// ⌊ln² n⌋, or less if ten such blocks would not fit.
    pub fn big_for(n: usize) -> usize {
        ((n as f64).ln().powi(2) as usize).min(n / 10).max(1)
    }

    /// The sum of `term` over each big block of a series of length `n`.
    pub fn sums(self, n: usize, term: impl Fn(usize) -> f64) -> Vec<f64> {
        let period = self.big + self.small;
        (0..n / period).map(|block| (block * period..block * period + self.big).map(&term).sum()).collect()
    }
}

/// The number of exceedances whose times are studied: a tenth of the data up to n = 1,600, and then 4√n. More would
/// fall into one cluster by chance.
pub fn clustering_k(n: usize) -> usize {
    (4.0 * (n as f64).sqrt()).min(0.1 * n as f64).max(10.0).min(0.5 * n as f64) as usize
}

/// The data less their mean, over their range.
pub fn standardised(data: &[f64]) -> Vec<f64> {
    let (centre, (low, high)) = (mean(data), range(data));
    data.iter().map(|x| (x - centre) / (high - low).max(f64::MIN_POSITIVE)).collect()
}

/// The last lag up to `limit` at which a centred series has an autocorrelation of 0.1 in size.
fn last_correlated_lag(centred: &[f64], limit: usize) -> usize {
    let bound = 0.1 * dot(centred, centred);
    let correlated = |&lag: &usize| {
        checkpoint();
        dot(centred, &centred[lag..]).abs() >= bound
    };
    (1..=limit.min(centred.len() - 1)).rev().find(correlated).unwrap_or(0)
}

/// Whether the `data` never fall, or never rise.
pub fn is_sorted(data: &[f64]) -> bool {
    data.windows(2).all(|pair| pair[0] <= pair[1]) || data.windows(2).all(|pair| pair[0] >= pair[1])
}

/// The counts of exceedances in the big blocks of one tiling.
struct Tiling {
    blocks: Blocks,
    offset: usize,
    counts: Vec<u32>,
    sum: f64,
    sum_of_squares: f64,
}

impl Tiling {
    fn new(n: usize, blocks: Blocks, offset: usize) -> Self {
        Tiling {
            blocks,
            offset,
            counts: vec![0; (n - offset) / (blocks.big + blocks.small)],
            sum: 0.0,
            sum_of_squares: 0.0,
        }
    }

    fn add(&mut self, time: usize) {
        let Some(time) = time.checked_sub(self.offset) else { return };
        let period = self.blocks.big + self.blocks.small;
        if let Some(count) = self.counts.get_mut(time / period).filter(|_| time % period < self.blocks.big) {
            self.sum += 1.0;
            self.sum_of_squares += f64::from(2 * *count + 1);
            *count += 1;
        }
    }

    /// The variance of a block's count, per observation in it.
    fn variance(&self) -> f64 {
        let m = self.counts.len() as f64;
        (self.sum_of_squares - self.sum * self.sum / m) / ((m - 1.0) * self.blocks.big as f64)
    }
}

/// The inflation factor of one series for every k, from one pass over its exceedances.
pub struct Clustering {
    dependence: Dependence,
    sorted: bool,
    tilings: Vec<Tiling>,
    /// The variance of the counts in the long and in the short blocks after each exceedance, from the largest down.
    variances: Vec<[f64; 2]>,
}

impl Clustering {
    pub fn new(data: &[f64], dependence: Dependence) -> Self {
        let n = data.len();
        let sorted = dependence == Dependence::Auto && is_sorted(data);
        let tilings = match dependence {
            Dependence::Blocks(given) => {
                vec![Tiling::new(n, given.unwrap_or_else(|| Blocks::for_series(data)), 0)]
            }
            Dependence::Auto if !sorted => {
                let staggered = |big: usize| {
                    (0..TILINGS)
                        .map(move |shift| Tiling::new(n, Blocks { big, small: 0 }, shift * big / TILINGS))
                };
                let long = Blocks::big_for(n);
                staggered(long).chain(staggered(long.min((n as f64).ln() as usize).max(1))).collect()
            }
            _ => Vec::new(),
        };
        Clustering { dependence, sorted, tilings, variances: Vec::new() }
    }

    pub fn dependence(&self) -> Dependence {
        self.dependence
    }

    /// The length of the blocks in which exceedances are counted.
    pub fn block_length(&self) -> usize {
        self.tilings.first().map_or(1, |tiling| tiling.blocks.big)
    }

    /// Whether the data were found sorted by size, and so were taken as independent.
    pub fn data_are_sorted(&self) -> bool {
        self.sorted
    }

    /// The factor for the exceedances of X(k+1).
    pub fn inflation(&mut self, sample: &mut Sample, k: usize) -> f64 {
        let count = sample.exceedances(k).count;
        if count == 0 || self.tilings.first().map_or(true, |tiling| tiling.counts.len() < 2) {
            return 1.0;
        }
        if self.variances.len() < count {
            self.count_down_to(sample, count.max(2 * self.variances.len()).min(sample.n()));
        }
        let share = count as f64 / sample.n() as f64;
        if self.dependence != Dependence::Auto {
            return self.variances[count - 1][0] / share;
        }
        // Short blocks detect brief clusters that the noise of the few long ones would hide.
        let ratios = self.variances[count - 1].map(|variance| variance / (share * (1.0 - share)));
        let significant = |length: usize| {
            if_significant(ratios[length], self.tilings[length * TILINGS].counts.len(), count) > 1.0
        };
        if significant(0) || significant(1) {
            ratios[0].max(ratios[1])
        } else {
            1.0
        }
    }

    fn count_down_to(&mut self, sample: &mut Sample, depth: usize) {
        let (floor, data) = (sample.threshold(depth - 1), sample.data());
        let mut times: Vec<usize> = (0..data.len()).filter(|&time| data[time] >= floor).collect();
        times.sort_unstable_by(|&a, &b| data[b].total_cmp(&data[a]));
        for &time in &times[self.variances.len()..] {
            self.tilings.iter_mut().for_each(|tiling| tiling.add(time));
            let mut variances = [0.0; 2];
            for (slot, tilings) in variances.iter_mut().zip(self.tilings.chunks(TILINGS)) {
                *slot = tilings.iter().map(Tiling::variance).sum::<f64>() / tilings.len() as f64;
            }
            self.variances.push(variances);
        }
    }
}

/// `ratio` if it is significantly above 1, for `events` spread over `blocks` blocks; else 1.
///
/// Under independence the ratio has variance about 4/(3 blocks) and a long right tail, the more
/// so when events are rare.
fn if_significant(ratio: f64, blocks: usize, events: usize) -> f64 {
    let spread = (4.0 / (3.0 * blocks as f64)).sqrt();
    let skew = (SIGNIFICANT_SCORE.powi(2) - 1.0) / 3.0 * (spread * spread + 1.0 / events as f64);
    if ratio > 1.0 + SIGNIFICANT_SCORE * spread + skew {
        ratio
    } else {
        1.0
    }
}

/// The factor by which dependence inflates the variance of the mean of `scores`, a function of
/// `data` that is large for `events` observations.
pub fn inflation_of_mean(data: &[f64], scores: &[f64], events: usize, dependence: Dependence) -> f64 {
    let blocks = match dependence {
        Dependence::Blocks(given) => given.unwrap_or_else(|| Blocks::for_series(data)),
        Dependence::Auto if !is_sorted(data) => Blocks { big: Blocks::big_for(data.len()), small: 0 },
        _ => return 1.0,
    };
    let totals = blocks.sums(scores.len(), |time| scores[time]);
    match variance(&totals) / (blocks.big as f64 * variance(scores)) {
        ratio if !ratio.is_finite() => 1.0,
        ratio if dependence == Dependence::Auto => if_significant(ratio, totals.len() * 2 / 3, events.max(1)),
        ratio => ratio,
    }
}

/// The variance between runs of `block` observations of their excesses over `point`, each less the
/// mean excess and relative to `point`, per observation and unit of tail probability `prob`.
pub fn excess_block_variance(data: &[f64], point: f64, block: usize, prob: f64) -> f64 {
    let centre = mean(&data.iter().copied().filter(|&x| x > point).collect::<Vec<f64>>());
    let term = |time: usize| if data[time] > point { (data[time] - centre) / point } else { 0.0 };
    variance(&Blocks { big: block, small: 0 }.sums(data.len(), term)) / (block as f64 * prob)
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::fit::Tail;
    use crate::testing::{assert_close, gp_draws};

    #[test]
    fn independent_data_are_rarely_inflated() {
        for (n, k) in [(100, 20), (1500, 150), (5000, 30)] {
            let inflated = (0..500)
                .filter(|&seed| Tail::new(&gp_draws(n, 0.2, seed)).inflation(k, Dependence::Auto) > 1.0)
                .count();
            assert!(inflated <= 12, "{inflated} of 500 at n = {n}");
        }
    }

    #[test]
    fn repeating_each_value_three_times_triples_the_variance() {
        let data: Vec<f64> = gp_draws(40_000, 0.2, 1).iter().flat_map(|&x| [x; 3]).collect();
        assert_close(Tail::new(&data).inflation(3000, Dependence::Auto), 3.0, 0.1);
        assert_close(Tail::new(&data).inflation(3000, Dependence::Blocks(None)), 3.0, 0.15);
    }
}
