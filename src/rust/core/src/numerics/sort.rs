//! Sorting that can be interrupted.

use crate::runtime::checkpoint;
use std::cmp::Ordering;

/// Sorts in pieces that are short enough for an interrupt to be felt.
pub fn sort_interruptibly<T>(items: &mut [T], order: &impl Fn(&T, &T) -> Ordering) {
    if items.len() <= 1 << 21 {
        return items.sort_unstable_by(order);
    }
    checkpoint();
    let (before, _, after) = items.select_nth_unstable_by(items.len() / 2, order);
    sort_interruptibly(before, order);
    sort_interruptibly(after, order);
}

/// The positions of the `count` largest values, from the largest down, in one pass and without a copy.
pub fn largest_positions(values: &[f64], count: usize) -> Vec<usize> {
    let (mut kept, mut least) = (Vec::<usize>::with_capacity(4 * count), f64::NEG_INFINITY);
    let order = |a: &usize, b: &usize| values[*b].total_cmp(&values[*a]).then(a.cmp(b));
    for (position, &value) in values.iter().enumerate() {
        if value > least {
            kept.push(position);
            if kept.len() == 4 * count {
                least = values[*kept.select_nth_unstable_by(count - 1, order).1];
                kept.truncate(count);
            }
        }
    }
    kept.sort_unstable_by(order);
    kept.truncate(count);
    kept
}

/// The `values` in rising order.
pub fn sorted(values: &[f64]) -> Vec<f64> {
    let mut sorted = values.to_vec();
    sort_interruptibly(&mut sorted, &f64::total_cmp);
    sorted
}

/// The share of the `values` below each, with half of those that equal it.
pub fn ranks(values: &[f64]) -> Vec<f64> {
    let mut pairs: Vec<(f64, usize)> = values.iter().copied().zip(0..).collect();
    sort_interruptibly(&mut pairs, &|a, b| a.0.total_cmp(&b.0));
    let (mut ranks, mut start) = (vec![0.0; values.len()], 0);
    for end in (1..=pairs.len()).filter(|&end| pairs.get(end).map(|it| it.0) != Some(pairs[end - 1].0)) {
        pairs[start..end].iter().for_each(|it| ranks[it.1] = (start + end) as f64 / (2 * pairs.len()) as f64);
        start = end;
    }
    ranks
}
