//! Values that are probably not losses: totals, unadjusted stock splits, policy limits and codes for a missing value.

use super::{run_lengths, share};
use crate::numerics::sort::largest_positions;
use crate::numerics::vector::{range, sum_about};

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
/// A code lies at least this share of its size away from every other value. A reading of 99.9 next to 99.8 does not.
const CODE_DISTANCE: f64 = 0.2;

/// The positions of suspect values, and a likely code for a missing one.
#[derive(Debug, Default, PartialEq)]
pub struct Suspects {
    pub total: Vec<usize>,
    pub splits: Vec<usize>,
    pub capped: Vec<usize>,
    pub code: Option<f64>,
}

/// The suspects among finite losses, of which there must be at least one.
pub fn suspects(values: &[f64]) -> Suspects {
    let (positions, top) = largest(values);
    let least = range(values).0;
    let are_returns = least < 0.0 && top.get(MOST_SPLITS).is_some_and(|&value| value < LARGEST_USUAL_RETURN);
    let code = [top[0], least.min(0.0)].into_iter().find(|&value| is_code(value, values, top[0]));
    let capped = is_capped(&top) && code != Some(top[0]);
    Suspects {
        total: positions[..usize::from(is_total(&top, sum_about(values, 0.0)))].to_vec(),
        splits: positions[..if are_returns { split_count(&top) } else { 0 }].to_vec(),
        capped: if capped {
            (0..values.len()).filter(|&at| values[at] == top[0]).collect()
        } else {
            Vec::new()
        },
        code,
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

/// Whether the largest value is repeated far more than those below it, which rounding would repeat as well.
fn is_capped(top: &[f64]) -> bool {
    top.len() >= 10 && top[0] == top[2] && {
        let runs = run_lengths(top);
        runs.iter().skip(1).take(5).all(|&run| runs[0] > 2.0 * run)
    }
}

/// Whether the largest or the least of the `values`, `end`, stands apart from them and is written as codes are.
fn is_code(end: f64, values: &[f64], greatest: f64) -> bool {
    let size = end.abs();
    let nines = [1.0, 10.0, 100.0, 1000.0].into_iter().any(|shift| {
        let next = size * shift + 1.0;
        size > 9.0 && next > 99.0 && (next - 10f64.powf(next.log10().round())).abs() < 0.01
    });
    let negative_whole = end < 0.0 && end.fract() == 0.0;
    if !(nines || negative_whole || OTHER_CODES.contains(&size) || size >= LEAST_FILL_VALUE) {
        return false;
    }
    let others = || values.iter().copied().filter(|&value| value != end);
    let distance = others().map(|value| (value - end).abs()).fold(f64::INFINITY, f64::min);
    if distance.is_infinite() || distance < CODE_DISTANCE * size {
        return false;
    }
    if size >= LEAST_FILL_VALUE {
        return distance > 0.999 * size;
    }
    // Amounts that cannot be negative may use any negative number, such as -1. Small counts may really have it.
    let is_only_negative = || {
        let count = share(values, |&value| value == end) * values.len() as f64;
        let are_amounts = greatest > 20.0 || greatest.fract() != 0.0;
        are_amounts && count > 1.5 && count < values.len() as f64 / 2.0 && others().all(|value| value >= 0.0)
    };
    nines || OTHER_CODES.contains(&size) || is_only_negative()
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
            assert_eq!(with(&[code]).code, Some(code));
        }
        assert_eq!(with(&[-1.0, -1.0]).code, Some(-1.0));
        assert_eq!(with(&[999.0; 9]), Suspects { code: Some(999.0), ..Suspects::default() });
    }

    #[test]
    fn readings_are_no_codes() {
        for extra in
            [&[99.9, 99.8][..], &[999.0, 999.0, 5000.0], &[1000.0], &[-1.0], &[-1.0, -1.0, -0.5], &[1e8]]
        {
            assert_eq!(with(extra).code, None, "{extra:?}");
        }
        assert_eq!(suspects(&[-1.0, -1.0, 0.0, 1.0, 2.0, 0.0, 3.0]).code, None);
        assert_eq!(
            suspects(&gp_draws(500, 0.1, 1).iter().map(|x| 1e25 * x).collect::<Vec<f64>>()).code,
            None
        );
        assert_eq!(suspects(&[999.0]), Suspects::default());
    }
}
