//! Means, variances and quantiles of plain vectors.

use super::vector::{sum_about, sums};

/// The mean, summed about the first value so that a shift of the data costs no precision.
pub fn mean(values: &[f64]) -> f64 {
    let centre = values.first().copied().unwrap_or(0.0);
    centre + sum_about(values, centre) / values.len() as f64
}

/// The variance, with divisor n − 1.
pub fn variance(values: &[f64]) -> f64 {
    let centre = mean(values);
    sums(values, |value| [(value - centre).powi(2)])[0] / (values.len() as f64 - 1.0)
}

/// ⌊n × share⌋, where a product that misses a whole number by rounding alone counts as whole.
///
/// ```
/// # use expectail_core::numerics::summary::whole_count;
/// assert_eq!(whole_count(100, 1.0 - 0.9), 10);
/// ```
pub fn whole_count(n: usize, share: f64) -> usize {
    (n as f64 * (share + 2.0 * f64::EPSILON)) as usize
}

/// The quantile that interpolates between order statistics (type 7 of Hyndman and Fan 1996).
///
/// Reorders `values`, which must not be empty.
pub fn interpolated_quantile(values: &mut [f64], level: f64) -> f64 {
    let position = level * (values.len() - 1) as f64;
    let (_, &mut low, above) = values.select_nth_unstable_by(position as usize, f64::total_cmp);
    match above.iter().copied().reduce(f64::min) {
        Some(high) if position.fract() > 0.0 && high > low => low + position.fract() * (high - low),
        _ => low,
    }
}

/// The [`interpolated_quantile`] of `values` that must keep their order.
pub fn quantile(values: &[f64], level: f64) -> f64 {
    interpolated_quantile(&mut values.to_vec(), level)
}

/// The quantile of sorted `(value, weight)` pairs whose weights sum to 1.
///
/// It interpolates between the midpoints of the weights, so it is continuous in both.
pub fn weighted_quantile(sorted: &[(f64, f64)], level: f64) -> f64 {
    let (mut before, mut last) = (0.0, None);
    for &(value, weight) in sorted {
        let middle = before + weight / 2.0;
        if middle >= level {
            return match last {
                Some((low, at)) if value.is_finite() => low + (value - low) * (level - at) / (middle - at),
                _ => value,
            };
        }
        last = Some((value, middle));
        before += weight;
    }
    last.map_or(f64::NAN, |(value, _)| value)
}

/// The half-width of the window of [`smooth_quantile`], as a share of the nearer tail.
const QUANTILE_WINDOW: f64 = 0.1;

/// The mean of the quantiles of sorted `(value, weight)` pairs over a narrow window about `level`.
///
/// The weights sum to 1. Unlike a single quantile, the mean is continuous in the weights and rises
/// with every value, even where two values change places.
pub fn smooth_quantile(sorted: &[(f64, f64)], level: f64) -> f64 {
    let reach = QUANTILE_WINDOW * level.min(1.0 - level);
    let (mut before, mut first, mut covered, mut rise) = (0.0, None, 0.0, 0.0);
    for &(value, weight) in sorted {
        let overlap = f64::min(before + weight, level + reach) - f64::max(before, level - reach);
        if overlap > 0.0 {
            if value.is_infinite() {
                return value;
            }
            rise += overlap * (value - *first.get_or_insert(value));
            covered += overlap;
        }
        before += weight;
    }
    first.map_or(sorted.last().map_or(f64::NAN, |last| last.0), |first| first + rise / covered)
}

/// `(value, weight)` pairs in increasing order of value.
pub fn by_value(pairs: impl Iterator<Item = (f64, f64)>) -> Vec<(f64, f64)> {
    let mut pairs: Vec<(f64, f64)> = pairs.collect();
    pairs.sort_unstable_by(|a, b| a.0.total_cmp(&b.0));
    pairs
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn quantiles_interpolate() {
        assert_eq!(interpolated_quantile(&mut [4.0, 1.0, 3.0, 2.0], 0.5), 2.5);
        assert_eq!(interpolated_quantile(&mut [4.0, 1.0], 1.0), 4.0);
        let pairs = [(1.0, 0.25), (2.0, 0.25), (4.0, 0.25), (f64::INFINITY, 0.25)];
        assert_eq!(weighted_quantile(&pairs, 0.5), 3.0);
        assert_eq!(weighted_quantile(&pairs, 0.7), f64::INFINITY);
    }

    #[test]
    fn a_smooth_quantile_averages_over_its_window() {
        let pairs = [(1.0, 0.48), (2.0, 0.03), (6.0, 0.46), (f64::INFINITY, 0.03)];
        assert!((smooth_quantile(&pairs, 0.5) - (0.3 + 0.6 + 2.4)).abs() < 1e-12);
        assert_eq!(
            [0.1, 0.966, 0.968].map(|level| smooth_quantile(&pairs, level)),
            [1.0, 6.0, f64::INFINITY]
        );
    }

    #[test]
    fn counts_survive_rounding() {
        for n in [7, 141, 8784, 1_000_003] {
            for k in (0..n).step_by(n / 7) {
                assert_eq!(whole_count(n, 1.0 - (1.0 - k as f64 / n as f64)), k);
            }
        }
    }
}
