//! Laws that are made of others: one with heaps added, and the average of a posterior.

use super::pieces::{Piece, Piecewise};
use super::scenarios::Scenario;
use super::{Distance, TailLaw};
use crate::numerics::quadrature::{TanhSinh, COARSE};
use crate::numerics::roots::decreasing_root;
use crate::numerics::vector::{positive_part, positive_power};

/// A continuous law with atoms.
#[derive(Clone, Copy)]
pub struct Heaped<'a, L> {
    pub smooth: L,
    /// The excess and the size of each, from the top down.
    pub heaps: &'a [(f64, f64)],
    /// The probability that a unit of size stands for.
    pub each: f64,
}

impl<L> Heaped<'_, L> {
    /// The excess and the probability of each atom.
    fn atoms(&self) -> impl Iterator<Item = (f64, f64)> + '_ {
        self.heaps.iter().map(|&(excess, size)| (excess, self.each * size))
    }
}

impl<L: Piecewise> Piecewise for Heaped<'_, L> {
    fn pieces(&self) -> impl Iterator<Item = Piece> {
        self.smooth.pieces()
    }
}

impl<L: TailLaw> TailLaw for Heaped<'_, L> {
    fn mass(&self) -> f64 {
        self.atoms().fold(self.smooth.mass(), |sum, (_, mass)| sum + mass)
    }

    fn index(&self) -> f64 {
        self.smooth.index()
    }

    fn total_excess(&self) -> f64 {
        self.atoms().fold(self.smooth.total_excess(), |sum, (at, mass)| sum + mass * at)
    }

    fn beyond(&self, excess: f64) -> (f64, f64) {
        let add = |(stop_loss, survival), (at, mass)| (stop_loss + mass * (at - excess), survival + mass);
        self.atoms().take_while(|atom| atom.0 > excess).fold(self.smooth.beyond(excess), add)
    }

    fn layer(&self, from: f64, to: f64) -> f64 {
        self.atoms().fold(self.smooth.layer(from, to), |sum, (at, mass)| {
            sum + mass * positive_part(at.min(to) - from)
        })
    }

    fn excess_at(&self, mut prob: f64) -> f64 {
        for (at, mass) in self.atoms() {
            let excess = self.smooth.excess_at(prob.min(self.smooth.mass()));
            if excess >= at {
                return excess;
            }
            prob -= mass;
            if prob < self.smooth.beyond(at).1 {
                return at;
            }
        }
        self.smooth.excess_at(prob)
    }

    /// The atoms above the root add a line to the equation, which changes only its two constants.
    fn balance(&self, pull: f64, offset: f64) -> f64 {
        let (mut slope, mut offset) = (1.0, offset);
        for (at, mass) in self.atoms() {
            if pull * self.smooth.beyond(at).0 > slope * at + offset {
                break;
            }
            (slope, offset) = (slope + pull * mass, offset - pull * mass * at);
        }
        self.smooth.balance(pull / slope, offset / slope)
    }

    fn sides(&self, distance: Distance, rule: &TanhSinh) -> (f64, f64) {
        self.atoms().fold(self.smooth.sides(distance, rule), |(above, below), (at, mass)| {
            let gap = at / distance.unit - distance.gap;
            (
                above + mass * positive_power(gap, distance.power),
                below + mass * positive_power(-gap, distance.power),
            )
        })
    }
}

/// The laws within this share of the index at which a measure becomes infinite fade out of the
/// predictive law. Their moments grow without bound, so that a single one could rule the average.
const FADING: f64 = 0.1;

/// The posterior predictive law: the average of the laws under which a measure is finite.
pub struct Predictive<'a, L> {
    laws: Vec<(&'a L, f64)>,
    mass: f64,
    total_excess: f64,
}

impl<'a, L: TailLaw> Predictive<'a, L> {
    /// It can be used only if some of the scenarios have a finite moment of this `order`.
    pub fn new(scenarios: &'a [Scenario<L>], order: f64) -> Self {
        let faded = |it: &'a Scenario<L>| {
            let room = positive_part(1.0 - order * it.law.index());
            (&it.law, it.weight * (room / FADING).min(1.0).powi(2))
        };
        let mut laws: Vec<(&L, f64)> = scenarios.iter().map(faded).filter(|law| law.1 > 0.0).collect();
        let total: f64 = laws.iter().map(|law| law.1).sum();
        laws.iter_mut().for_each(|law| law.1 /= total);
        let mut average = Predictive { laws, mass: 0.0, total_excess: 0.0 };
        (average.mass, average.total_excess) = average.mean(|law| (law.mass(), law.total_excess()));
        average
    }

    fn mean(&self, pair: impl Fn(&L) -> (f64, f64)) -> (f64, f64) {
        self.laws.iter().fold((0.0, 0.0), |sums, &(law, weight)| {
            let (first, second) = pair(law);
            (sums.0 + weight * first, sums.1 + weight * second)
        })
    }

    /// The excess at which `ratio` falls to 1, searched from a quantile of the first law.
    fn solve(&self, prob: f64, ratio: impl Fn(f64) -> f64) -> f64 {
        let first = self.laws[0].0;
        let guess = first.excess_at(prob.min(first.mass() / 2.0));
        let equation = |excess: f64| ratio(excess).clamp(f64::MIN_POSITIVE, f64::MAX).ln();
        decreasing_root(equation, guess, 0.2 * guess, (0.0, f64::INFINITY), 1e-11 * guess)
    }
}

impl<L: TailLaw> TailLaw for Predictive<'_, L> {
    fn mass(&self) -> f64 {
        self.mass
    }

    fn index(&self) -> f64 {
        self.laws.iter().map(|law| law.0.index()).fold(f64::NEG_INFINITY, f64::max)
    }

    fn total_excess(&self) -> f64 {
        self.total_excess
    }

    fn beyond(&self, excess: f64) -> (f64, f64) {
        self.mean(|law| law.beyond(excess))
    }

    fn layer(&self, from: f64, to: f64) -> f64 {
        self.mean(|law| (law.layer(from, to), 0.0)).0
    }

    fn excess_at(&self, prob: f64) -> f64 {
        self.solve(prob, |excess| self.beyond(excess).1 / prob)
    }

    fn balance(&self, pull: f64, offset: f64) -> f64 {
        let (gain, loss) = (positive_part(-offset), positive_part(offset));
        self.solve(1.0 / pull, |excess| (pull * self.beyond(excess).0 + gain) / (excess + loss))
    }

    /// The average of many laws is itself only approximate, so the coarse rule is enough.
    fn sides(&self, distance: Distance, _: &TanhSinh) -> (f64, f64) {
        self.mean(|law| law.sides(distance, &COARSE))
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::fit::GpFit;
    use crate::tail_law::GpTail;
    use crate::testing::assert_close;

    #[test]
    fn laws_fade_out_of_the_predictive_one_as_their_moment_grows() {
        let scenario = |gamma| Scenario {
            law: GpTail { fit: GpFit { gamma, scale: 1.0 }, mass: 1.0 },
            weight: 1.0 / 3.0,
            noise: 0.0,
        };
        let scenarios = [0.5, 0.95, 1.25].map(scenario);
        // The means are 2 and 20, and the second law keeps a quarter of its weight.
        assert_close(Predictive::new(&scenarios, 1.0).total_excess(), 7.0 / 1.25, 1e-12);
        let survival = 1.5f64.powf(-2.0) + 1.95f64.powf(-1.0 / 0.95) + 2.25f64.powf(-0.8);
        assert_close(Predictive::new(&scenarios, 0.0).beyond(1.0).1, survival / 3.0, 1e-12);
    }
}
