//! Ties in the tail: which values count as equal, and which equal values are a heap.
//!
//! A flat-rate settlement puts many claims on one amount. They say nothing about the amounts around
//! it, so the law keeps them as an atom and the index is fitted to the rest.

use crate::sample::{heap_size, Exceedances, Sample};
use std::ops::Range;

/// Values are equal if they differ by less than this share of a typical spacing at their rank.
/// That takes in the errors of floating-point arithmetic on rounded data.
const TIE_TOLERANCE: f64 = 1e-3;
/// An atom of the law above the threshold.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Heap {
    /// Its distance above the threshold.
    pub excess: f64,
    pub count: usize,
}

fn tolerance(excesses: &[f64], position: usize) -> f64 {
    TIE_TOLERANCE * excesses[position] / (position + 1) as f64
}

/// The positions around `position` whose decreasing `excesses` equal the one there.
pub fn tie_group(excesses: &[f64], position: usize) -> Range<usize> {
    let (value, tolerance) = (excesses[position], tolerance(excesses, position));
    excesses.partition_point(|&y| y > value + tolerance)
        ..excesses.partition_point(|&y| y >= value - tolerance)
}

/// The exceedances, sorted by what they tell.
pub struct Split {
    /// The decreasing excesses over the threshold, without the heaps.
    pub excesses: Vec<f64>,
    /// From the top down.
    pub heaps: Vec<Heap>,
}

impl Split {
    /// The `at_cap` largest values count as equal.
    pub fn new(sample: &mut Sample, tail: Exceedances, at_cap: usize) -> Self {
        let mut all: Vec<f64> = sample.largest(tail.count).iter().map(|x| x - tail.threshold).collect();
        let most = all[0];
        all.iter_mut().take(at_cap).for_each(|excess| *excess = most);
        let mut start = tie_group(&all, 0).end;
        let mut split = Split { excesses: all[..start].to_vec(), heaps: Vec::new() };
        while start < all.len() {
            let floor = all[start] - tolerance(&all, start);
            let end = start + all[start..].iter().take_while(|&&y| y >= floor).count().max(1);
            let surplus = heap_size(sample, start..end);
            if surplus > 0 {
                split.heaps.push(Heap { excess: all[start], count: surplus });
            }
            split.excesses.extend_from_slice(&all[start + surplus..end]);
            start = end;
        }
        split
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::testing::gp_draws;

    fn split(data: &[f64], k: usize) -> Split {
        let mut sample = Sample::new(data);
        let tail = sample.exceedances(k);
        Split::new(&mut sample, tail, 0)
    }

    /// The whole numbers below 1,000, with `copies` in all of the one that has `above` over it.
    fn repeated(above: usize, copies: usize) -> Vec<f64> {
        (0..1000).chain(std::iter::repeat_n(999 - above, copies - 1)).map(|value| value as f64).collect()
    }

    #[test]
    fn a_heap_leaves_the_other_values_as_they_were() {
        let Split { excesses: rest, heaps } = split(&repeated(100, 61), 360);
        assert_eq!(heaps, [Heap { excess: 200.0, count: 60 }]);
        assert_eq!(rest, (1..=300).rev().map(f64::from).collect::<Vec<_>>());
    }

    #[test]
    fn a_heap_must_stand_out_from_chance_and_from_the_noise_of_its_rank() {
        let found = |above, copies| split(&repeated(above, copies), 400).heaps.len();
        assert_eq!([found(1, 5), found(1, 6)], [0, 1]);
        assert_eq!([found(210, 16), found(210, 17)], [0, 1]);
    }

    #[test]
    fn rounding_makes_no_heaps() {
        for grid in [0.05, 0.5, 1.5] {
            let data: Vec<f64> = gp_draws(5000, 0.1, 1).iter().map(|x| (x / grid).round() * grid).collect();
            assert_eq!(split(&data, 2000).heaps, []);
        }
        let stretch = |value: i32| if (value - 800).abs() <= 30 { 800.0 } else { f64::from(value) };
        assert_eq!(split(&(0..1000).map(stretch).collect::<Vec<_>>(), 400).heaps, []);
    }

    #[test]
    fn a_heap_among_rounded_values_leaves_its_cell_filled() {
        let cells = |heap: usize| -> Vec<f64> {
            (0..2000).map(|index| f64::from(index / 10)).chain(std::iter::repeat_n(190.0, heap)).collect()
        };
        assert_eq!(split(&cells(30), 530).heaps, []);
        assert_eq!(split(&cells(40), 540).heaps, [Heap { excess: 40.5, count: 40 }]);
    }

    #[test]
    fn values_that_differ_by_rounding_errors_are_equal() {
        assert_eq!(tie_group(&[9.0, 0.1 + 0.2, 0.3, 0.7 - 0.4, 0.299], 2), 1..4);
        let mut data = repeated(100, 61);
        (0..).zip(&mut data[1000..]).for_each(|(step, value)| *value += f64::from(step) * 1e-12);
        assert_eq!(split(&data, 360).heaps[0].count, 60);
    }
}
