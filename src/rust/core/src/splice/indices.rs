//! The tail index along the tail, as the posterior has it.

use super::posterior::{Draw, Draws, Posterior};
use super::prior;
use crate::numerics::summary::{by_value, mean, smooth_quantile};

/// The posterior mean of the index at the middle of each piece.
pub struct MeanIndices {
    rarities: Vec<f64>,
    means: Vec<f64>,
    segments: usize,
}

impl MeanIndices {
    /// The average over the pieces that lie within the data.
    pub fn observed(&self) -> f64 {
        mean(&self.means[..self.segments])
    }

    /// The index at level 1 − `prob`: linear between the middles, and flat outside them.
    pub fn near(&self, prob: f64) -> f64 {
        let rarity = -prob.ln();
        let next = self.rarities.partition_point(|&at| at < rarity).clamp(1, self.rarities.len() - 1);
        let along = (rarity - self.rarities[next - 1]) / (self.rarities[next] - self.rarities[next - 1]);
        self.means[next - 1] + along.clamp(0.0, 1.0) * (self.means[next] - self.means[next - 1])
    }
}

impl Draw<'_> {
    /// The index far beyond the data.
    pub fn limit(&self) -> f64 {
        self.index(self.pieces.len() - 1)
    }

    /// The index on one piece.
    pub fn index(&self, piece: usize) -> f64 {
        self.pieces[piece].gamma[self.lane]
    }
}

impl Draws {
    /// The posterior quantiles at `levels` of a `quantity` of the draws.
    pub fn quantiles<const N: usize>(&self, levels: [f64; N], quantity: impl Fn(&Draw) -> f64) -> [f64; N] {
        let values = by_value(self.iter().map(|draw| (quantity(&draw), draw.weight)));
        levels.map(|level| smooth_quantile(&values, level))
    }

    /// The posterior mean of a `quantity` of the draws.
    pub fn mean(&self, quantity: impl Fn(&Draw) -> f64) -> f64 {
        self.iter().map(|draw| draw.weight * quantity(&draw)).sum()
    }
}

impl Posterior {
    /// The rarity −ln P(X > x) at the middle of each piece but the last.
    pub fn rarities(&self) -> Vec<f64> {
        prior::middles(&self.bins().rarities)
    }

    pub fn mean_indices(&self, draws: &Draws) -> MeanIndices {
        let rarities = self.rarities();
        let means = (0..rarities.len()).map(|piece| draws.mean(|draw| draw.index(piece))).collect();
        MeanIndices { rarities, means, segments: self.segments() }
    }
}
