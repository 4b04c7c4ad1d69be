//! Values that are repeated more often than rounding or chance explains: a heap, and a cap on the largest values.
//!
//! Every method, its cautions and the screening of the data ask [`Maximum`] whether a sample is capped.

use super::Sample;
use std::ops::Range;

/// A heap holds this many times what the density just below it would put on one value. Rounding
/// alone gives about 1, and up to 3 where only one stretch of the values was rounded.
const HEAP_CONTRAST: f64 = 4.0;
/// The fewest values in a heap. Fewer are repeated by chance in data that were resampled.
const LEAST_HEAP: usize = 5;

/// Rounded values end in a cap if at least so many share the maximum, and at least half as many as
/// share the next value. A tail that went on would then have been seen to.
const LEAST_ROUNDED_CAP: usize = 20;

/// The fewest equal values that are taken as rounded. A pair may be chance, and as two exact
/// values it keeps the result continuous when one observation passes another.
pub const LEAST_CELL: usize = 3;

/// The largest values are equal if they lie within this share of the mean spacing at the top of the sample, as a limit
/// does after a change of currency. Even under a uniform law, three values do so by chance in one sample of 200.
const CAP_TOLERANCE: f64 = 0.1;
/// That spacing is taken over so many values below those that are nearly at the maximum.
const SPACING_DEPTH: usize = 100;
/// Values that are nearly equal must also span this many times less than as many values below them do. Otherwise a
/// density that grows without bound towards its end, as the chi-squared law's does at 0, would pass for a cap.
const BLUR_CONTRAST: f64 = 50.0;
/// Values are nearly at the maximum within this share of its distance from the mean.
const NEARLY: f64 = 1e-3;
/// The number of further distinct values that a repeated maximum must stand out from. Rounding would repeat them too.
const COMPARED_VALUES: usize = 5;

/// What the largest values say about an end to the losses.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Maximum {
    /// They show no limit.
    Open,
    /// So many share the maximum. That may be a limit, but it may also be chance.
    Repeated(usize),
    /// So many lie at a cap, such as a policy limit.
    Cap(usize),
}

impl Maximum {
    pub fn of(sample: &mut Sample) -> Self {
        let (most, mean) = (sample.threshold(0), sample.mean());
        if !Maximum::may_repeat(sample.largest(LEAST_CELL), mean) {
            return Maximum::Open;
        }
        let near = sample.count_from(most - NEARLY * (most - mean));
        let top = sample.largest(4 * near + SPACING_DEPTH);
        let depth = (near + SPACING_DEPTH).min(top.len()) - 1;
        let tolerance = (CAP_TOLERANCE * (most - top[depth]) / depth as f64).min(NEARLY * (most - mean));
        let (mut runs, mut from) = (Vec::new(), 0);
        while from < top.len() && runs.len() <= COMPARED_VALUES {
            // Spacings shrink with the rank.
            let floor = top[from] - tolerance.max(0.0) / (from + 1) as f64;
            runs.push(top[from..].partition_point(|&x| x >= floor));
            from += runs[runs.len() - 1];
        }
        let &[count, next, ..] = &runs[..] else { return Maximum::Open };
        if BLUR_CONTRAST * (most - top[count - 1]) > top[count - 1] - top[(2 * count).min(top.len()) - 1] {
            Maximum::Open
        } else if count > LEAST_HEAP && next < LEAST_CELL
            || count >= LEAST_ROUNDED_CAP && 2 * count >= next
            || heap_size(sample, 0..count) > 0
        {
            Maximum::Cap(count)
        } else if count >= LEAST_CELL && runs[1..].iter().all(|&run| count > 2 * run) {
            Maximum::Repeated(count)
        } else {
            Maximum::Open
        }
    }

    /// A quick test, from the `top` of a sample and its `mean`. Where it fails, the maximum is open.
    pub fn may_repeat(top: &[f64], mean: f64) -> bool {
        top.get(LEAST_CELL - 1).is_some_and(|&third| third >= top[0] - NEARLY * (top[0] - mean))
    }

    /// The number of values that share a maximum which is not open.
    pub fn count(self) -> usize {
        match self {
            Maximum::Open => 0,
            Maximum::Repeated(count) | Maximum::Cap(count) => count,
        }
    }
}

/// How many of a group of equal values, at the given positions from the top, are a heap.
///
/// One below the standard deviation of the number of values from it upwards is lost in that noise.
pub fn heap_size(sample: &mut Sample, group: Range<usize>) -> usize {
    let notable = |count: usize| count >= LEAST_HEAP && count * count > group.end;
    if !notable(group.len()) {
        return 0;
    }
    let top = sample.largest(group.end + group.len());
    let (value, below) = (top[group.start], &top[group.end..]);
    let usual = below.len() as f64 * (value - below[0]) / (value - below[below.len() - 1]);
    let surplus = group.len().saturating_sub((usual.round() as usize).max(1));
    if notable(surplus) && group.len() as f64 > HEAP_CONTRAST * usual {
        surplus
    } else {
        0
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::testing::gp_draws;

    fn maximum(data: &[f64]) -> Maximum {
        Maximum::of(&mut Sample::new(data))
    }

    /// The whole numbers below 1,000, and `copies` of 1,000 that lie `apart`.
    fn ending_in(copies: usize, apart: f64) -> Maximum {
        maximum(
            &(0..1000)
                .map(f64::from)
                .chain((0..copies).map(|at| 1e3 + apart * at as f64))
                .collect::<Vec<f64>>(),
        )
    }

    #[test]
    fn a_few_equal_maxima_may_be_chance_and_more_are_a_cap() {
        let found = [2, 3, 5, 6, 500].map(|copies| ending_in(copies, 0.0));
        assert_eq!(
            found,
            [Maximum::Open, Maximum::Repeated(3), Maximum::Repeated(5), Maximum::Cap(6), Maximum::Cap(500)]
        );
        assert_eq!([maximum(&[2.0; 30]), maximum(&[2.0])], [Maximum::Open; 2]);
    }

    #[test]
    fn a_cap_may_be_blurred_by_a_share_of_a_spacing() {
        assert_eq!([ending_in(6, 0.015), ending_in(6, 0.06)], [Maximum::Cap(6), Maximum::Open]);
        assert_eq!(ending_in(400, 1e-5), Maximum::Cap(400));
    }

    #[test]
    fn rounded_values_end_in_a_cap_only_if_the_last_cell_stands_out() {
        let cells = |counts: &[usize]| {
            maximum(
                &(0..)
                    .zip(counts)
                    .flat_map(|(cell, &count)| vec![-f64::from(cell); count])
                    .collect::<Vec<f64>>(),
            )
        };
        assert_eq!([cells(&[20, 40, 200]), cells(&[19, 30, 200])], [Maximum::Cap(20), Maximum::Open]);
        assert_eq!(
            [cells(&[20, 41, 200]), cells(&[16, 3, 3, 3, 3, 3, 3, 200])],
            [Maximum::Open, Maximum::Cap(16)]
        );
        assert_eq!(cells(&[4, 1, 1, 1, 1, 2, 200]), Maximum::Open);
        assert_eq!(cells(&[4, 1, 1, 1, 1, 1, 200]), Maximum::Repeated(4));
    }

    #[test]
    fn a_dense_end_is_no_cap_however_large_the_sample() {
        for n in [30, 1000, 100_000] {
            let flagged =
                |gamma| (0..100).filter(move |&seed| maximum(&gp_draws(n, gamma, seed)) != Maximum::Open);
            assert!(flagged(-1.0).count() <= 2 && flagged(-2.0).count() <= 5, "{n}");
        }
    }
}
