//! The law that passes through given quantiles.

use super::pieces::{area, Piece};
use super::{Distance, GpTail, TailLaw};
use crate::fit::GpFit;
use crate::numerics::quadrature::{TanhSinh, SOFTENED};
use crate::numerics::roots::decreasing_root;
use crate::numerics::special::box_cox;
use crate::numerics::vector::positive_power;

/// A law that is generalized Pareto between its quantiles. Its last piece goes on without end.
///
/// Each piece takes its index from how the gaps grow, so a Pareto or generalized Pareto law comes out exactly where the
/// quantiles are equally far apart in rarity.
pub struct Curve {
    /// The point over which it is a [`TailLaw`] of excesses. The pieces start at values, not at excesses.
    origin: f64,
    pieces: Vec<Piece>,
}

impl Curve {
    /// The `quantiles` are exceeded with the decreasing `probs`. Where they fall, they are taken to stay level.
    pub fn new(origin: f64, probs: &[f64], quantiles: impl Iterator<Item = f64>) -> Curve {
        let rising = |highest: &mut f64, quantile: f64| {
            *highest = highest.max(quantile);
            Some(*highest)
        };
        let nodes: Vec<f64> = quantiles.scan(f64::NEG_INFINITY, rising).collect();
        let steps: Vec<f64> = probs.windows(2).map(|pair| (pair[0] / pair[1]).ln()).collect();
        let slope = |node: usize| (nodes[node + 1] - nodes[node]) / steps[node];
        // A law with this scale keeps its mass over any finite length.
        let level = |mass: f64| GpTail { fit: GpFit { gamma: 1.0, scale: 1e300 }, mass };
        let mut pieces = vec![(origin.min(nodes[0]), level(probs[0]))];
        for node in (0..steps.len()).take_while(|&node| nodes[node].is_finite()) {
            let first = node.min(steps.len() - 2);
            let gamma = 2.0 * (slope(first + 1) / slope(first)).ln() / (steps[first] + steps[first + 1]);
            let (gamma, mass) = (if gamma.is_finite() { gamma } else { 0.0 }, probs[node]);
            let law = match nodes[node + 1] - nodes[node] {
                f64::INFINITY => level(mass),
                0.0 => GpTail { fit: GpFit { gamma: -1.0, scale: 1.0 }, mass: 0.0 },
                gap => GpTail { fit: GpFit { gamma, scale: gap / box_cox(steps[node], gamma) }, mass },
            };
            pieces.push((nodes[node], law));
        }
        Curve { origin, pieces }
    }

    /// The same with an index of at `most` this in its last piece.
    pub fn no_heavier(mut self, most: f64) -> Curve {
        self.pieces
            .iter_mut()
            .rev()
            .take(1)
            .for_each(|piece| piece.1.fit.gamma = piece.1.fit.gamma.min(most));
        self
    }

    /// The probability of exceeding a `value`, and the rate at which its logarithm falls there.
    pub fn survival(&self, value: f64) -> (f64, f64) {
        let Some(at) = self.pieces.partition_point(|piece| piece.0 <= value).checked_sub(1) else {
            return (self.pieces[0].1.mass, 0.0);
        };
        let (excess, law) = (value - self.pieces[at].0, self.pieces[at].1);
        match law.mass * (-law.rarity(excess)).exp() {
            survival if survival > 0.0 => (survival, 1.0 / (law.fit.scale + law.fit.gamma * excess)),
            _ => (0.0, 0.0),
        }
    }

    /// The value that is exceeded with probability `prob`. Below the first quantile it is that one.
    pub fn quantile(&self, prob: f64) -> f64 {
        // A piece without mass is an atom at the start of the next.
        let held = |from: usize| self.pieces[from..].iter().find(|piece| piece.1.mass > 0.0);
        let (mut low, mut high) = (1, self.pieces.len());
        while low < high {
            match (low + high) / 2 {
                middle if held(middle).is_some_and(|piece| piece.1.mass >= prob) => low = middle + 1,
                middle => high = middle,
            }
        }
        let (end, found) = (self.pieces[self.pieces.len() - 1], self.pieces[1..low].last());
        let next = held(low).map_or(if end.1.mass > 0.0 { f64::INFINITY } else { end.0 }, |piece| piece.0);
        found.map_or(next, |(start, law)| (start + law.excess_at(prob)).min(next))
    }
}

impl TailLaw for Curve {
    fn mass(&self) -> f64 {
        self.survival(self.origin).0
    }

    fn index(&self) -> f64 {
        self.pieces[self.pieces.len() - 1].1.fit.gamma
    }

