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
    fn counts_survive_rounding() {
        for n in [7, 141, 8784, 1_000_003] {
            for k in (0..n).step_by(n / 7) {
                assert_eq!(whole_count(n, 1.0 - (1.0 - k as f64 / n as f64)), k);
            }
        }
    }
}
