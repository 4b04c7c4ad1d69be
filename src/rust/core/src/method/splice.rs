//! The spliced methods: the data up to a threshold, and a posterior for the law above it.

use super::scenarios::{Scenario, infinite_share};
use super::tail_law::TailLaw;
use super::{Measure, Request, Store, constant, drift};
use crate::fit::Tail;
use crate::outcome::{Caution, Fallible, Status, require};
use crate::sample::Exceedances;

/// The fewest exceedances that a fit is attempted on.
const LEAST_EXCEEDANCES: usize = 3;
/// The number of independent exceedances below which the prior says more than the data.
const FEW_EVENTS: f64 = 15.0;
/// The posterior probability of an infinite measure that earns a caution. It comes before the upper
/// limit of a 95% interval turns infinite.
const NOTABLY_INFINITE: f64 = 0.01;

/// The settings of `via_splice()`.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Splice {
    /// Whether the index may change along the tail.
    pub drift: bool,
    /// Whether the estimate is the measure of the posterior predictive law.
    pub predictive: bool,
}

impl Splice {
    pub fn automatic_k(self, tail: &mut Tail) -> usize {
        if self.drift { drift::automatic_k(tail) } else { constant::automatic_k(tail) }
    }

    pub fn estimates(
        self,
        request: &Request,
        tail: &mut Tail,
        k: usize,
        probs: &[f64],
        store: Store,
    ) -> Fallible<()> {
        let estimates = if self.drift { drift::estimates } else { constant::estimates };
        estimates(self, request, tail, k, probs, store)
    }
}

/// The k nearest to `wanted`. Ties at the threshold move it to the edge of their group.
pub fn k_near(tail: &mut Tail, wanted: f64) -> usize {
    let k = (wanted.round() as usize).max(1);
    let threshold = tail.sample.threshold(k);
    let (above, through) = (tail.sample.count_above(threshold), tail.sample.count_from(threshold));
    let nearer = k - above.min(k) <= through - k;
    if above >= LEAST_EXCEEDANCES && (nearer || through == tail.n()) {
        above
    } else if through < tail.n() {
        through
    } else {
        k
    }
}

/// The exceedances of X(k+1), if there are enough to fit.
pub fn tail_exceedances(tail: &mut Tail, k: usize) -> Fallible<Exceedances> {
    require(k >= LEAST_EXCEEDANCES, Status::SmallK)?;
    let exceedances = tail.sample.exceedances(k);
    require(exceedances.count >= LEAST_EXCEEDANCES, Status::TiedTail).map(|()| exceedances)
}

/// The cautions at every level: those of the `count` largest values, of a fit to so many independent
/// `events`, and of its posterior.
pub fn doubts(
    tail: &mut Tail,
    count: usize,
    events: f64,
    scenarios: &[Scenario<impl TailLaw>],
    measure: Measure,
) -> u16 {
    tail.cautions(count)
        | Caution::InfiniteMoment.when(infinite_share(scenarios, measure) > NOTABLY_INFINITE)
        | Caution::FewExceedances.when(events < FEW_EVENTS)
}

/// The reach, in rarity past the threshold, that is never called too far.
const LEAST_REACH: f64 = 5.0;

/// The caution for a level so far past a threshold of probability `mass` that the error of an index
/// from `count` independent values changes the estimate by a factor of e.
pub fn far_level(mass: f64, prob: f64, count: f64) -> u16 {
    Caution::FarLevel.when((mass / prob).ln() > count.sqrt().max(LEAST_REACH))
}
