//! Anything that can be computed from a spliced law, and its distribution over the laws of a posterior.

use super::Moment;
use crate::outcome::{Cautions, Estimate};
use crate::tail_law::body::Body;
use crate::tail_law::scenarios::{sorted, Scenario};
use crate::tail_law::TailLaw;

/// Where in the tail a quantity looks. The index that is shown with it is the one there, and a place
/// beyond the data's reach earns a caution.
#[derive(Clone, Copy, Debug)]
pub enum Place {
    /// At this tail probability.
    Prob(f64),
    /// At this loss.
    Loss(f64),
    /// At this tail probability, or at the nearer of these two losses if it does not lie between them.
    Within(f64, f64, f64),
}

impl Place {
    /// Its tail probability, under a law with this `survival`.
    pub fn prob(self, mut survival: impl FnMut(f64) -> f64) -> f64 {
        match self {
            Place::Prob(prob) => prob,
            Place::Loss(loss) => survival(loss),
            Place::Within(prob, from, to) => {
                prob.min(survival(from)).max(if to.is_finite() { survival(to) } else { 0.0 })
            }
        }
    }
}

/// A number that a spliced law determines. [`crate::splice::rows`] gives any of them an
/// estimate, an interval and cautions.
pub trait Quantity {
    /// The moment without which it is infinite.
    fn moment(&self) -> Moment;

    fn place(&self) -> Place;

    /// Its value under a law that has that moment. If it depends on the mean of a score over the body,
    /// `noise` is added to that mean.
    fn of_law(&self, body: &mut Body, law: &impl TailLaw, noise: f64) -> f64;

    /// The standard deviation of that score over the body, where the quantity is `estimate`.
    fn body_spread(&self, body: &mut Body, estimate: f64) -> f64;

    /// The cautions that it adds to its `row`.
    fn cautions(&self, _row: &Estimate) -> Cautions {
        0
    }

    /// Whether it also depends on something that was estimated apart from the law.
    fn has_own_error(&self) -> bool {
        false
    }

    /// Its value under any law.
    fn value(&self, body: &mut Body, law: &impl TailLaw, noise: f64) -> f64 {
        self.moment().exists(law.index()).map_or(f64::INFINITY, |()| self.of_law(body, law, noise))
    }

    /// Its posterior quantiles, as [`Laws::quantiles`] gives them. Only a quantity that has a faster
    /// way than solving each law replaces this.
    fn quantiles<const N: usize>(
        &self,
        laws: Laws<impl TailLaw>,
        body: &mut Body,
        levels: [f64; N],
        estimate: Option<f64>,
    ) -> [f64; N] {
        laws.quantiles(self, body, levels, estimate)
    }
}

/// The laws of a posterior, with the rule that reads a quantile off sorted, weighted values.
pub struct Laws<'a, L> {
    pub scenarios: &'a [Scenario<L>],
    pub rule: fn(&[(f64, f64)], f64) -> f64,
    /// The factor on the scenarios' noise. It is above 1 where deductibles leave few claims at risk.
    pub noise: f64,
}

impl<L: TailLaw> Laws<'_, L> {
    /// The values of `quantity` in increasing order, with their weights.
    pub fn values(
        &self,
        quantity: &(impl Quantity + ?Sized),
        body: &mut Body,
        estimate: Option<f64>,
    ) -> Vec<(f64, f64)> {
        let spread = estimate.map_or(0.0, |estimate| self.noise * quantity.body_spread(body, estimate));
        sorted(self.scenarios, |it| quantity.value(body, &it.law, it.noise * spread))
    }

    /// The quantiles of `quantity` at `levels`, with the body's noise as it is at the `estimate`.
    /// Without one the body is taken as known, which hardly moves the median.
    pub fn quantiles<const N: usize>(
        &self,
        quantity: &(impl Quantity + ?Sized),
        body: &mut Body,
        levels: [f64; N],
        estimate: Option<f64>,
    ) -> [f64; N] {
        let values = self.values(quantity, body, estimate);
        levels.map(|level| (self.rule)(&values, level))
    }

    /// The posterior probability that the `moment` is infinite.
    pub fn infinite_share(&self, moment: Moment) -> f64 {
        self.scenarios.iter().filter(|it| moment.exists(it.law.index()).is_err()).map(|it| it.weight).sum()
    }

    /// Whether the quantile at `level` rests on laws under which the `moment` is infinite.
    pub fn is_infinite_at(&self, moment: Moment, level: f64) -> bool {
        let size = |it: &Scenario<L>| moment.exists(it.law.index()).map_or(f64::INFINITY, |()| 0.0);
        (self.rule)(&sorted(self.scenarios, size), level).is_infinite()
    }
}