    fn total_excess(&self) -> f64 {
        self.layer(0.0, f64::INFINITY)
    }

    fn beyond(&self, excess: f64) -> (f64, f64) {
        (self.layer(excess, f64::INFINITY), self.survival(self.origin + excess).0)
    }

    fn layer(&self, from: f64, to: f64) -> f64 {
        area(self.pieces.iter().copied(), self.origin + from, self.origin + to)
    }

    fn excess_at(&self, prob: f64) -> f64 {
        self.quantile(prob) - self.origin
    }

    fn balance(&self, pull: f64, offset: f64) -> f64 {
        let guess = self.excess_at(self.mass() / (2.0 + pull * self.mass()));
        let equation = |excess: f64| pull * self.layer(excess, f64::INFINITY) - excess - offset;
        decreasing_root(equation, guess, 0.2 * guess, (0.0, f64::INFINITY), 1e-11 * guess)
    }

    /// The last piece has a closed form. The others are integrated over their probabilities, on each side of the point.
    fn sides(&self, distance: Distance, rule: &TanhSinh) -> (f64, f64) {
        let (point, (start, last)) =
            (self.origin + distance.gap * distance.unit, self.pieces[self.pieces.len() - 1]);
        let (from, mass) = (start.max(self.origin), last.mass.min(self.mass()));
        let scale = last.fit.scale + last.fit.gamma * (from - start);
        let far = GpTail { fit: GpFit { scale, ..last.fit }, mass };
        let gap = (point - from) / distance.unit;
        let (mut above, mut below) =
            if mass > 0.0 { far.sides(Distance { gap, ..distance }, rule) } else { (0.0, 0.0) };
        let mut edges: Vec<f64> = self.pieces.iter().map(|piece| piece.1.mass).collect();
        edges.push(self.survival(point).0);
        edges.iter_mut().for_each(|edge| *edge = edge.clamp(mass, self.mass().max(mass)));
        edges.sort_by(f64::total_cmp);
        edges.dedup();
        for pair in edges.windows(2) {
            for (node, weight) in SOFTENED.0.into_iter().zip(SOFTENED.1) {
                let gap = (self.quantile(pair[0] + node * (pair[1] - pair[0])) - point) / distance.unit;
                let term = weight * (pair[1] - pair[0]) * positive_power(gap.abs(), distance.power);
                *if gap > 0.0 { &mut above } else { &mut below } += term;
            }
        }
        (above, below)
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::numerics::quadrature::FINE;
    use crate::testing::assert_close;

    #[test]
    fn it_is_the_generalized_pareto_law_whose_quantiles_it_is_given() {
        let probs: Vec<f64> = (0..30).map(|node| (-0.25 * f64::from(node)).exp()).collect();
        for gamma in [-0.3, 0.0, 0.4] {
            let whole = GpTail { fit: GpFit { gamma, scale: 2.0 }, mass: 1.0 };
            let curve = Curve::new(4.0, &probs, probs.iter().map(|&prob| 3.0 + whole.excess_at(prob)));
            let law = GpTail { fit: GpFit { gamma, scale: 2.0 + gamma }, mass: whole.beyond(1.0).1 };
            assert_close(curve.mass(), law.mass, 1e-12);
            assert_close(curve.beyond(1.5).0, law.beyond(1.5).0, 1e-10);
            assert_close(curve.excess_at(1e-6), law.excess_at(1e-6), 1e-10);
            assert_close(curve.balance(99.0, 0.5), law.balance(99.0, 0.5), 1e-9);
            let distance = Distance { gap: 1.2, unit: 2.0, power: 0.5 };
            assert_close(curve.sides(distance, &FINE).0, law.sides(distance, &FINE).0, 1e-3);
            assert_close(curve.sides(distance, &FINE).1, law.sides(distance, &FINE).1, 1e-3);
        }
    }

    #[test]
    fn equal_quantiles_are_an_atom() {
        let curve =
            Curve::new(0.0, &[0.9, 0.8, 0.6, 0.4, 0.2, 0.1], [1.0, 1.0, 2.0, 2.0, 3.0, 3.0].into_iter());
        assert_eq!([0.95, 0.85, 0.5, 0.15, 0.01].map(|prob| curve.quantile(prob)), [1.0, 1.0, 2.0, 3.0, 3.0]);
        assert_eq!([0.5, 1.0, 2.0, 3.0].map(|value| curve.survival(value).0), [0.9, 0.8, 0.4, 0.0]);
    }
}
