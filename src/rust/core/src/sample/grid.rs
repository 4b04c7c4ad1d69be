//! The grid on which counts and other rounded values lie.

use super::Sample;

/// How far from a point of the grid a value may lie through floating-point errors, in steps.
const SLACK: f64 = 1e-6;
/// The least share of the values that must repeat another. On a finer grid, rounding changes nothing of note.
const LEAST_REPEATED: f64 = 0.25;

/// Equally spaced points, each of which stands for the values that round to it.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Grid {
    origin: f64,
    pub step: f64,
}

impl Grid {
    /// The grid of the `count` largest values and the next, if they lie on one and many are tied.
    pub fn of(sample: &mut Sample, count: usize) -> Option<Grid> {
        let top = sample.largest(count + 1);
        let (origin, noise) = (top[top.len() - 1], 1e-9 * (top[0] - top[top.len() - 1]));
        let gaps: Vec<f64> =
            top.windows(2).map(|pair| pair[0] - pair[1]).filter(|&gap| gap > noise).collect();
        let step = gaps.iter().copied().reduce(f64::min)?;
        let grid = Grid { origin, step };
        ((gaps.len() as f64) <= (1.0 - LEAST_REPEATED) * count as f64 && top.iter().all(|&x| grid.holds(x)))
            .then_some(grid)
    }

    /// Whether `value` is one of the points.
    pub fn holds(&self, value: f64) -> bool {
        (value - self.round(value)).abs() < SLACK * self.step
    }

    /// The last point at or below `value`.
    pub fn floor(&self, value: f64) -> f64 {
        self.origin + self.step * ((value - self.origin) / self.step + SLACK).floor()
    }

    /// The first point at or above `value`.
    pub fn ceiling(&self, value: f64) -> f64 {
        self.origin + self.step * ((value - self.origin) / self.step - SLACK).ceil()
    }

    /// The point nearest to `value`.
    pub fn round(&self, value: f64) -> f64 {
        self.floor(value + 0.5 * self.step)
    }

    /// The unrounded value above which a rounded one exceeds `value`.
    pub fn boundary(&self, value: f64) -> f64 {
        self.floor(value) + 0.5 * self.step
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_grid_needs_equal_steps_and_ties() {
        let step = |data: &[f64]| Grid::of(&mut Sample::new(data), data.len() - 1).map(|grid| grid.step);
        assert_eq!(step(&[7.0, 3.0, 3.0, 1.0, 1.0]), Some(2.0));
        assert_eq!(step(&[7.5, 3.0, 3.0, 1.0, 1.0]), None);
        assert_eq!(step(&[9.0, 7.0, 5.0, 3.0, 2.0, 1.0, 1.0]), None);
        let tenths = Grid::of(&mut Sample::new(&[0.7, 0.1 + 0.2, 0.3, 0.2, 0.2]), 4).unwrap();
        assert!((tenths.boundary(0.6) - 0.65).abs() < 1e-12 && (tenths.round(0.649) - 0.6).abs() < 1e-12);
    }
}
