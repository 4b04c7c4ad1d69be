//! Importance sampling of whole laws, a block of draws at a time.
//!
//! The scales at the two ends are drawn first, on the log scale. The others follow from the top down,
//! each log-normal about its normal mean given those already drawn. That follows the narrow ridge of a
//! steady index, which is straight in the scales, and also the skew of a scale that few values inform on.

use super::bins::{Bins, Passage, MOST_SEGMENTS};
use super::mode::Mode;
use super::points::{Lanes, Scores, WIDTH};
use super::prior::{SlopeLaw, STEP, STEPS};
use crate::numerics::vector::{exp, lanes, ln, relative_exp, vectorised};

/// The scores z of the two end scales become z (1 + `WIDENING` z²). Their posterior has longer tails
/// than a log-normal law, and without this a rare draw takes most of the weight.
const WIDENING: f64 = 0.05;

/// The atom at a cap is a uniform law this narrow, relative to the cap's excess.
const CAP_WIDTH: f64 = 1e-12;

/// A stretch of each law of a block on which the scale is linear. Lengths are in the bins' unit, and
/// probabilities are conditional on exceeding the threshold.
#[derive(Clone, Copy, Default)]
pub struct Pieces {
    /// The excess at which it starts.
    pub start: Lanes,
    /// The scale a there.
    pub scale: Lanes,
    /// The slope of the scale, which is the tail index.
    pub gamma: Lanes,
    /// P(Y > start)
    pub survival: Lanes,
    /// E(Y − start)₊, which may be infinite.
    pub stop_loss: Lanes,
}

/// What the draws of one kind of tail come from.
pub struct Source<'a> {
    pub bins: &'a Bins,
    pub likelihood_weight: f64,
    pub prior: &'a SlopeLaw,
    pub mode: &'a Mode,
}

vectorised! {
    /// Fills `pieces` with the laws at `scores`. Returns their weights, which would all be 1 if
    /// the normal approximation were exact.
    pub fn draw_block(source: &Source, scores: &Scores, pieces: &mut [Pieces]) -> Lanes {
        let mut hazards = [[STEP; WIDTH]; MOST_SEGMENTS + STEPS];
        let proposal = draw_scales(source, scores, pieces);
        let likelihood = cross_segments(source.bins, pieces, &mut hazards);
        let prior = draw_slopes(source, scores, pieces);
        complete(source.bins, pieces, &hazards);
        lanes!(|l| exp(source.likelihood_weight * likelihood[l] + prior[l] - source.mode.log_height - proposal[l]))
    }
}

/// Sets the scale at each knot. Returns the log-density of the scales, less its value at the mode
/// under the normal approximation.
#[inline(always)]
fn draw_scales(source: &Source, scores: &Scores, pieces: &mut [Pieces]) -> Lanes {
    let (Mode { scales, precision, .. }, last) = (source.mode, source.bins.segments());
    // The ratios of the scales to the mode's, in the order of the precision: the threshold's is last.
    let mut ratios = [[0.0; WIDTH]; MOST_SEGMENTS + 1];
    let [z0, z1] = [&scores.knots[0], &scores.knots[1]];
    let widened = |z: f64| z * (1.0 + WIDENING * z * z);
    let (spread, slope) = (1.0 / precision.at(last, last), precision.at(last, last - 1));
    let first: Lanes = lanes!(|l| spread * widened(z0[l]));
    let spread = 1.0 / precision.at(last - 1, last - 1);
    ratios[last] = lanes!(|l| exp(first[l]));
    ratios[last - 1] = lanes!(|l| exp(spread * (widened(z1[l]) - slope * first[l])));
    let widening = |z: f64| 1.0 + 3.0 * WIDENING * z * z;
    let mut stretch: Lanes =
        lanes!(|l| ratios[last][l] * ratios[last - 1][l] * widening(z0[l]) * widening(z1[l]));
    let mut squares: Lanes = lanes!(|l| z0[l] * z0[l] + z1[l] * z1[l]);
    for knot in (0..last - 1).rev() {
        let (z, spread) = (&scores.knots[last - knot], 1.0 / precision.at(knot, knot));
        let mut mean = [1.0; WIDTH];
        for (above, ratio) in ratios.iter().enumerate().take(last + 1).skip(knot + 1) {
            let slope = precision.at(above, knot) * spread;
            mean = lanes!(|l| mean[l] - slope * (ratio[l] - 1.0));
        }
        // The centre is positive, and near the mean wherever that is well above its spread.
        let root: Lanes = lanes!(|l| (mean[l] * mean[l] + 4.0 * spread * spread).sqrt());
        let centre: Lanes = lanes!(|l| (mean[l] + root[l]) / 2.0);
        ratios[knot] = lanes!(|l| centre[l] * exp(z[l] * spread / root[l]));
        stretch = lanes!(|l| stretch[l] * ratios[knot][l] / root[l]);
        squares = lanes!(|l| squares[l] + z[l] * z[l]);
    }
    ratios[..=last].rotate_right(1);
    for ((piece, ratio), scale) in pieces.iter_mut().zip(&ratios).zip(scales) {
        piece.scale = lanes!(|l| scale * ratio[l]);
    }
    lanes!(|l| -ln(stretch[l]) - squares[l] / 2.0)
}

