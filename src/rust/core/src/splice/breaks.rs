//! Breaks in the tail: a gap between two groups of values, or a spike of nearly equal ones.
//!
//! Across one the scale changes many times over and then back, which no drifting index can follow.
//! The automatic threshold goes above the highest break, and the values below it stay as they are.

use super::bins::{Bin, Bins};

/// The factor, as a logarithm, by which a bin's scale may depart from the trend of its neighbours in a
/// tail that is merely lumpy. It is about 2.
const LUMPINESS: f64 = 0.75;
/// The standard errors that a break must exceed that by.
const BREAK_SCORE: f64 = 4.0;
/// The fewest values in a bin for the logarithm of its scale to be roughly normal.
const LEAST_VALUES: f64 = 4.0;

/// What one bin says by itself.
struct Local {
    log_scale: f64,
    variance: f64,
    hazard: f64,
    beyond: usize,
}

impl Local {
    fn new(bin: &Bin) -> Option<Self> {
        let (count, beyond) = (bin.inside + bin.observed, bin.survivors - bin.observed);
        let hazard = (count / beyond).ln_1p();
        (count >= LEAST_VALUES && beyond.min(bin.beyond as f64) >= LEAST_VALUES).then(|| Local {
            log_scale: (bin.width / hazard).ln(),
            variance: 1.0 / count,
            hazard,
            beyond: bin.beyond,
        })
    }
}

/// The number of binned values above the highest break, if there is one.
pub fn above_break(bins: &Bins) -> Option<usize> {
    let locals: Vec<Local> = bins.bins.iter().filter_map(Local::new).collect();
    let broken = |[low, middle, high]: [&Local; 3]| {
        let along = (low.hazard + middle.hazard) / (low.hazard + 2.0 * middle.hazard + high.hazard);
        let trend = (1.0 - along) * low.log_scale + along * high.log_scale;
        let variance = middle.variance + (1.0 - along).powi(2) * low.variance + along.powi(2) * high.variance;
        (middle.log_scale - trend).abs() > LUMPINESS + BREAK_SCORE * variance.sqrt()
    };
    locals.windows(3).rfind(|three| broken([&three[0], &three[1], &three[2]])).map(|three| three[1].beyond)
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::numerics::special::box_cox;
    use crate::testing::gp_draws;

    fn found(mut excesses: Vec<f64>) -> Option<usize> {
        excesses.sort_by(|a, b| b.total_cmp(a));
        above_break(&Bins::new(&excesses, false, 3000).unwrap())
    }

    #[test]
    fn smooth_tails_have_no_break() {
        for gamma in [-1.0, 0.0, 0.5, 3.0] {
            assert_eq!(
                (0..300).filter_map(|seed| found(gp_draws(100 + 3 * seed as usize, gamma, seed))).count(),
                0
            );
        }
    }

    #[test]
    fn a_gap_must_stand_out_from_the_lumpiness_and_the_noise() {
        // The bin of ranks 181 to 128 has a hazard of 0.35, and its departure a standard error of 0.17.
        let with_gap = |gap: f64| {
            let excess =
                |rank: i32| box_cox((512.0 / f64::from(rank)).ln(), 0.0) + gap * f64::from(rank <= 150);
            found((1..512).map(excess).collect())
        };
        assert_eq!([1.0, 1.2].map(with_gap), [None, Some(127)]);
    }
}
