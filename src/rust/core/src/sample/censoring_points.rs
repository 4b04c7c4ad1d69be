//! Where the limits and deductibles of rounded claims lie on the unrounded scale.
//!
//! A complete amount on a grid stands for its whole cell. A claim that is censored at 15 and is "at least 15" has then
//! only reached 14.5, and one that exceeds a deductible of 2 has passed 2.5.

use super::{Grid, Sample, LEAST_CELL};
use crate::numerics::sort::sort_interruptibly;
use std::f64::consts::{LN_2, SQRT_2};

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

/// The complete amounts, the censored ones and the deductibles, each in increasing order, and the grid of the first.
struct Rounded<'a> {
    grid: Grid,
    complete: &'a [f64],
    censored: &'a [f64],
    deductibles: &'a [f64],
}

/// Where in its cell a censored loss was last seen.
#[derive(Clone, Copy, PartialEq)]
enum Reading {
    AtLeast,
    /// The losses were censored first and rounded afterwards.
    Midway,
    MoreThan,
}

impl Rounded<'_> {
    /// How many of the increasing `values` lie in the cell of `point`.
    fn within(&self, values: &[f64], point: f64) -> f64 {
        count_from(values, point - 0.5 * self.grid.step) - count_from(values, point + 0.5 * self.grid.step)
    }

    /// The claims that reach the cell of `point`.
    fn at_risk(&self, point: f64) -> f64 {
        let from = |values| count_from(values, point - 0.5 * self.grid.step);
        (from(self.complete) + from(self.censored) - from(self.deductibles)).max(1.0)
    }

    /// Whether the product-limit estimate would change notably if the claims that are censored at a point of the grid
    /// were at risk in its cell.
    fn reading_matters(&self) -> bool {
        let on_grid: Vec<f64> =
            self.censored.iter().copied().filter(|&amount| self.grid.holds(amount)).collect();
        let mut points: Vec<f64> = self.complete.iter().map(|&amount| self.grid.round(amount)).collect();
        points.dedup();
        let (mut shift, mut variance) = (0.0, 0.0);
        points.into_iter().any(|point| {
            let hazard_variance = self.within(self.complete, point) / self.at_risk(point).powi(2);
            (shift, variance) =
                (shift + hazard_variance * self.within(&on_grid, point), variance + hazard_variance);
            shift > NOTABLE_SHIFT * variance.sqrt()
        })
    }

    /// The likeliest reading, and whether the data settle it.
    ///
    /// A censored loss is at least its amount, unless the highest limit also ends the complete amounts. Their number in
    /// its cell then tells the other two readings apart: against the cell below, they fill all of it or half.
    fn reading(&self) -> (Reading, bool) {
        let highest = self.complete[self.complete.len() - 1];
        let shared = |values: &[f64]| count_from(values, highest) >= LEAST_CELL as f64;
        if !(self.censored.last() == Some(&highest) && shared(self.complete) && shared(self.censored)) {
            return (Reading::AtLeast, false);
        }
        let [(top, top_count), (below, below_count)] = [highest, highest - self.grid.step].map(|point| {
            let count = self.within(self.complete, point);
            (-(-count / self.at_risk(point)).ln_1p(), count)
        });
        // On the log scale, this is 0 halfway between half a cell and a whole one. Below −ln 2 it suits neither.
        let fullness = (SQRT_2 * top / below).ln();
        let error = (1.0 / top_count + 1.0 / below_count).sqrt();
        (
            if fullness < 0.0 { Reading::Midway } else { Reading::MoreThan },
            fullness.abs() > error && fullness > -LN_2,
        )
    }
}

/// Moves the `censored` amounts and the `deductibles` to the unrounded scale, if the `complete` amounts lie on a grid.
/// All three are in increasing order, and stay so. Returns whether the data leave the meaning of a censored amount open.
pub fn unround(complete: &[f64], censored: &mut [f64], deductibles: &mut [f64]) -> bool {
    let Some(grid) = grid_of(complete) else { return false };
    let claims = Rounded { grid, complete, censored, deductibles };
    let (reading, settled) = claims.reading();
    let is_open = !settled && claims.reading_matters();
    for (rank, amount) in censored.iter_mut().enumerate() {
        // To be at risk in half a cell is, on average, to be at risk in every other one.
        let passed = reading == Reading::MoreThan || reading == Reading::Midway && rank % 2 == 1;
        *amount = if passed { grid.boundary(*amount) } else { grid.ceiling(*amount) - 0.5 * grid.step };
    }
    sort_interruptibly(censored, &f64::total_cmp);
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
