//! The posterior of a generalized Pareto fit, by quadrature and fixed quasi-random points.
//!
//! Under a prior flat in γ and ln σ, θ = γ/σ has density ∝ R(θ)^(1−k) exp(−k S(θ)), and given θ,
//! kS/γ is Gamma(k − 1). Clustered exceedances replace k by an effective count. The prior on γ
//! enters the density of θ at γ = S(θ), and importance weights make up the difference.

use super::rules::{CENTRAL_SCORE, FINITE_SHARES, LEAST_COUNT, PRIOR_ABOVE, PRIOR_BELOW, PRIOR_MODE};
use crate::fit::profile::{Excesses, W_LIMIT};
use crate::fit::GpFit;
use crate::numerics::special::{gamma_at_score, normal_upper_quantile};
use crate::outcome::Fallible;
use crate::runtime::checkpoint;
use once_cell::sync::Lazy;

const DRAWS: usize = 1021;
/// The generator of a rank-1 lattice with [`DRAWS`] points.
const LATTICE: [usize; 4] = [1, 374, 428, 453];
const NODES: usize = 48;
const SEARCH_NODES: usize = 16;
/// The drop in log-density beyond which the posterior is neglected.
const NEGLIGIBLE: f64 = 11.0;

/// The log-density of the prior on γ, up to a constant: two Student halves that meet at their mode.
fn log_prior(gamma: f64) -> f64 {
    let offset = gamma - PRIOR_MODE;
    let (scale, df) = if offset < 0.0 { PRIOR_BELOW } else { PRIOR_ABOVE };
    -(df + 1.0) / 2.0 * ((offset / scale).powi(2) / df).ln_1p()
}

/// For each lattice point, its probability along θ and three normal scores.
static POINTS: Lazy<Vec<(f64, [f64; 3])>> = Lazy::new(|| {
    let uniform = |point: usize, axis: usize| {
        ((point * LATTICE[axis] + axis * 257) % DRAWS) as f64 / DRAWS as f64 + 0.5 / DRAWS as f64
    };
    (0..DRAWS)
        .map(|point| (uniform(point, 0), [1, 2, 3].map(|axis| normal_upper_quantile(uniform(point, axis)))))
        .collect()
});

/// One weighted point of the posterior.
pub struct Draw {
    pub fit: GpFit,
    /// The weights of all draws sum to 1.
    pub weight: f64,
    /// Standard normal scores, independent of the fit, for other sources of uncertainty.
    pub scores: [f64; 2],
}

#[derive(Clone, Copy)]
struct Node {
    w: f64,
    ratio: f64,
    log_density: f64,
}

/// The posterior, tabulated on an even grid of w = ln(1 + θ).
pub struct Posterior {
    nodes: Vec<Node>,
    count: f64,
    unit: f64,
}

impl Posterior {
    /// The posterior from the decreasing values `top` above `threshold`, whose information is
    /// divided by `inflation`.
    pub fn new(top: &[f64], threshold: f64, inflation: f64) -> Fallible<Self> {
        let excesses = Excesses::new(top, threshold)?;
        let count = (excesses.count() / inflation).max(LEAST_COUNT);
        let node = |w: f64| {
            let growth = w.exp();
            let ratio = excesses.ratio(growth);
            let gamma = (growth - 1.0) * ratio;
            Node { w, ratio, log_density: w - (count - 1.0) * ratio.ln() - count * gamma + log_prior(gamma) }
        };
        let grid = |(low, high): (f64, f64), size: usize| -> Vec<Node> {
            checkpoint();
            (0..size).map(|index| node(low + (high - low) * index as f64 / (size - 1) as f64)).collect()
        };
        let mut span = (-20.0, W_LIMIT);
        loop {
            let (narrower, nodes_kept) = support(&grid(span, SEARCH_NODES));
            span = narrower;
            if nodes_kept > SEARCH_NODES / 2 || span.1 - span.0 < 1e-6 {
                return Ok(Posterior { nodes: grid(span, NODES), count, unit: excesses.unit });
            }
        }
    }

    /// The number of independent exceedances that the data amount to.
    pub fn effective_count(&self) -> f64 {
        self.count
    }

    /// The fit at the posterior median of θ, with a central γ given that θ.
    ///
    /// When over a tenth of the posterior has an index that is not `allowed`, the fit moves towards
    /// the median of the rest, unless the rest is under a twentieth.
    pub fn centre(&self, allowed: impl Fn(f64) -> bool) -> GpFit {
        let marginal = Marginal::new(&self.nodes);
        let at = |probability: f64| {
            let (w, ratio) = marginal.quantile(probability, &mut 0);
            self.fit(w, ratio, CENTRAL_SCORE)
        };
        let (mut low, mut high) = FINITE_SHARES;
        if allowed(at(high).gamma) || !allowed(at(low).gamma) {
            return at(0.5);
        }
        for _ in 0..50 {
            let middle = (low + high) / 2.0;
            if allowed(at(middle).gamma) {
                low = middle
            } else {
                high = middle
            }
        }
        at(0.5 * low / FINITE_SHARES.1)
    }

