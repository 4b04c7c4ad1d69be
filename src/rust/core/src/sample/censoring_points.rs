//! Where the limits and deductibles of rounded claims lie on the unrounded scale.
//!
//! A complete amount on a grid stands for its whole cell. A claim that is censored at 15 and is "at least 15" has then
//! only reached 14.5, and one that exceeds a deductible of 2 has passed 2.5.

use super::{Grid, Sample, LEAST_CELL};

/// A few amounts off the grid of the largest ones do not undo it, as long as this share of all amounts lies on it.
const LEAST_ON_GRID: f64 = 0.9;
/// The reading of censored amounts matters if it moves a probability by this many standard errors. A bias of that size
/// takes a 95% interval down to 92%.
const NOTABLE_SHIFT: f64 = 0.5;

/// The grid of the increasing `amounts`, or else that of their top quarter, which holds the tail that is fitted.
fn grid_of(amounts: &[f64]) -> Option<Grid> {
    let mut sample = Sample::new(amounts);
    let share =
        |grid: &Grid| amounts.iter().filter(|&&x| grid.holds(x)).count() as f64 / amounts.len() as f64;
    Grid::of(&mut sample, amounts.len() - 1)
        .or_else(|| Grid::of(&mut sample, amounts.len() / 4).filter(|grid| share(grid) >= LEAST_ON_GRID))
}

/// The number of the increasing `values` from `point` upwards.
pub fn count_from(values: &[f64], point: f64) -> f64 {
    (values.len() - values.partition_point(|&x| x < point)) as f64
}

/// Whether the product-limit estimate would change notably if the claims that are censored at a point of the `grid`
/// were taken to exceed it. They would then be at risk in its cell.
fn reading_matters(grid: Grid, complete: &[f64], censored: &[f64], deductibles: &[f64]) -> bool {
    let on_grid: Vec<f64> = censored.iter().copied().filter(|&amount| grid.holds(amount)).collect();
    let mut points: Vec<f64> = complete.iter().map(|&amount| grid.round(amount)).collect();
    points.dedup();
    let (mut shift, mut variance) = (0.0, 0.0);
    points.into_iter().any(|point| {
        let (low, high) = (point - 0.5 * grid.step, point + 0.5 * grid.step);
        let within = |values| count_from(values, low) - count_from(values, high);
        let at_risk = count_from(complete, low) + count_from(censored, low) - count_from(deductibles, low);
        let hazard_variance = within(complete) / at_risk.max(1.0).powi(2);
        (shift, variance) = (shift + hazard_variance * within(&on_grid), variance + hazard_variance);
        shift > NOTABLE_SHIFT * variance.sqrt()
    })
}

/// Moves the `censored` amounts and the `deductibles` to the unrounded scale, if the `complete` amounts lie on a grid.
/// All three are in increasing order, and stay so. Returns whether the data leave the meaning of a censored amount open.
///
/// A censored loss is at least its amount. But where the highest limit also ends the complete amounts, a loss that
/// equals its limit counts as complete, so the censored ones exceed theirs.
pub fn unround(complete: &[f64], censored: &mut [f64], deductibles: &mut [f64]) -> bool {
    let Some(grid) = grid_of(complete) else { return false };
    let highest = complete[complete.len() - 1];
    let shared = |values: &[f64]| count_from(values, highest) >= LEAST_CELL as f64;
    let exceeds = censored.last() == Some(&highest) && shared(complete) && shared(censored);
    let is_open = !exceeds && reading_matters(grid, complete, censored, deductibles);
    for amount in censored {
        *amount = if exceeds { grid.boundary(*amount) } else { grid.ceiling(*amount) - 0.5 * grid.step };
    }
    deductibles.iter_mut().for_each(|amount| *amount = grid.boundary(*amount));
    is_open
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_reading_is_open_once_it_moves_a_probability_by_half_a_standard_error() {
        let complete = [vec![0.0; 100], vec![1.0; 900]].concat();
        // The product-limit estimate of P(X > 0) is 0.9 unless the claims that are censored at 0 exceed it.
        let greenwood_error = (100.0_f64 / (1000.0 * 900.0)).sqrt();
        for (count, is_open) in [(48, false), (55, true)] {
            let exceeding = (900.0 + count as f64) / (1000.0 + count as f64);
            assert_eq!((exceeding / 0.9).ln() > 0.5 * greenwood_error, is_open);
            assert_eq!(unround(&complete, &mut vec![0.0; count], &mut []), is_open);
        }
    }

    #[test]
    fn a_tenth_of_the_amounts_may_lie_off_the_grid() {
        let step = |off_grid: usize| {
            let amount = |rank: usize| if rank < off_grid { 0.37 } else { (1 + rank / 10) as f64 };
            grid_of(&(0..100).map(amount).collect::<Vec<f64>>()).map(|grid| grid.step)
        };
        assert_eq!([step(10), step(11)], [Some(1.0), None]);
    }
}
