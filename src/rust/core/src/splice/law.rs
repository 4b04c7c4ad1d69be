//! The law above the threshold whose scale is linear in pieces.

use super::draws::Pieces;
use crate::fit::GpFit;
use crate::numerics::quadrature::{TanhSinh, SOFTENED};
use crate::numerics::special::inverse_box_cox;
use crate::numerics::vector::{exp, lanes, ln, relative_exp, vectorised};
use crate::tail_law::pieces::{area, Piecewise};
use crate::tail_law::{Distance, GpTail, TailLaw};

/// The step in rarity below which Halley's method has converged: the error left is its cube.
const LAST_STEP: f64 = 1e-3;

/// One lane of a block of pieces, with its probability and its unit of length.
#[derive(Clone, Copy)]
pub struct DriftTail<'a> {
    pub pieces: &'a [Pieces],
    pub lane: usize,
    pub mass: f64,
    pub unit: f64,
}

/// One piece of a law, in the data's units.
#[derive(Clone, Copy)]
struct Piece {
    start: f64,
    /// The generalized Pareto law of the excess over the start, which holds until the next piece.
    law: GpTail,
    stop_loss: f64,
}

impl Piece {
    /// The excess, stop-loss, survival and scale at a rarity of `t` past the start.
    fn at(&self, t: f64) -> [f64; 4] {
        let GpTail { fit: GpFit { gamma, scale }, mass } = self.law;
        let (growth, fall) = ((gamma * t).exp(), (-t).exp());
        let area = mass * scale * t * relative_exp((gamma - 1.0) * t, growth * fall);
        [
            self.start + scale * t * relative_exp(gamma * t, growth),
            self.stop_loss - area,
            mass * fall,
            scale * growth,
        ]
    }

    /// The rarity of `excess` past the start.
    fn rarity(&self, excess: f64) -> f64 {
        inverse_box_cox((excess - self.start) / self.law.fit.scale, self.law.fit.gamma)
    }
}

impl DriftTail<'_> {
    #[inline]
    fn piece(&self, position: usize) -> Piece {
        let (pieces, lane) = (&self.pieces[position], self.lane);
        let fit = GpFit { gamma: pieces.gamma[lane], scale: self.unit * pieces.scale[lane] };
        Piece {
            start: self.unit * pieces.start[lane],
            law: GpTail { fit, mass: self.mass * pieces.survival[lane] },
            stop_loss: self.mass * self.unit * pieces.stop_loss[lane],
        }
    }

    /// The last piece whose start is `passed`, or the first, and the piece after it if there is one.
    #[inline]
    fn find(&self, passed: impl Fn(&Piece) -> bool) -> (Piece, Option<Piece>) {
        let position = (1..self.pieces.len()).take_while(|&next| passed(&self.piece(next))).count();
        (self.piece(position), (position + 1 < self.pieces.len()).then(|| self.piece(position + 1)))
    }
}

impl Piecewise for DriftTail<'_> {
    fn pieces(&self) -> impl Iterator<Item = (f64, GpTail)> {
        (0..self.pieces.len()).map(|position| self.piece(position)).map(|piece| (piece.start, piece.law))
    }
}

