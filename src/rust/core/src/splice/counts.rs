//! The error in the mass above the threshold, and in the data below it.
//!
//! A posterior varies three things: the law above the threshold, its mass, and the body's term in
//! the measure's equation, by the normal limit of the Bayesian bootstrap.

use super::one_index::rules::LEAST_COUNT;
use crate::fit::Losses;
use crate::numerics::special::gamma_at_score;
use crate::sample::Exceedances;
use crate::tail_law::scenarios::Scenario;

/// What the data say about the mass above the threshold, and about the body.
#[derive(Clone, Copy)]
pub struct Counts {
    /// The observed share above the threshold.
    pub share: f64,
    /// The number of independent exceedances that it is worth.
    pub events: f64,
}

impl Counts {
    /// For exceedances whose number has its variance multiplied by `inflation`.
    pub fn new(losses: &mut dyn Losses, exceedances: Exceedances, inflation: f64) -> Self {
        let share = losses.mass(exceedances);
        let events = losses
            .with_claims()
            .1
            .map_or(exceedances.count as f64, |it| share * it.effective_size(exceedances.threshold));
        Counts { share, events: events / inflation }
    }

    /// The scenario with the law that `with_mass` gives, at two normal scores for the mass and the body.
    pub fn scenario<L>(self, scores: [f64; 2], weight: f64, with_mass: impl FnOnce(f64) -> L) -> Scenario<L> {
        let above = self.events.max(LEAST_COUNT);
        let mass = share_at_score(self.share, above, scores[0]);
        let below = above * (1.0 - self.share) / self.share;
        Scenario { law: with_mass(mass), weight, noise: scores[1] * (1.0 - mass) / below.sqrt() }
    }
}

/// The share of values above a threshold at the normal score `score` of its posterior. That is
/// Beta(k + 1, n − k) if k independent `events` make up the observed `share`.
pub fn share_at_score(share: f64, events: f64, score: f64) -> f64 {
    let inside = gamma_at_score(events + 1.0, score * (1.0 - share).sqrt());
    let outside = gamma_at_score(events * (1.0 - share) / share, -score * share.sqrt());
    inside / (inside + outside)
}
