//! Quasi-Newton minimisation within bounds.

use super::linear::solve;
use super::vector::dot;
use crate::runtime::checkpoint;

const MOST_STEPS: usize = 300;

/// A smooth function, infinite where it is not defined.
pub trait Objective {
    /// The value and the gradient.
    fn slope(&self, point: &[f64]) -> (f64, Vec<f64>);
    /// A positive semidefinite stand-in for the Hessian.
    fn curvature(&self, point: &[f64]) -> Vec<f64>;
    /// The lower and upper bound of each coordinate.
    fn bounds(&self) -> Vec<(f64, f64)>;
}

#[derive(Clone, Debug)]
pub struct Minimum {
    pub point: Vec<f64>,
    pub value: f64,
    /// Whether a Newton step from the point would gain next to nothing.
    pub converged: bool,
}

/// Newton's step, with the coordinates that would leave their bounds held on them.
fn bounded_step(hessian: &[f64], gradient: &[f64], point: &[f64], bounds: &[(f64, f64)]) -> Option<Vec<f64>> {
    let size = point.len();
    let mut held: Vec<bool> = (0..size)
        .map(|i| {
            (point[i] <= bounds[i].0 && gradient[i] >= 0.0) || (point[i] >= bounds[i].1 && gradient[i] <= 0.0)
        })
        .collect();
    loop {
        // The small ridge keeps a direction in which the function is flat from spoiling the others.
        let entry = |cell: usize| match (cell / size, cell % size) {
            (i, j) if held[i] || held[j] => f64::from(i == j),
            (i, j) if i == j => hessian[cell] * (1.0 + 1e-9) + 1e-6,
            _ => hessian[cell],
        };
        let step = solve(
            (0..size * size).map(entry).collect(),
            (0..size).map(|i| if held[i] { 0.0 } else { -gradient[i] }).collect(),
        )?;
        match (0..size).find(|&i| {
            (point[i] <= bounds[i].0 && step[i] < 0.0) || (point[i] >= bounds[i].1 && step[i] > 0.0)
        }) {
            Some(blocked) => held[blocked] = true,
            None => return Some(step),
        }
    }
}

/// The update of Broyden, Fletcher, Goldfarb and Shanno, damped to stay positive definite.
fn update(hessian: &mut [f64], moved: &[f64], mut change: Vec<f64>) {
    let pushed: Vec<f64> = hessian.chunks(moved.len()).map(|row| dot(row, moved)).collect();
    let (expected, seen) = (dot(&pushed, moved), dot(&change, moved));
    if expected <= 0.0 {
        return;
    }
    if seen < 0.2 * expected {
        let weight = 0.8 * expected / (expected - seen);
        change
            .iter_mut()
            .zip(&pushed)
            .for_each(|(change, pushed)| *change = weight * *change + (1.0 - weight) * pushed);
    }
    let seen = dot(&change, moved);
    for (cell, entry) in hessian.iter_mut().enumerate() {
        let (i, j) = (cell / moved.len(), cell % moved.len());
        *entry += change[i] * change[j] / seen - pushed[i] * pushed[j] / expected;
    }
}

