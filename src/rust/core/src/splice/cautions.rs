//! The cautions that both splices draw from their posterior, and the place in the tail that they concern.

use crate::measure::quantity::{Laws, Place};
use crate::measure::Moment;
use crate::outcome::{Caution, Cautions};
use crate::tail_law::body::Body;
use crate::tail_law::TailLaw;

/// The number of independent exceedances below which the prior says more than the data.
const FEW_EVENTS: f64 = 15.0;
/// The posterior probability of an infinite measure that earns a caution. It comes before the upper
/// limit of a 95% interval turns infinite.
const NOTABLY_INFINITE: f64 = 0.01;

/// The tail probability at a `place`, averaged over weighted `laws` if it is a loss.
pub fn prob_at<'a, L: TailLaw + 'a>(
    place: Place,
    body: &mut Body,
    laws: impl Iterator<Item = (&'a L, f64)> + Clone,
) -> f64 {
    place.prob(|loss| laws.clone().map(|(law, weight)| weight * body.stop_loss(law, loss).1).sum())
}

/// The cautions at every place, of a posterior that rests on so many independent `events`.
pub fn posterior_cautions(events: f64, laws: &Laws<impl TailLaw>, moment: Moment) -> Cautions {
    Caution::InfiniteMoment.when(laws.infinite_share(moment) > NOTABLY_INFINITE)
        | Caution::FewExceedances.when(events < FEW_EVENTS)
}

/// The reach, in rarity past the threshold, that is never called too far.
const LEAST_REACH: f64 = 5.0;

/// The caution for a level so far past a threshold of probability `mass` that the error of an index
/// from `count` independent values changes the estimate by a factor of e.
pub fn far_level(mass: f64, prob: f64, count: f64) -> Cautions {
    Caution::FarLevel.when((mass / prob).ln() > count.sqrt().max(LEAST_REACH))
}
