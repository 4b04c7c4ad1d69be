//! The measure of each case's censored law: that of max(ε, floor), for the case's own floor.

use super::{Basis, Case};
use crate::fit::Tail;
use crate::measure::at_level::AtLevel;
use crate::outcome::{Estimate, Status};
use crate::request::{Request, Row};
use crate::tail_form::TailForm;

/// The share of a margin over which a measure's response to its floor is taken.
const NUDGE: f64 = 0.1;

/// The estimates of the `targets` for each of `ks`, with k varying fastest.
pub fn estimates(request: &Request, tail: &mut Tail, ks: &[usize], targets: &[AtLevel]) -> Vec<Estimate> {
    if let TailForm::Posterior(_) = request.tail_form() {
        return request.quantities(tail, ks, targets);
    }
    let data = tail.sample.data();
    let of_target = |target: &AtLevel| {
        let floored: Vec<f64> = data.iter().map(|value| value.max(target.floor)).collect();
        request.estimates(&mut Tail::new(&floored), ks, &[target.prob])
    };
    targets.iter().flat_map(of_target).collect()
}

/// The `rows` of the basis's targets, with the error of each case's fit added to their intervals.
///
/// That error moves the floor against the residuals. Where a case seldom passes its floor, the measure's
/// excess over it then changes by a factor, so the two errors add in quadrature on the log scale. Neither
/// limit goes beyond the one with both errors at their margins.
pub(super) fn widened(request: &Request, basis: &Basis, cases: &[Case], mut rows: Vec<Row>) -> Vec<Row> {
    let (width, levels) = (rows.len() / basis.targets.len(), basis.targets.len() / cases.len());
    let mut tail = Tail::new(basis.sample);
    for column in 0..width {
        let k = rows[column].0;
        let margin = |cell: usize, residual: f64| {
            cases[cell / width / levels].margin(residual, request.confidence.level)
        };
        let mut moved: Vec<(usize, f64)> = Vec::new();
        for cell in (column..rows.len()).step_by(width) {
            let row = &mut rows[cell].1;
            match margin(cell, row.value) {
                _ if row.lower.is_nan() => {}
                margin if margin.is_nan() => *row = row.without_interval(Status::NoVariance),
                margin if margin > 0.0 => moved.push((cell, NUDGE * margin)),
                _ => {}
            }
        }
        if moved.is_empty() {
            continue;
        }
        let mut shifted = |request: &Request, moved: &[(usize, f64)]| {
            let both_ways = |&(cell, margin): &(usize, f64)| {
                let target = basis.targets[cell / width];
                [margin, -margin].map(|shift| AtLevel { floor: target.floor + shift, ..target })
            };
            let targets: Vec<AtLevel> = moved.iter().flat_map(both_ways).collect();
            let found = estimates(request, &mut tail, &[k], &targets);
            found
                .iter()
                .zip(targets)
                .map(|(row, target)| row.transformed(-target.floor, 1.0))
                .collect::<Vec<Estimate>>()
        };
        // The excess is homogeneous in the location and the scale. So by Euler's theorem its response to a shift
        // gives the residual at which the fit's error acts on it.
        let nudged = shifted(&request.without_interval(), &moved);
        for ((cell, step), excesses) in moved.iter_mut().zip(nudged.chunks(2)) {
            let reach = 2.0 * *step / (excesses[1].value / excesses[0].value).ln();
            let acting = Some(basis.targets[*cell / width].floor + reach).filter(|it| it.is_finite());
            *step = margin(*cell, acting.unwrap_or(f64::NEG_INFINITY).max(rows[*cell].1.value));
        }
        for (&(cell, _), found) in moved.iter().zip(shifted(request, &moved).chunks(2)) {
            let (row, floor) = (&mut rows[cell].1, basis.targets[cell / width].floor);
            let excess = row.value - floor;
            let reach = |limit: f64, side: usize| {
                ((limit - floor) / excess).ln().hypot((found[side].value / excess).ln()).exp()
            };
            let (lower, upper) = (excess / reach(row.lower, 0), excess * reach(row.upper, 1));
            row.lower = row.lower.min(floor + lower.max(found[0].lower).max(0.0));
            row.upper = row.upper.max(floor + upper.min(found[1].upper));
        }
    }
    rows
}
