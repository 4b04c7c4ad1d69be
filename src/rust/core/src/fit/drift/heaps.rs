//! Ties in the tail: which values count as equal, and which equal values are a heap.
//!
//! A flat-rate settlement or a policy limit puts many claims on one amount. They say nothing about
//! the amounts around it, so the law keeps them as an atom and the index is fitted to the rest.

use crate::sample::{Exceedances, Sample};
use std::ops::Range;

/// Values are equal if they differ by less than this share of a typical spacing at their rank.
/// That takes in the errors of floating-point arithmetic on rounded data.
const TIE_TOLERANCE: f64 = 1e-3;
/// A heap holds this many times what the density just below it would put on one value. Rounding
/// alone gives about 1, and up to 3 where only one stretch of the values was rounded.
const HEAP_CONTRAST: f64 = 4.0;
/// The fewest values in a heap. Fewer are repeated by chance in data that were resampled.
const LEAST_HEAP: usize = 5;

/// An atom of the law above the threshold.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Heap {
    /// Its distance above the threshold.
    pub excess: f64,
    pub count: usize,
}

/// The positions around `position` whose decreasing `excesses` equal the one there.
pub fn tie_group(excesses: &[f64], position: usize) -> Range<usize> {
    let value = excesses[position];
    let tolerance = TIE_TOLERANCE * value / (position + 1) as f64;
    excesses.partition_point(|&y| y > value + tolerance)
        ..excesses.partition_point(|&y| y >= value - tolerance)
}

/// The decreasing excesses over the threshold without their heaps, and the heaps from the top down.
pub fn split_heaps(sample: &mut Sample, tail: Exceedances) -> (Vec<f64>, Vec<Heap>) {
    let excesses: Vec<f64> = sample.largest(tail.count).iter().map(|x| x - tail.threshold).collect();
    let (mut rest, mut heaps, mut start) = (Vec::with_capacity(tail.count), Vec::new(), 0);
    while start < tail.count {
        let value = excesses[start];
        let floor = value - TIE_TOLERANCE * value / (start + 1) as f64;
        let size = excesses[start..].iter().take_while(|&&y| y >= floor).count().max(1);
        let surplus = surplus(sample, start..start + size);
        if surplus > 0 {
            heaps.push(Heap { excess: value, count: surplus });
        }
        rest.extend_from_slice(&excesses[start + surplus..start + size]);
        start += size;
    }
    (rest, heaps)
}

/// How many of a group of equal values, at the given positions from the top, are a heap.
///
/// One below the standard deviation of the number of values from it upwards is lost in that noise.
fn surplus(sample: &mut Sample, group: Range<usize>) -> usize {
    let notable = |count: usize| count >= LEAST_HEAP && count * count > group.end;
    if !notable(group.len()) {
        return 0;
    }
    let top = sample.largest(group.end + group.len());
    let (value, below) = (top[group.start], &top[group.end..]);
    let usual = below.len() as f64 * (value - below[0]) / (value - below[below.len() - 1]);
    let surplus = group.len().saturating_sub((usual.round() as usize).max(1));
    if notable(surplus) && group.len() as f64 > HEAP_CONTRAST * usual { surplus } else { 0 }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::testing::gp_draws;

    fn split(data: &[f64], k: usize) -> (Vec<f64>, Vec<Heap>) {
        let mut sample = Sample::new(data);
        let tail = sample.exceedances(k);
        split_heaps(&mut sample, tail)
    }

    /// The whole numbers below 1,000, with `copies` in all of the one that has `above` over it.
    fn repeated(above: usize, copies: usize) -> Vec<f64> {
        (0..1000).chain(std::iter::repeat_n(999 - above, copies - 1)).map(|value| value as f64).collect()
    }

    #[test]
    fn a_heap_leaves_the_other_values_as_they_were() {
        let (rest, heaps) = split(&repeated(100, 61), 360);
        assert_eq!(heaps, [Heap { excess: 200.0, count: 60 }]);
        assert_eq!(rest, (1..=300).rev().map(f64::from).collect::<Vec<_>>());
    }

    #[test]
    fn a_heap_must_stand_out_from_chance_and_from_the_noise_of_its_rank() {
        let found = |above, copies| split(&repeated(above, copies), 400).1.len();
        assert_eq!([found(0, 5), found(0, 6)], [0, 1]);
        assert_eq!([found(210, 16), found(210, 17)], [0, 1]);
    }

    #[test]
    fn rounding_makes_no_heaps() {
        for grid in [0.05, 0.5, 1.5] {
            let data: Vec<f64> = gp_draws(5000, 0.1, 1).iter().map(|x| (x / grid).round() * grid).collect();
            assert_eq!(split(&data, 2000).1, []);
        }
        let stretch = |value: i32| if (value - 800).abs() <= 30 { 800.0 } else { f64::from(value) };
        assert_eq!(split(&(0..1000).map(stretch).collect::<Vec<_>>(), 400).1, []);
    }

    #[test]
    fn a_heap_among_rounded_values_leaves_its_cell_filled() {
        let cells = |heap: usize| -> Vec<f64> {
            (0..2000).map(|index| f64::from(index / 10)).chain(std::iter::repeat_n(190.0, heap)).collect()
        };
        assert_eq!(split(&cells(30), 530).1, []);
        assert_eq!(split(&cells(40), 540).1, [Heap { excess: 40.5, count: 40 }]);
    }

    #[test]
    fn values_that_differ_by_rounding_errors_are_equal() {
        assert_eq!(tie_group(&[9.0, 0.1 + 0.2, 0.3, 0.7 - 0.4, 0.299], 2), 1..4);
        let mut data = repeated(100, 61);
        (0..).zip(&mut data[1000..]).for_each(|(step, value)| *value += f64::from(step) * 1e-12);
        assert_eq!(split(&data, 360).1[0].count, 60);
    }
}