/// A local minimum near `point`, to within about `tolerance` of its value.
///
/// The Hessian starts from the objective's curvature and returns to it when progress stalls, so
/// that convergence to a tight tolerance is never judged on a worn approximation alone.
pub fn minimise(objective: &impl Objective, mut point: Vec<f64>, tolerance: f64) -> Minimum {
    let bounds = objective.bounds();
    let (mut value, mut gradient) = objective.slope(&point);
    let (mut hessian, mut age) = (objective.curvature(&point), 0);
    for _ in 0..MOST_STEPS {
        checkpoint();
        let step = bounded_step(&hessian, &gradient, &point, &bounds).filter(|_| value.is_finite());
        let gain = step.as_ref().map_or(f64::INFINITY, |step| -dot(step, &gradient));
        let next = step
            .filter(|_| gain > tolerance)
            .and_then(|step| line_search(objective, &point, value, &step, gain, &bounds));
        let Some((next, (next_value, next_gradient))) = next else {
            if age == 0 || (tolerance > 1e-3 && gain <= tolerance) {
                return Minimum { point, value, converged: gain < 1e-2 };
            }
            (hessian, age) = (objective.curvature(&point), 0);
            let settled = bounded_step(&hessian, &gradient, &point, &bounds)
                .is_some_and(|step| -dot(&step, &gradient) < 100.0 * tolerance);
            if settled {
                return Minimum { point, value, converged: true };
            }
            continue;
        };
        update(
            &mut hessian,
            &super::linear::difference(&next, &point),
            super::linear::difference(&next_gradient, &gradient),
        );
        (point, value, gradient, age) = (next, next_value, next_gradient, age + 1);
        if age == 25 || (age >= 4 && gain > 10.0) {
            (hessian, age) = (objective.curvature(&point), 0);
        }
    }
    Minimum { point, value, converged: false }
}

type Visited = (Vec<f64>, (f64, Vec<f64>));

/// The first point along `step`, cut at the first bound that it meets, that is enough lower.
fn line_search(
    objective: &impl Objective,
    point: &[f64],
    value: f64,
    step: &[f64],
    gain: f64,
    bounds: &[(f64, f64)],
) -> Option<Visited> {
    let room = |i: usize| {
        if step[i] == 0.0 {
            1.0
        } else {
            ((if step[i] < 0.0 { bounds[i].0 } else { bounds[i].1 }) - point[i]) / step[i]
        }
    };
    // A distant bound is approached, not jumped onto: functions tend to be steep there.
    let cautious =
        |i: usize| if room(i) < 1.0 && (room(i) * step[i]).abs() > 1e-3 { 0.8 * room(i) } else { room(i) };
    let mut length = (0..point.len()).map(cautious).fold(1.0, f64::min) * (1.0 + 1e-12);
    for _ in 0..25 {
        let trial: Vec<f64> =
            (0..point.len()).map(|i| (point[i] + length * step[i]).clamp(bounds[i].0, bounds[i].1)).collect();
        let found = objective.slope(&trial);
        if found.0
            <= value - 1e-4 * length * gain + 1e-13 * value.abs() * f64::from(length < 1e-6 && trial != point)
        {
            return Some((trial, found));
        }
        let vertex = 0.5 * gain * length / (found.0 - value + gain * length);
        length *= if vertex.is_finite() { vertex.clamp(0.1, 0.5) } else { 0.2 };
        if length < 1e-6 {
            break;
        }
    }
    None
}

#[cfg(test)]
mod tests {
    use super::*;

    struct Valley(f64);

    impl Objective for Valley {
        fn slope(&self, p: &[f64]) -> (f64, Vec<f64>) {
            let gap = p[1] - p[0] * p[0];
            (
                (1.0 - p[0]).powi(2) + 100.0 * gap * gap,
                vec![2.0 * (p[0] - 1.0) - 400.0 * p[0] * gap, 200.0 * gap],
            )
        }

        fn curvature(&self, p: &[f64]) -> Vec<f64> {
            vec![2.0 + 800.0 * p[0] * p[0], -400.0 * p[0], -400.0 * p[0], 200.0]
        }

        fn bounds(&self) -> Vec<(f64, f64)> {
            vec![(-5.0, self.0), (-5.0, 5.0)]
        }
    }

    #[test]
    fn rosenbrocks_valley_is_followed_to_its_end_or_to_a_bound() {
        for (bound, end) in [(5.0, 1.0), (0.5, 0.5)] {
            let found = minimise(&Valley(bound), vec![-1.2, 1.0], 1e-14);
            assert!(
                found.converged && (found.point[0] - end).abs() + (found.point[1] - end * end).abs() < 1e-5,
                "{found:?}"
            );
        }
    }
}
