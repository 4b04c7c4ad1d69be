//! Marginal Expected Shortfall: a firm's mean loss when the market's loss is extreme.

use super::at_level::AtLevel;
use super::quantity::{Place, Quantity};
use super::{Measure, Moment};
use crate::fit::Tail;
use crate::numerics::summary::quantile;
use crate::numerics::vector::positive_part;
use crate::outcome::{Caution, Cautions};
use crate::tail_law::body::Body;
use crate::tail_law::TailLaw;

/// The sum of the firm's positive losses where the market's exceeds `threshold`, and the number
/// of those times.
pub fn losses_in_distress(firm: &[f64], market: &[f64], threshold: f64) -> (f64, usize) {
    let distressed = firm.iter().zip(market).filter(|pair| *pair.1 > threshold);
    distressed.fold((0.0, 0), |(sum, count), (&loss, _)| (sum + positive_part(loss), count + 1))
}

/// The times of the market's `count` largest losses, from the largest down, and tied ones in their own order.
pub fn worst_days(market: &mut Tail, count: usize) -> Vec<usize> {
    let (least, losses) = (market.sample.threshold(count - 1), market.sample.data());
    let mut days: Vec<usize> = (0..losses.len()).filter(|&day| losses[day] >= least).collect();
    days.sort_by(|&a, &b| losses[b].total_cmp(&losses[a]));
    days.truncate(count);
    days
}

/// The mean of fewer days is too skewed for a normal interval.
pub const FEW_DAYS: usize = 30;

/// The caution for `losses` that are nearly all one value, such as 0, so that a few days decide their mean.
pub fn sparse_caution(losses: &[f64]) -> Cautions {
    let usual = quantile(losses, 0.5);
    let others = losses.iter().filter(|&&loss| loss != usual).count();
    Caution::FewExceedances.when(others < FEW_DAYS.min(losses.len() / 2))
}

/// The mean of a spliced law beyond its own quantile or expectile. It is used above the threshold only.
pub struct Distress(pub AtLevel);

impl Quantity for Distress {
    fn moment(&self) -> Moment {
        Measure::Shortfall.moment()
    }

    fn place(&self) -> Place {
        self.0.place()
    }

    fn of_law(&self, body: &mut Body, law: &impl TailLaw, _: f64) -> f64 {
        if self.0.measure == Measure::QUANTILE {
            return body.shortfall(law, self.0.prob, 0.0);
        }
        let point = self.0.of_law(body, law, 0.0);
        let (stop_loss, survival) = body.stop_loss(law, point);
        point + if survival > 0.0 { stop_loss / survival } else { 0.0 }
    }

    fn body_spread(&self, _: &mut Body, _: f64) -> f64 {
        0.0
    }
}
