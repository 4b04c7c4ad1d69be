//! What the times of a series say about its rows: whether they repeat, whether their step changes, and their order.
//!
//! Times are in years if their unit is known.

use super::coverage::{is_grid, DAY};
use super::{distinct, gaps_of, run_lengths, share};
use crate::dependence::is_sorted;
use crate::numerics::sort::sort_interruptibly;
use crate::numerics::summary::{mean, quantile, variance};
use crate::random::Seed;

/// A grid may have this share of its rows twice, as an hourly one has when the clocks go back.
const STRAY_REPEATS: f64 = 2e-4;
/// The fewest repeated times that can show a pattern.
const LEAST_REPEATS: usize = 10;
/// Months and years that typically label more rows than this are those of events, however even their numbers are.
const MOST_POOLED: f64 = 5.0;

/// Values are ranked if at most this share of their moves go the other way. A river still rises on more of its days.
const RANKED_SHARE: f64 = 0.03;

/// A step is read from this many gaps in a row, at this many places.
const STEP_WINDOW: usize = 20;
/// The share of those gaps that must be alike. Trading days have four in five, less their holidays.
const STEADY_SHARE: f64 = 0.7;
/// Steps differ if their ratio is above this. Months of 28 and 31 days do not.
const STEP_RATIO: f64 = 1.25;

fn sorted_pairs(times: &[f64], values: &[f64]) -> Vec<(f64, f64, usize)> {
    let mut rows: Vec<(f64, f64, usize)> = (0..times.len()).map(|at| (times[at], values[at], at)).collect();
    sort_interruptibly(&mut rows, &|a, b| a.0.total_cmp(&b.0).then(a.1.total_cmp(&b.1)).then(a.2.cmp(&b.2)));
    rows
}

/// The positions of the rows in time order. The rows of one time get a fixed shuffle of their order by size, so the
/// result has no trace of the order in which they came.
pub fn canonical_order(times: &[f64], values: &[f64]) -> Vec<usize> {
    let rows = sorted_pairs(times, values).into_iter().enumerate();
    let mut keyed: Vec<(f64, u64, usize)> =
        rows.map(|(rank, row)| (row.0, Seed(0).child(rank).0, row.2)).collect();
    sort_interruptibly(&mut keyed, &|a, b| a.0.total_cmp(&b.0).then(a.1.cmp(&b.1)));
    keyed.into_iter().map(|row| row.2).collect()
}

/// Whether rows that are labelled with their year or month may be in time order within it, as daily values would be.
/// That needs `periods` that follow each other, and values that are not ranked by size within them.
pub fn may_be_in_order(periods: &[f64], values: &[f64]) -> bool {
    let steps = gaps_of(periods);
    let moves: Vec<f64> =
        gaps_of(values).into_iter().zip(&steps).filter(|m| *m.1 == 0.0).map(|m| m.0).collect();
    let (up, down) = (share(&moves, |&step| step > 0.0), share(&moves, |&step| step < 0.0));
    is_sorted(periods) && up.min(down) > RANKED_SHARE * (up + down)
}

/// Whether times repeat as those of copied rows or of pooled series do, and not by chance, as those of events do.
pub fn has_systematic_repeats(times: &[f64], values: &[f64]) -> bool {
    let rows = sorted_pairs(times, values);
    let (times, values): (Vec<f64>, Vec<f64>) = rows.iter().map(|row| (row.0, row.1)).unzip();
    let counts = run_lengths(&times);
    let n = times.len();
    if counts.len() < 2 || ((n - counts.len()) as f64) <= STRAY_REPEATS * n as f64 {
        return false;
    }
    // Equal amounts on one date are compared with those that an arbitrary pairing of dates and amounts gives.
    let copies = |values: &[f64]| {
        let pairs: Vec<(f64, f64)> = sorted_pairs(&times, values).iter().map(|row| (row.0, row.1)).collect();
        n - run_lengths(&pairs).len()
    };
    let shuffled: Vec<f64> = canonical_order(&vec![0.0; n], &values).iter().map(|&at| values[at]).collect();
    if copies(&values) > (LEAST_REPEATS + 3 * copies(&shuffled)).max(n / 100) {
        return true;
    }
    if quantile(&gaps_of(&distinct(&times)), 0.5) > 27.0 * DAY && quantile(&counts, 0.5) > MOST_POOLED {
        return false;
    }
    // Under a Poisson law, a repeated time has the count of the next one in at most a third of the cases, and the
    // counts have a variance of at least their mean less one.
    let repeated: Vec<&[f64]> = counts.windows(2).filter(|pair| pair[0] > 1.0).collect();
    let are_even = || {
        share(&repeated, |pair| pair[0] == pair[1]) > 2.0 / 3.0
            || counts.len() >= 3 * LEAST_REPEATS && variance(&counts) < (mean(&counts) - 1.0) / 3.0
    };
    repeated.len() >= LEAST_REPEATS && are_even() || is_grid(&times)
}

