//! The quantities of a spliced law that are not a risk measure at a level.

use super::at_level::AtLevel;
use super::quantity::{Place, Quantity};
use super::{Measure, Moment};
use crate::tail_law::body::Body;
use crate::tail_law::TailLaw;

/// The largest possible value, which is infinite unless the tail is short.
pub struct Endpoint;

impl Quantity for Endpoint {
    fn moment(&self) -> Moment {
        Moment(0.0)
    }

    fn place(&self) -> Place {
        Place::Prob(0.0)
    }

    fn of_law(&self, body: &mut Body, law: &impl TailLaw, _: f64) -> f64 {
        body.threshold + law.excess_at(0.0)
    }

    fn body_spread(&self, _: &mut Body, _: f64) -> f64 {
        0.0
    }
}

/// The tail probability at which the measure `to` equals `from`. Each is a quantile or an expectile.
pub struct MatchingProb {
    pub from: AtLevel,
    pub to: Measure,
}

impl Quantity for MatchingProb {
    fn moment(&self) -> Moment {
        Moment(0.0)
    }

    fn place(&self) -> Place {
        self.from.place()
    }

    fn of_law(&self, body: &mut Body, law: &impl TailLaw, _: f64) -> f64 {
        let expectile = self.to == Measure::EXPECTILE;
        // With no mean, expectiles run off to infinity.
        if Measure::EXPECTILE.exists(law.index()).is_err() {
            return f64::from(expectile);
        }
        let value = self.from.of_law(body, law, 0.0);
        body.tail_probability(law, value, expectile)
    }

    fn body_spread(&self, _: &mut Body, _: f64) -> f64 {
        0.0
    }
}
