//! The tail index along the tail, and whether it bends.

use crate::dependence::Dependence;
use crate::fit::Tail;
use crate::outcome::Fallible;
use crate::splice::{Detail, Draw, DriftFit, Prior};

/// The posterior probabilities of an estimate and its two limits.
const SUMMARY: [f64; 3] = [0.5, 0.025, 0.975];
/// The pieces beyond the maximum that are shown. They reach levels ten times rarer than it.
const PIECES_BEYOND: usize = 2;
/// A bend is sought among this share of the sample. Below it, the index of nearly every law changes.
const TAIL_SHARE: f64 = 0.125;
/// The fewest segments among which it is sought, if there are so many.
const LEAST_SEGMENTS: usize = 4;

/// The index over a stretch of the tail.
#[derive(Clone, Copy)]
pub struct Stretch {
    /// The tail probability at its middle.
    pub prob: f64,
    /// The posterior median, and the limits of a 95% interval.
    pub index: [f64; 3],
}

pub struct Profile {
    /// One stretch for each piece of the law, from the threshold up.
    pub pieces: Vec<Stretch>,
    /// The lower and the upper half of the tail within the data.
    pub halves: [Stretch; 2],
    /// The index of the upper half less that of the lower, as in [`Stretch::index`].
    pub change: [f64; 3],
    /// The posterior probability that the mean is infinite.
    pub infinite_mean: f64,
}

impl Profile {
    pub fn new(tail: &mut Tail, k: usize, dependence: Dependence) -> Fallible<Self> {
        let fit = DriftFit::new(Prior::General, tail, k, dependence)?;
        let draws = fit.posterior.draws(Detail::Tails)?;
        let (rarities, segments) = (fit.posterior.rarities(), fit.posterior.segments());
        let mean = |pieces: &std::ops::Range<usize>, of: &dyn Fn(usize) -> f64| {
            pieces.clone().map(of).sum::<f64>() / pieces.len() as f64
        };
        let index = |pieces: &_, draw: &Draw| mean(pieces, &|piece| draw.index(piece));
        let stretch = |pieces| Stretch {
            prob: (-mean(&pieces, &|piece| rarities[piece])).exp(),
            index: draws.quantiles(SUMMARY, |draw| index(&pieces, draw)),
        };
        let first = rarities
            .partition_point(|&at| at < -TAIL_SHARE.ln())
            .min(segments.saturating_sub(LEAST_SEGMENTS));
        let half = ((segments - first) / 2).max(1);
        let (lower, upper) = (first..first + half, segments - half..segments);
        Ok(Profile {
            pieces: (0..segments + PIECES_BEYOND).map(|piece| stretch(piece..piece + 1)).collect(),
            change: draws.quantiles(SUMMARY, |draw| index(&upper, draw) - index(&lower, draw)),
            halves: [lower, upper].map(stretch),
            infinite_mean: draws.mean(|draw| f64::from(draw.limit() >= 1.0)),
        })
    }
}