impl TailLaw for DriftTail<'_> {
    fn mass(&self) -> f64 {
        self.mass
    }

    fn index(&self) -> f64 {
        self.pieces[self.pieces.len() - 1].gamma[self.lane]
    }

    fn total_excess(&self) -> f64 {
        self.piece(0).stop_loss
    }

    fn beyond(&self, excess: f64) -> (f64, f64) {
        match self.find(|piece| piece.start <= excess) {
            (last, None) => last.law.beyond(excess - last.start),
            (piece, Some(next)) => {
                let [_, stop_loss, survival, _] = piece.at(piece.rarity(excess));
                (stop_loss.max(next.stop_loss), survival)
            }
        }
    }

    fn layer(&self, from: f64, to: f64) -> f64 {
        if to == f64::INFINITY && self.index() < 1.0 {
            return if from < to { self.beyond(from).0 } else { 0.0 };
        }
        area(self.pieces(), from, to)
    }

    fn excess_at(&self, prob: f64) -> f64 {
        let (piece, _) = self.find(|piece| piece.law.mass >= prob);
        piece.start + piece.law.excess_at(prob)
    }

    fn balance(&self, pull: f64, offset: f64) -> f64 {
        let (piece, next) = self.find(|piece| pull * piece.stop_loss > piece.start + offset);
        let Some(next) = next else {
            return piece.start + piece.law.balance(pull, piece.start + offset);
        };
        // Halley's method in the rarity, kept within a bracket.
        let (mut low, mut high, mut t) = (0.0, f64::INFINITY, 0.0);
        let mut state = [piece.start, piece.stop_loss, piece.law.mass, piece.law.fit.scale];
        for _ in 0..100 {
            let ([excess, stop_loss, survival, scale], gamma) = (state, piece.law.fit.gamma);
            let (gap, lever) = (pull * stop_loss - excess - offset, 1.0 + pull * survival);
            let newton = gap / (scale * lever);
            let step = newton / (1.0 + 0.5 * newton * (gamma - pull * survival / lever));
            if newton.abs() < LAST_STEP {
                return excess + scale * step * (1.0 + 0.5 * gamma * step);
            }
            if gap > 0.0 {
                low = t
            } else {
                high = t
            }
            if low < t + step && t + step < high.min(low + 3.0) {
                t += step;
            } else {
                high = high.min((piece.law.mass / next.law.mass).ln());
                t = (low + high) / 2.0;
            }
            state = piece.at(t);
        }
        state[0]
    }

    fn sides(&self, distance: Distance, rule: &TanhSinh) -> (f64, f64) {
        let last = self.piece(self.pieces.len() - 1);
        let far =
            last.law.sides(Distance { gap: distance.gap - last.start / distance.unit, ..distance }, rule);
        let near = piece_sides(self, distance);
        (near.0 + far.0, near.1 + far.1)
    }
}

vectorised! {
    /// [`TailLaw::sides`] over all pieces but the last, by quadrature in the rarity.
    fn piece_sides(law: &DriftTail, distance: Distance) -> (f64, f64) {
        let (point, mut above, mut below) = (distance.gap * distance.unit, 0.0, 0.0);
        for position in 0..law.pieces.len() - 1 {
            let (piece, next) = (law.piece(position), law.piece(position + 1));
            let length = (piece.law.mass / next.law.mass).ln();
            let cut = match point {
                point if point <= piece.start => 0.0,
                point if point >= next.start => length,
                point => piece.rarity(point),
            };
            if cut > 0.0 {
                below += integral(&piece, distance, 0.0, cut);
            }
            if cut < length {
                above += integral(&piece, distance, cut, length);
            }
        }
        (above, below)
    }
}

/// The mean of the distance over the rarities `from` to `to` of a piece.
#[inline(always)]
fn integral(piece: &Piece, Distance { gap, unit, power }: Distance, from: f64, to: f64) -> f64 {
    let (gamma, scale, start) = (piece.law.fit.gamma, piece.law.fit.scale / unit, piece.start / unit - gap);
    let (nodes, weights) = SOFTENED;
    let t: [f64; 8] = lanes!(|l| from + (to - from) * nodes[l]);
    let growth: [f64; 8] = lanes!(|l| exp(gamma * t[l]));
    let distance: [f64; 8] = lanes!(|l| (start + scale * t[l] * relative_exp(gamma * t[l], growth[l])).abs());
    let log_term: [f64; 8] = lanes!(|l| power * ln(distance[l] + f64::MIN_POSITIVE) - t[l]);
    let terms: [f64; 8] = lanes!(|l| weights[l] * exp(log_term[l]));
    piece.law.mass * (to - from) * terms.iter().sum::<f64>()
}

#[cfg(test)]
mod tests {
    use crate::dependence::Dependence;
    use crate::fit::Tail;
    use crate::numerics::quadrature::FINE;
    use crate::splice::{DriftFit, Prior};
    use crate::tail_law::mixtures::Predictive;
    use crate::tail_law::{Distance, TailLaw};
    use crate::testing::{assert_close, gp_draws};

