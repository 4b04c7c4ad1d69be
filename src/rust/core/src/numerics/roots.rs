//! Roots of functions of one variable.

/// A point with the function's value there.
pub type Probe = (f64, f64);

/// The root between two probes of opposite sign, to `tolerance` plus two ulps (Brent 1973).
pub fn brent(mut f: impl FnMut(f64) -> f64, first: Probe, second: Probe, tolerance: f64) -> f64 {
    let (mut previous, mut best, mut opposite) = (first, second, first);
    let mut step = best.0 - previous.0;
    let mut older_step = step;
    for _ in 0..500 {
        if (best.1 > 0.0) == (opposite.1 > 0.0) {
            opposite = previous;
            step = best.0 - previous.0;
            older_step = step;
        }
        if opposite.1.abs() < best.1.abs() {
            (previous, best, opposite) = (best, opposite, best);
        }
        let least = f64::EPSILON * best.0.abs() + 0.5 * tolerance;
        let half = 0.5 * (opposite.0 - best.0);
        if half.abs() <= least || best.1 == 0.0 {
            break;
        }
        let proposal = interpolation_step(previous, best, opposite);
        let trusted = older_step.abs() >= least
            && previous.1.abs() > best.1.abs()
            && (0.0..1.5).contains(&(proposal / half))
            && proposal.abs() < 0.5 * older_step.abs();
        (older_step, step) = if trusted { (step, proposal) } else { (half, half) };
        previous = best;
        let next = best.0 + if step.abs() > least { step } else { least.copysign(half) };
        best = (next, f(next));
    }
    best.0
}

/// The step from `b` by inverse quadratic interpolation, or by the secant if two points coincide.
fn interpolation_step(a: Probe, b: Probe, c: Probe) -> f64 {
    let towards = |other: Probe| (other.0 - b.0) * (b.1 / (b.1 - other.1));
    if a.0 == c.0 {
        return towards(a);
    }
    towards(a) * (c.1 / (c.1 - a.1)) + towards(c) * (a.1 / (a.1 - c.1))
}

/// The root of a decreasing function within `limits`, searched outwards from `guess`.
///
/// The first stride is `stride`. If the sign never changes, the result is the limit reached.
pub fn decreasing_root(
    mut f: impl FnMut(f64) -> f64,
    guess: f64,
    stride: f64,
    limits: (f64, f64),
    tolerance: f64,
) -> f64 {
    let start = guess.max(limits.0).min(limits.1);
    let mut near = (start, f(start));
    let mut stride = stride.max(4.0 * f64::EPSILON * start.abs()).max(f64::MIN_POSITIVE).copysign(near.1);
    while near.1 != 0.0 {
        let next = (near.0 + stride).max(limits.0).min(limits.1);
        if next == near.0 || next.is_infinite() {
            return next;
        }
        let far = (next, f(next));
        if far.1.is_nan() {
            return f64::NAN;
        }
        if (far.1 > 0.0) != (near.1 > 0.0) {
            return brent(f, near, far, tolerance);
        }
        near = far;
        stride *= 4.0;
    }
    near.0
}

/// No limits on a root.
pub const UNBOUNDED: (f64, f64) = (f64::NEG_INFINITY, f64::INFINITY);

#[cfg(test)]
mod tests {
    use super::*;
    use crate::testing::assert_close;

    #[test]
    fn smooth_roots_take_few_steps() {
        let mut calls = 0;
        let f = |x: f64| {
            calls += 1;
            2.0 - x.powi(3)
        };
        assert_close(decreasing_root(f, 1.0, 0.5, UNBOUNDED, 0.0), 2f64.cbrt(), 5e-16);
        assert!(calls <= 10, "{calls} calls");
    }

    #[test]
    fn jumps_and_limits_are_found() {
        let jump = |x: f64| if x < 1e6 { 1.0 } else { -1.0 };
        assert_close(decreasing_root(jump, 0.0, 1.0, UNBOUNDED, 0.0), 1e6, 1e-15);
        assert_eq!(decreasing_root(jump, 0.0, 1.0, (0.0, 5.0), 0.0), 5.0);
        assert_eq!(decreasing_root(|_| 1.0, 0.0, 1.0, UNBOUNDED, 0.0), f64::INFINITY);
    }
}
