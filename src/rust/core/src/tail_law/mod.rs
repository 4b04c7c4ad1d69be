//! Spliced laws: the data up to a threshold, and a fitted law above it. How that law is fitted is not decided here.

pub mod body;
pub mod curve;
mod gp;
pub mod lp;
pub mod mixtures;
pub mod pieces;
pub mod scenarios;

pub use gp::GpTail;

use crate::numerics::quadrature::TanhSinh;

/// The part of a law that lies above the threshold. Y is the excess over it. Probabilities and means
/// are those of the whole law, not conditional on exceeding.
pub trait TailLaw {
    /// P(Y > 0)
    fn mass(&self) -> f64;

    /// The tail index far out, which decides what moments exist.
    fn index(&self) -> f64;

    /// E Y₊, for an index below 1.
    fn total_excess(&self) -> f64;

    /// E(Y − `excess`)₊ and P(Y > `excess`), for an excess of 0 or more. Only the second holds for an
    /// index of 1 or more.
    fn beyond(&self, excess: f64) -> (f64, f64);

    /// ∫ P(Y > y) dy between two excesses of 0 or more, for any index. It is 0 unless `to` is the larger.
    fn layer(&self, from: f64, to: f64) -> f64;

    /// The excess that is exceeded with probability `prob`, which is below the mass.
    fn excess_at(&self, prob: f64) -> f64;

    /// The y > 0 with `pull` E(Y − y)₊ = y + `offset`, where `pull` E Y₊ > `offset`.
    fn balance(&self, pull: f64, offset: f64) -> f64;

    /// The means of the distances above and below a point, each raised to a power.
    fn sides(&self, distance: Distance, rule: &TanhSinh) -> (f64, f64);
}

/// |Y/`unit` − `gap`|^`power`
#[derive(Clone, Copy)]
pub struct Distance {
    pub gap: f64,
    pub unit: f64,
    pub power: f64,
}