    /// Checks every answer of a law against sums over its own quantiles.
    fn assert_consistent(law: &impl TailLaw, step: f64, tolerance: f64) {
        let node = |index: usize| {
            let prob = law.mass() * (-step * (index as f64 + 0.5)).exp();
            (law.excess_at(prob), prob * step)
        };
        let nodes: Vec<(f64, f64)> = (0..(50.0 / step) as usize).map(node).collect();
        let mean = |term: &dyn Fn(f64) -> f64| nodes.iter().map(|&(y, weight)| weight * term(y)).sum::<f64>();
        assert_close(law.total_excess(), mean(&|y| y), tolerance);
        for prob in [0.38, 0.02, 1e-3, 1e-5, 1e-8] {
            let point = law.excess_at(prob);
            let (stop_loss, survival) = law.beyond(point);
            assert_close(survival, prob, 1e-8);
            assert_close(stop_loss, mean(&|y| (y - point).max(0.0)), tolerance);
            assert_close(law.layer(point, 2.0 * point), mean(&|y| (y - point).clamp(0.0, point)), tolerance);
            for offset in [0.7, -0.5 * point] {
                assert_close(law.balance((point + offset) / stop_loss, offset), point, 1e-8);
            }
            for point in [point, -point] {
                let (above, below) = law.sides(Distance { gap: point / 2.0, unit: 2.0, power: 0.6 }, &FINE);
                assert_close(above, mean(&|y| ((y - point) / 2.0).max(0.0).powf(0.6)), 3.0 * tolerance);
                assert_close(below, mean(&|y| ((point - y) / 2.0).max(0.0).powf(0.6)), 3.0 * tolerance);
            }
        }
    }

    fn fit(gamma: f64, heaps: &[(f64, usize)]) -> DriftFit {
        let mut data = gp_draws(600, gamma, 5);
        data.extend(heaps.iter().flat_map(|&(value, count)| vec![value; count]));
        DriftFit::new(Prior::General, &mut Tail::new(&data), 300, Dependence::None).unwrap()
    }

    #[test]
    fn a_law_agrees_with_its_quantiles() {
        for fit in [fit(-0.3, &[]), fit(0.2, &[]), fit(0.2, &[(1.7, 40), (2.5, 25)])] {
            let draws = &fit.central_draws;
            for scenario in fit.scenarios(draws).iter().step_by(37).filter(|it| it.law.index() < 0.5) {
                assert_consistent(&scenario.law, 1e-3, 1e-3);
            }
        }
    }

    #[test]
    fn a_heap_holds_its_share_of_the_quantiles() {
        let fit = fit(0.2, &[(1.7, 40), (2.5, 25)]);
        let draws = &fit.central_draws;
        let law = fit.plain_law(draws.get(0));
        assert_close(law.mass(), 300.0 / 665.0, 1e-14);
        for heap in &fit.posterior.irregularities.heaps {
            let (above, from) = (law.beyond(heap.excess).1, law.beyond(heap.excess - 1e-12).1);
            assert_close(from - above, heap.count as f64 / 665.0, 1e-9);
            assert_eq!([above + 1e-9, from - 1e-9].map(|prob| law.excess_at(prob)), [heap.excess; 2]);
        }
    }

    #[test]
    fn the_predictive_law_is_the_average_of_the_laws() {
        let fit = fit(0.0, &[]);
        let draws = &fit.central_draws;
        let mut scenarios = fit.scenarios(draws);
        scenarios.retain(|it| it.law.index() < 0.4);
        scenarios.truncate(12);
        let total: f64 = scenarios.iter().map(|it| it.weight).sum();
        let law = Predictive::new(&scenarios, 1.0);
        assert_close(
            law.beyond(6.0).1,
            scenarios.iter().map(|it| it.weight / total * it.law.beyond(6.0).1).sum(),
            1e-12,
        );
        assert_consistent(&law, 1e-2, 2e-3);
    }
}