    /// The fixed set of weighted points.
    pub fn draws(&self) -> Vec<Draw> {
        let (marginal, mut cell) = (Marginal::new(&self.nodes), 0);
        let draw = |&(probability, [score, first, second]): &(f64, [f64; 3])| {
            let (w, ratio) = marginal.quantile(probability, &mut cell);
            let fit = self.fit(w, ratio, score);
            Draw {
                fit,
                weight: (log_prior(fit.gamma) - log_prior(w.exp_m1() * ratio)).exp(),
                scores: [first, second],
            }
        };
        let mut draws: Vec<Draw> = POINTS.iter().map(draw).collect();
        let total: f64 = draws.iter().map(|draw| draw.weight).sum();
        draws.iter_mut().for_each(|draw| draw.weight /= total);
        draws
    }

    /// The fit at w whose Gamma variable has the normal score `score`.
    fn fit(&self, w: f64, ratio: f64, score: f64) -> GpFit {
        let scale = ratio * self.count / gamma_at_score(self.count - 1.0, score);
        GpFit { gamma: w.exp_m1() * scale, scale: scale * self.unit }
    }
}

fn peak(nodes: &[Node]) -> f64 {
    nodes.iter().map(|node| node.log_density).fold(f64::NEG_INFINITY, f64::max)
}

/// The span of the nodes that matter, with one more on each side, and how many nodes it holds.
fn support(nodes: &[Node]) -> ((f64, f64), usize) {
    let floor = peak(nodes) - NEGLIGIBLE;
    let first = nodes.iter().position(|node| node.log_density >= floor).unwrap_or(0).saturating_sub(1);
    let last = (nodes.iter().rposition(|node| node.log_density >= floor).unwrap_or(nodes.len()) + 1)
        .min(nodes.len() - 1);
    ((nodes[first].w, nodes[last].w), last - first + 1)
}

/// The law of w whose log-density is linear between nodes.
struct Marginal<'a> {
    nodes: &'a [Node],
    /// The probability up to each node.
    cumulative: Vec<f64>,
}

impl<'a> Marginal<'a> {
    fn new(nodes: &'a [Node]) -> Self {
        let top = peak(nodes);
        let mut cumulative = vec![0.0];
        for pair in nodes.windows(2) {
            let (higher, gap) = (
                pair[0].log_density.max(pair[1].log_density),
                (pair[1].log_density - pair[0].log_density).abs(),
            );
            let mass = (higher - top).exp() * crate::numerics::special::box_cox(1.0, -gap);
            cumulative.push(cumulative[cumulative.len() - 1] + mass);
        }
        let total = cumulative[nodes.len() - 1];
        cumulative.iter_mut().for_each(|sum| *sum /= total);
        Marginal { nodes, cumulative }
    }

    /// The quantile of w and R(θ) there. The search goes forward from `cell`, and updates it.
    fn quantile(&self, probability: f64, cell: &mut usize) -> (f64, f64) {
        while *cell + 2 < self.nodes.len() && self.cumulative[*cell + 1] < probability {
            *cell += 1;
        }
        let (left, right) = (self.nodes[*cell], self.nodes[*cell + 1]);
        let within =
            (probability - self.cumulative[*cell]) / (self.cumulative[*cell + 1] - self.cumulative[*cell]);
        let slope = (right.log_density - left.log_density).clamp(-500.0, 500.0);
        let along = crate::numerics::special::inverse_box_cox(
            within * crate::numerics::special::box_cox(1.0, slope),
            slope,
        )
        .min(1.0);
        (left.w + along * (right.w - left.w), left.ratio * (right.ratio / left.ratio).powf(along))
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::testing::gp_draws;

    #[test]
    fn the_draws_match_a_plain_grid_over_index_and_scale() {
        for (k, truth) in [(25, 0.3), (200, -0.2), (200, 0.0), (80, 0.8)] {
            let mut top = gp_draws(k, truth, 11);
            top.sort_by(|a, b| b.total_cmp(a));
            let mut plain = [0.0; 4];
            for (i, j) in (0..300).flat_map(|i| (0..200).map(move |j| (i, j))) {
                let (gamma, log_scale) = (-0.995 + 0.01 * f64::from(i), -1.5 + 0.015 * f64::from(j));
                let logs: f64 = top.iter().map(|y| (gamma * y / log_scale.exp()).ln_1p()).sum();
                let density =
                    (k as f64 * (1.0 - log_scale) - (1.0 / gamma + 1.0) * logs + log_prior(gamma)).exp();
                if !density.is_nan() {
                    plain
                        .iter_mut()
                        .zip([1.0, gamma, gamma * gamma, log_scale])
                        .for_each(|(sum, term)| *sum += density * term);
                }
            }
            let draws = Posterior::new(&top, 0.0, 1.0).unwrap().draws();
            let mean =
                |f: &dyn Fn(GpFit) -> f64| draws.iter().map(|draw| draw.weight * f(draw.fit)).sum::<f64>();
            let (centre, spread) =
                (plain[1] / plain[0], (plain[2] / plain[0] - (plain[1] / plain[0]).powi(2)).sqrt());
            assert!((mean(&|fit| fit.gamma) - centre).abs() < 0.03 * spread, "k = {k}");
            assert!(
                (mean(&|fit| (fit.gamma - centre).powi(2)).sqrt() / spread - 1.0).abs() < 0.03,
                "k = {k}"
            );
            assert!((mean(&|fit| fit.scale.ln()) - plain[3] / plain[0]).abs() < 0.01, "k = {k}");
        }
    }
}
