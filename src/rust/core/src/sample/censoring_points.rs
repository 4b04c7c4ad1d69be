//! Where the limits and deductibles of rounded claims lie on the unrounded scale.
//!
//! A complete amount on a grid stands for its whole cell. A claim that is censored at 15 and is "at least 15" has then
//! only reached 14.5, and one that exceeds a deductible of 2 has passed 2.5.

use super::{Grid, Sample};

/// Another reading replaces the documented one only if it at least halves the deviance, and lowers it by this much. That
/// is a departure of three standard errors.
const CLEAR_GAIN: f64 = 9.0;

/// What a censored amount c says of the loss.
#[derive(Clone, Copy, Debug, PartialEq)]
enum Reading {
    /// The rounded loss is at least c, as the help page says.
    AtLeast,
    /// The loss was censored before it was rounded, so c is exact.
    Exact,
    /// The rounded loss exceeds c, as the survival package has it.
    MoreThan,
}

impl Reading {
    /// The deviance between the chance of ending in each cell that has censored claims, and in the cell before it. Under
    /// the right reading the two are alike, while a wrong one leaves a dip or a bump at every limit.
    fn deviance(self, grid: Grid, complete: &[f64], censored: &[f64], deductibles: &[f64]) -> f64 {
        let count = |values: &[f64], from: f64| (values.len() - values.partition_point(|&x| x < from)) as f64;
        let lost = match self {
            Reading::AtLeast => 1.0,
            Reading::Exact => 0.5,
            Reading::MoreThan => 0.0,
        };
        // The claims that end in the cell around `point`, and those at risk there.
        let cell = |point: f64| {
            let (low, high) = (point - 0.5 * grid.step, point + 0.5 * grid.step);
            let within = |values| count(values, low) - count(values, high);
            let entered = count(complete, low) + count(censored, low) - count(deductibles, low);
            (within(complete), (entered - lost * within(censored)).max(within(complete)))
        };
        let log_likelihood = |(ends, at_risk): (f64, f64)| {
            [ends, at_risk - ends]
                .iter()
                .filter(|&&part| part > 0.0)
                .map(|part| part * (part / at_risk).ln())
                .sum::<f64>()
        };
        let mut points: Vec<f64> = censored.iter().map(|&amount| grid.round(amount)).collect();
        points.dedup();
        let contrast = |&point: &f64| {
            let (own, before) = (cell(point), cell(point - grid.step));
            log_likelihood(own) + log_likelihood(before)
                - log_likelihood((own.0 + before.0, own.1 + before.1))
        };
        2.0 * points.iter().map(contrast).sum::<f64>()
    }
}

/// Moves the `censored` amounts and the `deductibles` to the unrounded scale, if the `complete` amounts lie on a grid.
/// All three are in increasing order, and stay so.
pub fn unround(complete: &[f64], censored: &mut [f64], deductibles: &mut [f64]) {
    let Some(grid) = Grid::of(&mut Sample::new(complete), complete.len() - 1) else { return };
    let deviance = |reading: Reading| reading.deviance(grid, complete, censored, deductibles);
    let [documented, exact, more] = [Reading::AtLeast, Reading::Exact, Reading::MoreThan].map(deviance);
    let reading = match exact.min(more) {
        best if best > (0.5 * documented).min(documented - CLEAR_GAIN) => Reading::AtLeast,
        _ if exact < more => Reading::Exact,
        _ => Reading::MoreThan,
    };
    for (position, amount) in censored.iter_mut().enumerate() {
        *amount = match reading {
            Reading::AtLeast => grid.ceiling(*amount) - 0.5 * grid.step,
            // These claims were at risk for half of their cell, so half of them count as at risk in all of it.
            Reading::Exact => grid.round(*amount) + [-0.5, 0.5][position % 2] * grid.step,
            Reading::MoreThan => grid.boundary(*amount),
        };
    }
    censored.sort_unstable_by(f64::total_cmp);
    deductibles.iter_mut().for_each(|amount| *amount = grid.boundary(*amount));
}