/// Sets the start, slope and survival of the pieces up to the maximum. Returns the log-likelihood.
#[inline(always)]
fn cross_segments(bins: &Bins, pieces: &mut [Pieces], hazards: &mut [Lanes]) -> Lanes {
    let (mut total, mut low) = ([0.0; WIDTH], pieces[0].scale);
    let mut log_low: Lanes = lanes!(|l| ln(low[l]));
    let (mut survival, mut hazard) = ([1.0; WIDTH], [0.0; WIDTH]);
    (pieces[0].start, pieces[0].survival) = ([0.0; WIDTH], survival);
    for bin in &bins.bins {
        let j = bin.segment;
        let high: Lanes = lanes!(|l| bin.end_scale(pieces[j].scale[l], pieces[j + 1].scale[l]));
        let passage = Passage::new(|_| bin, &low, &log_low, &high);
        total = lanes!(|l| total[l] + passage.log_likelihood[l]);
        survival = lanes!(|l| survival[l] * passage.survival[l]);
        hazard = lanes!(|l| hazard[l] + passage.hazard[l]);
        (low, log_low) = (high, passage.log_high);
        hazards[j] = hazard;
        (pieces[j + 1].start, pieces[j + 1].survival) = ([bins.knots[j + 1]; WIDTH], survival);
        if bin.closes {
            let inverse = 1.0 / bins.length(j);
            pieces[j].gamma = lanes!(|l| (high[l] - pieces[j].scale[l]) * inverse);
            hazard = [0.0; WIDTH];
        }
    }
    total
}

/// Sets the slopes beyond the maximum, from the prior given the others. Returns the prior's
/// log-density of the scales.
#[inline(always)]
fn draw_slopes(source: &Source, scores: &Scores, pieces: &mut [Pieces]) -> Lanes {
    let (SlopeLaw { mean, factor, .. }, segments) = (source.prior, source.bins.segments());
    let mut normals = [[0.0; WIDTH]; MOST_SEGMENTS + STEPS + 1];
    let mut total: Lanes = lanes!(|l| -ln(pieces[0].scale[l]));
    for (i, piece) in pieces.iter_mut().enumerate() {
        let mut expected = [mean[i]; WIDTH];
        for (j, normal) in normals[..i].iter().enumerate() {
            let loading = factor.at(i, j);
            expected = lanes!(|l| expected[l] + loading * normal[l]);
        }
        let spread = factor.at(i, i);
        if i < segments {
            normals[i] = lanes!(|l| (piece.gamma[l] - expected[l]) * (1.0 / spread));
            total = lanes!(|l| total[l] - normals[i][l] * normals[i][l] / 2.0);
        } else {
            normals[i] = scores.beyond[i - segments];
            piece.gamma = lanes!(|l| expected[l] + spread * normals[i][l]);
        }
    }
    total
}

/// Follows the slopes beyond the maximum, and then sums the stop-losses from the top down.
#[inline(always)]
fn complete(bins: &Bins, pieces: &mut [Pieces], hazards: &[Lanes]) {
    let (segments, last, fall) = (bins.segments(), pieces.len() - 1, (-STEP).exp());
    let reached = pieces[segments].scale;
    if bins.capped {
        pieces[segments].scale = [CAP_WIDTH * bins.knots[segments]; WIDTH];
        pieces[segments..].iter_mut().for_each(|piece| piece.gamma = [-1.0; WIDTH]);
    }
    for j in segments..last {
        let from = pieces[j];
        let growth: Lanes = lanes!(|l| exp(STEP * from.gamma[l]));
        let to = &mut pieces[j + 1];
        to.start =
            lanes!(|l| from.start[l] + from.scale[l] * STEP * relative_exp(STEP * from.gamma[l], growth[l]));
        to.scale = lanes!(|l| from.scale[l] * growth[l]);
        to.survival = lanes!(|l| from.survival[l] * fall);
    }
    let end = &mut pieces[last];
    let finite: Lanes = lanes!(|l| end.survival[l] * end.scale[l] / (1.0 - end.gamma[l]));
    end.stop_loss = lanes!(|l| if end.gamma[l] < 1.0 { finite[l] } else { f64::INFINITY });
    for j in (0..last).rev() {
        let (piece, next, hazard) = (&pieces[j], &pieces[j + 1], &hazards[j]);
        let end_scale = if j + 1 == segments { &reached } else { &next.scale };
        pieces[j].stop_loss = lanes!(|l| {
            let (here, there) = (piece.survival[l] * piece.scale[l], next.survival[l] * end_scale[l]);
            next.stop_loss[l]
                + here * hazard[l] * relative_exp((piece.gamma[l] - 1.0) * hazard[l], there / here)
        });
    }
}
