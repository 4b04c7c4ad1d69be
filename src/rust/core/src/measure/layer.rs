//! The chance of exceeding a loss, and the mean payment of a layer.

use super::quantity::{Place, Quantity};
use super::Moment;
use crate::numerics::summary::variance;
use crate::outcome::{Caution, Cautions, Estimate};
use crate::tail_law::body::Body;
use crate::tail_law::TailLaw;

/// The cells of a grid over which a layer is summed. Further out the unrounded law is as good.
const SUMMED_CELLS: usize = 32;

/// A question about the losses above an amount.
#[derive(Clone, Copy, Debug)]
pub enum Cover {
    /// P(X > loss)
    Probability { loss: f64 },
    /// E min((X − retention)₊, limit), where the limit may be infinite.
    Layer { retention: f64, limit: f64 },
}

impl Cover {
    /// The amount below which nothing counts.
    pub fn start(self) -> f64 {
        match self {
            Cover::Probability { loss: start } | Cover::Layer { retention: start, .. } => start,
        }
    }

    /// What a loss of `x` contributes. The answer is the mean of that.
    pub fn payment(self, x: f64) -> f64 {
        match self {
            Cover::Probability { loss } => f64::from(x > loss),
            Cover::Layer { retention, limit } => (x - retention).clamp(0.0, limit),
        }
    }

    /// The most that a loss can contribute.
    pub fn most(self) -> f64 {
        self.payment(f64::INFINITY)
    }
}

impl Quantity for Cover {
    fn moment(&self) -> Moment {
        Moment(f64::from(self.most().is_infinite()))
    }

    fn place(&self) -> Place {
        Place::Loss(self.start())
    }

    fn of_law(&self, body: &mut Body, law: &impl TailLaw, noise: f64) -> f64 {
        let mean = match *self {
            Cover::Probability { loss } => body.survival(law, loss),
            Cover::Layer { retention, limit } => rounded_layer(body, law, retention, retention + limit),
        };
        (mean + noise).clamp(0.0, self.most())
    }

    fn cautions(&self, row: &Estimate) -> Cautions {
        Caution::BeyondEndpoint.when(row.value == 0.0 && self.most() > 0.0)
    }

    fn body_spread(&self, body: &mut Body, _: f64) -> f64 {
        if self.start() >= body.threshold {
            return 0.0;
        }
        let inside = body.sample.data().iter().filter(|&&x| x <= body.threshold);
        // A loss below all the data is still not sure to be exceeded.
        let unseen = matches!(self, Cover::Probability { .. }).then_some(0.0);
        let unit = self.payment(body.threshold);
        let payments: Vec<f64> = inside.map(|&x| self.payment(x) / unit).chain(unseen).collect();
        unit * variance(&payments).max(0.0).sqrt()
    }
}

/// ∫ P(X > x) dx between two amounts. Rounded values have a survival that falls in steps.
pub fn rounded_layer(body: &mut Body, law: &impl TailLaw, from: f64, to: f64) -> f64 {
    let Some(grid) = body.grid else { return body.layer(law, from, to) };
    let mut point = grid.floor(body.threshold).clamp(from, to);
    let mut total = body.layer(law, from, point);
    for _ in 0..SUMMED_CELLS {
        let next = (grid.floor(point) + grid.step).min(to);
        if next <= point {
            break;
        }
        (total, point) = (total + (next - point) * body.survival(law, point), next);
    }
    total + body.layer(law, point, to)
}