/// The shortest and the longest step, if the sorted `times` are steady in places but not at one step.
pub fn changed_step(times: &[f64]) -> Option<[f64; 2]> {
    let gaps = gaps_of(times);
    if gaps.len() < 2 * STEP_WINDOW || gaps.contains(&0.0) {
        return None;
    }
    // A short stretch of fine steps has many rows, and a long stretch of coarse ones has much time.
    let (first, span) = (times[0], times[gaps.len()] - times[0]);
    let places = (0..STEP_WINDOW).map(|place| (place as f64 + 0.5) / STEP_WINDOW as f64).flat_map(|place| {
        [(place * gaps.len() as f64) as usize, times.partition_point(|&time| time < first + place * span)]
    });
    let steps = places.filter_map(|middle| {
        let start = middle.saturating_sub(STEP_WINDOW / 2).min(gaps.len() - STEP_WINDOW);
        let window = &gaps[start..start + STEP_WINDOW];
        let step = quantile(window, 0.5);
        (share(window, |&gap| (gap / step).max(step / gap) < STEP_RATIO) >= STEADY_SHARE).then_some(step)
    });
    let (shortest, longest) =
        steps.fold((f64::INFINITY, 0.0), |(low, high), step| (step.min(low), step.max(high)));
    (longest > STEP_RATIO * shortest).then_some([shortest, longest])
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::testing::gp_draws;

    /// The days of `n` random events that come at `rate` a day.
    fn event_days(n: usize, rate: f64, seed: u64) -> Vec<f64> {
        let mut time = 0.0;
        let days = gp_draws(n, 0.0, seed).into_iter().map(|gap| {
            time += gap / rate;
            time.floor() * DAY
        });
        days.collect()
    }

    #[test]
    fn random_events_raise_no_doubt() {
        for seed in 0..300 {
            let (n, rate) =
                ([60, 300, 2000][seed as usize % 3], [0.02, 0.3, 1.0, 1.6, 20.0][seed as usize % 5]);
            let times = event_days(n, rate, seed);
            let amounts: Vec<f64> = gp_draws(n, 0.3, seed + 1000).iter().map(|x| (5.0 * x).round()).collect();
            assert!(!has_systematic_repeats(&times, &amounts), "seed {seed}");
            assert_eq!(changed_step(&distinct(&times)), None, "seed {seed}");
        }
    }

    #[test]
    fn copies_and_pooled_series_are_found() {
        let days = |range: std::ops::Range<i32>| range.map(|day| f64::from(day) * DAY).collect::<Vec<f64>>();
        for times in [[days(0..900), days(0..900)].concat(), [days(0..900), days(895..1800)].concat()] {
            assert!(has_systematic_repeats(&times, &gp_draws(times.len(), 0.1, 1)));
        }
        let (times, amounts) = (event_days(1000, 0.5, 1), gp_draws(1000, 0.3, 2));
        assert!(has_systematic_repeats(
            &[&times, &times[..50]].concat(),
            &[&amounts, &amounts[..50]].concat()
        ));
    }

    #[test]
    fn the_order_within_a_time_leaves_no_trace() {
        let (mut times, mut values) = (event_days(500, 20.0, 1), gp_draws(500, 0.3, 2));
        let ordered = |times: &[f64], values: &[f64]| -> Vec<(f64, f64)> {
            canonical_order(times, values).iter().map(|&at| (times[at], values[at])).collect()
        };
        let rows = ordered(&times, &values);
        times.reverse();
        values.reverse();
        assert_eq!(ordered(&times, &values), rows);
        assert!(rows.windows(2).all(|pair| pair[0].0 <= pair[1].0));
        assert!(
            (share(&rows.windows(2).collect::<Vec<_>>(), |pair| pair[0].1 < pair[1].1) - 0.5).abs() < 0.06
        );
    }
}
