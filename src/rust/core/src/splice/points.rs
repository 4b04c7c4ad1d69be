//! The fixed quasi-random normal scores behind every posterior draw.

use super::bins::MOST_SEGMENTS;
use super::prior::STEPS;
use crate::numerics::special::normal_upper_quantile;
use once_cell::sync::Lazy;

/// The number of draws that are computed together.
pub const WIDTH: usize = 16;
/// One number for each draw of a block.
pub type Lanes = [f64; WIDTH];

/// What a set of draws must resolve.
#[derive(Clone, Copy)]
pub enum Detail {
    /// Medians and means. They need few draws, and backtests need them fast.
    Centre,
    /// Limits, and averages that the tails of the posterior rule.
    Tails,
}

impl Detail {
    pub fn blocks(self) -> usize {
        match self {
            Detail::Centre => 16,
            Detail::Tails => 64,
        }
    }
}

/// The scores of one block of draws.
pub struct Scores {
    /// For the scales at the knots, in the order in which they are drawn.
    pub knots: [Lanes; MOST_SEGMENTS + 1],
    /// For the slopes beyond the maximum, and their limit.
    pub beyond: [Lanes; STEPS + 1],
    /// For sources of uncertainty other than the fit.
    pub spare: [Lanes; 3],
}

/// Every result shares the error of the one set of points. Of 32 scramblings, this came closest to
/// 32,768 points: within about 1% of an interval's width, and 3% for its upper limit.
const SCRAMBLE: u32 = 14;

/// Scrambled Sobol points (Burley 2020), each followed by its mirror image.
pub static SCORES: Lazy<Vec<Scores>> = Lazy::new(|| (0..Detail::Tails.blocks()).map(block).collect());

fn block(block: usize) -> Scores {
    let lanes = |axis: usize| {
        let mut lanes = [0.0; WIDTH];
        for (point, pair) in (block * WIDTH / 2..).zip(lanes.chunks_mut(2)) {
            // The points are multiples of 2⁻²³, and may be 0.
            let uniform =
                f64::from(sobol_burley::sample(point as u32, axis as u32, SCRAMBLE)) + 0.5f64.powi(24);
            pair[0] = normal_upper_quantile(uniform);
            pair[1] = -pair[0];
        }
        lanes
    };
    // The first axes are the most even, so they go to the end knots and the first slopes beyond them.
    Scores {
        knots: std::array::from_fn(|knot| lanes(2 * knot)),
        beyond: std::array::from_fn(|step| lanes(2 * step + 1)),
        spare: std::array::from_fn(|spare| lanes(2 * (STEPS + 1 + spare) + 1)),
    }
}
