//! Values that are probably not losses: totals, unadjusted stock splits, policy limits and codes for a missing value.

use super::share;
use crate::numerics::sort::largest_positions;
use crate::numerics::vector::{range, sum_about};
use crate::sample::{Maximum, Sample};

/// The number of largest values that are looked at.
const DEPTH: usize = 40;
/// A total may differ from the sum by this share, because its terms were rounded.
const TOTAL_TOLERANCE: f64 = 1e-4;

const SPLIT_RATIOS: [f64; 17] =
    [1.5, 2., 3., 4., 5., 6., 7., 8., 10., 12., 15., 20., 25., 30., 40., 50., 100.];
/// How far the day's own move may take a split from its ratio.
const SPLIT_TOLERANCE: f64 = 0.05;
/// A split is at least this many times the next largest move.
const SPLIT_CONTRAST: f64 = 2.5;
/// More jumps than this are the series' own tail.
const MOST_SPLITS: usize = 5;
/// Losses with more than [`MOST_SPLITS`] values above this are not log-returns, or not in their natural unit.
const LARGEST_USUAL_RETURN: f64 = 0.15;

/// Codes other than rows of nines. The last three are the limits of 16-bit integers.
const OTHER_CODES: [f64; 6] = [999.25, 7777., 8888., 32767., 32768., 65535.];
/// Files of gridded data fill their gaps with numbers of at least this size.
const LEAST_FILL_VALUE: f64 = 1e20;
/// A code lies at least this share of its size away from every other value. A reading of 99.9 next to 99.5 does not.
const CODE_DISTANCE: f64 = 0.2;
/// A file has no more codes than this at one end.
const MOST_CODES: usize = 4;

/// The positions of suspect values, and the likely codes for a missing one.
#[derive(Debug, Default, PartialEq)]
pub struct Suspects {
    pub total: Vec<usize>,
    pub splits: Vec<usize>,
    pub capped: Vec<usize>,
    pub codes: Vec<f64>,
}

/// The suspects among finite losses, of which there must be at least one.
pub fn suspects(values: &[f64]) -> Suspects {
    let (positions, top) = largest(values);
    let least = range(values).0;
    let are_returns = least < 0.0 && top.get(MOST_SPLITS).is_some_and(|&value| value < LARGEST_USUAL_RETURN);
    let codes = [codes_at(top[0].max(0.0), values), codes_at(least.min(0.0), values)].concat();
    let sum = sum_about(values, 0.0);
    let may_repeat = Maximum::may_repeat(&top, sum / values.len() as f64) && !codes.contains(&top[0]);
    let at_limit = if may_repeat { Maximum::of(&mut Sample::new(values)).count() } else { 0 };
    Suspects {
        total: positions[..usize::from(is_total(&top, sum))].to_vec(),
        splits: positions[..if are_returns { split_count(&top) } else { 0 }].to_vec(),
        capped: if at_limit > 0 { largest_positions(values, at_limit) } else { Vec::new() },
        codes,
    }
}

/// The positions of likely splits among the sizes of log-returns.
pub fn splits(jumps: &[f64]) -> Vec<usize> {
    let (positions, top) = largest(jumps);
    positions[..split_count(&top)].to_vec()
}

/// Whether the first or the last value is the sum of the others, given the sum of all `sizes`. This needs no search.
pub fn ends_in_total(values: &[f64], sizes: f64) -> bool {
    [values.first(), values.last()].into_iter().flatten().any(|&end| is_half_of(end, sizes))
}

fn largest(values: &[f64]) -> (Vec<usize>, Vec<f64>) {
    let positions = largest_positions(values, DEPTH);
    let top = positions.iter().map(|&at| values[at]).collect();
    (positions, top)
}

fn is_half_of(value: f64, sum: f64) -> bool {
    (2.0 * value - sum).abs() <= TOTAL_TOLERANCE * value
}

/// Whether the largest value is the sum of the others, of which several must count.
fn is_total(top: &[f64], sum: f64) -> bool {
    top.len() >= 10 && top[3] > 0.0 && top[1] < 0.98 * top[0] && is_half_of(top[0], sum)
}

/// How many of the largest log-returns are at a simple ratio, and far beyond ordinary moves.
fn split_count(top: &[f64]) -> usize {
    if top.len() < 20 || top[0] < SPLIT_CONTRAST * top[MOST_SPLITS] {
        return 0;
    }
    let is_near = |jump: &&f64| SPLIT_RATIOS.iter().any(|ratio| (*jump - ratio.ln()).abs() < SPLIT_TOLERANCE);
    match top.iter().take_while(is_near).count() {
        near @ 1..=MOST_SPLITS => {
            top[..near].iter().filter(|&&jump| jump > SPLIT_CONTRAST * top[near]).count()
        }
        _ => 0,
    }
}

/// The digits of a size of at least 9, without its decimal point, if it has no more than three decimals.
fn digits(size: f64) -> Option<f64> {
    let shifted = [1.0, 10.0, 100.0, 1000.0].map(|shift| size * shift);
    shifted.into_iter().find(|whole| size >= 9.0 && (whole - whole.round()).abs() < 0.005).map(f64::round)
}

/// The row of nines that has as many digits.
fn nines_like(digits: f64) -> f64 {
    10f64.powi(digits.log10() as i32 + 1) - 1.0
}

/// Whether a value is written as the usual codes are: 99, 999.9, -9999 and a few others.
fn is_usual_code(value: f64) -> bool {
    let size = value.abs();
    digits(size).is_some_and(|digits| digits > 9.0 && digits == nines_like(digits))
        || OTHER_CODES.contains(&size)
        || size >= LEAST_FILL_VALUE
}

/// Whether a value is written as the codes are that go with those: 888.8, 7777, 9998 or 999.7.
fn is_like_a_code(value: f64) -> bool {
    let is_like = |digits: f64| {
        digits > 99.0 && (nines_like(digits) - digits < 4.0 || digits % (nines_like(digits) / 9.0) == 0.0)
    };
    is_usual_code(value) || digits(value.abs()).is_some_and(is_like)
}

/// The codes at the end of the `values` where `end` lies. They stand apart from all other values.
fn codes_at(end: f64, values: &[f64]) -> Vec<f64> {
    if !is_like_a_code(end) {
        return if end < 0.0 { negative_codes(values) } else { Vec::new() };
    }
    let outward = |value: f64| value * end.signum();
    let ordinary = values.iter().filter(|&&value| !is_like_a_code(value) || outward(value) < 0.0);
    let edge = ordinary.map(|&value| outward(value)).fold(f64::NEG_INFINITY, f64::max);
    let mut found: Vec<f64> = values
        .iter()
        .copied()
        .filter(|&value| (1.0 - CODE_DISTANCE) * outward(value) > edge.max(0.0))
        .collect();
    found.sort_unstable_by(f64::total_cmp);
    let count = found.len();
    found.dedup();
    // Data in huge units have many values of the size of a fill value.
    let are_codes = edge.is_finite()
        && found.len() <= MOST_CODES
        && (count > found.len() || found.iter().any(|&value| is_usual_code(value)));
    found.retain(|_| are_codes);
    found
}

/// Amounts that cannot be negative may use any few negative numbers as codes, such as -1. One must be repeated, and
/// they must be no natural next step below the other values.
fn negative_codes(values: &[f64]) -> Vec<f64> {
    let (mut codes, mut count) = (Vec::new(), 0);
    for &value in values.iter().filter(|&&value| value < 0.0) {
        count += 1;
        if !codes.contains(&value) {
            codes.push(value);
        }
        if codes.len() > MOST_CODES {
            return Vec::new();
        }
    }
    codes.sort_unstable_by(f64::total_cmp);
    let nearest = codes[codes.len() - 1];
    let above =
        |floor: f64| values.iter().copied().filter(|&value| value > floor).fold(f64::INFINITY, f64::min);
    let (next, own_share) = (above(nearest), count as f64 / values.len() as f64);
    // A pile of zeros, as of dry days, shows the floor of amounts. Among small counts it does not.
    let is_floor = share(values, |&value| value == 0.0) > 0.2 * (1.0 - own_share) && above(20.0).is_finite();
    // A premium that is earned on most policies is a real negative loss.
    let is_apart = own_share < 0.5 && next - nearest > 4.0 * (above(next) - next);
    let are_codes = count > codes.len() && (is_floor || is_apart);
    codes.retain(|_| are_codes);
    codes
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::testing::gp_draws;

    fn with(extra: &[f64]) -> Suspects {
        suspects(&[&gp_draws(500, 0.1, 1), extra].concat())
    }

    #[test]
    fn codes_stand_apart_at_either_end() {
        for code in [99.0, 999.9, f64::from(999.9f32), 9999.0, -9.99, -999.0, -32768.0, 1e20, 9.96921e36] {
            assert_eq!(with(&[code]).codes, [code]);
        }
        for codes in [[888.8, 999.9], [999.8, 999.9], [999.0, 999.9], [-9999.0, -9998.0], [9999.0, -999.0]] {
            assert_eq!(with(&codes).codes, codes);
        }
        assert_eq!(with(&[-1.0, -1.0]).codes, [-1.0]);
        assert_eq!(with(&[&[-0.1; 900][..], &[-2.0, 30.0], &[0.0; 500]].concat()).codes, [-2.0, -0.1]);
        assert_eq!(with(&[888.8, 888.8]).codes, [888.8]);
        assert_eq!(with(&[999.0; 9]), Suspects { codes: vec![999.0], ..Suspects::default() });
    }

    #[test]
    fn readings_are_no_codes() {
        let readings: [&[f64]; 7] =
            [&[99.9, 99.5], &[999.0, 999.0, 5000.0], &[1000.0], &[-1.0], &[-1.0, -0.5], &[1e8], &[888.0]];
        for extra in readings {
            assert_eq!(with(extra).codes, [], "{extra:?}");
        }
        let degrees: Vec<f64> = [-1, -1].into_iter().chain(0..30).map(f64::from).collect();
        for values in [degrees, gp_draws(500, 0.1, 1).iter().map(|x| 1e25 * x).collect(), vec![999.0]] {
            assert_eq!(suspects(&values).codes, []);
        }
    }
}
