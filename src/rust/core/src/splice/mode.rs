//! The mode of the posterior under one kind of tail, and the curvature there.
//!
//! The parameters are the scales a at the knots. The slopes are linear in them, so the prior is
//! Gaussian in them but for its factor 1/a at the threshold. The scales at the two ends enter
//! by their logarithms: under a short tail, the density of the one at the maximum is highest at 0.

use super::bins::{Bin, Bins, Passage};
use super::prior::SlopeLaw;
use crate::numerics::linear::{short_dot, square, Cholesky};
use crate::numerics::vector::{lanes, ln, vectorised, LANES};

/// The squared length of a Newton step, in standard deviations, at which the search ends. The
/// importance weights correct what is left.
const TOLERANCE: f64 = 1e-4;
const MOST_ITERATIONS: usize = 200;
/// The largest share of a scale that one step may take away.
const LARGEST_FALL: f64 = 0.8;

/// Added to the precision of ln a at the maximum. Fisher scoring leaves out the curvature that a short
/// tail gives it, which is about 1/|γ|.
const LEAST_PRECISION: f64 = 0.5;

/// The normal approximation to the posterior of the scales under one kind of tail.
pub struct Mode {
    pub scales: Vec<f64>,
    /// The factor of the precision of the scales' relative errors, with the threshold's moved last.
    pub precision: Cholesky,
    /// The log-density of the scales at the mode, up to a constant.
    pub log_height: f64,
    /// The logarithm of the kind's posterior weight, up to a constant that all kinds share.
    pub log_evidence: f64,
}

/// The logarithm of the posterior density, with the terms of its prior computed once.
struct Objective<'a> {
    bins: &'a Bins,
    /// The power to which the likelihood is raised.
    likelihood_weight: f64,
    prior: &'a SlopeLaw,
    /// For each knot, the change in the slopes' normal scores per unit of its scale.
    loadings: Vec<f64>,
    /// The products of the loadings: the prior's precision of the scales.
    stiffness: Vec<f64>,
}

/// The objective at one point, with its gradient and curvature in relative changes of the scales.
struct Point {
    scales: Vec<f64>,
    value: f64,
    gradient: Vec<f64>,
    curvature: Vec<f64>,
}

/// Scales that follow the data, to start from: each is the length of the segments beside its knot
/// over the rarity that they span.
pub fn rough_scales(bins: &Bins) -> Vec<f64> {
    let last = bins.segments();
    let scale = |knot: usize| {
        let (low, high) = (knot.saturating_sub(2), (knot + 1).min(last));
        (bins.knots[high] - bins.knots[low]) / (bins.rarities[high] - bins.rarities[low])
    };
    (0..=last).map(scale).collect()
}

impl Mode {
    /// Fisher scoring from `start`. `None` if the data are beyond the reach of the arithmetic.
    pub fn new(bins: &Bins, likelihood_weight: f64, prior: &SlopeLaw, start: &[f64]) -> Option<Mode> {
        let (objective, size) = (Objective::new(bins, likelihood_weight, prior), start.len());
        let mut point = objective.at(start.to_vec());
        for _ in 0..MOST_ITERATIONS {
            let precision = Cholesky::new(square(size, &point.curvature))?;
            let mut step = point.gradient.clone();
            precision.forward(&mut step);
            let gain = short_dot(&step, &step);
            precision.backward(&mut step);
            match (gain > TOLERANCE).then(|| objective.ascend(&point, &step, gain)).flatten() {
                Some(better) => point = better,
                None => break,
            }
        }
        let Point { scales, value, curvature, .. } = point;
        let rotated = |cell: usize| {
            let (i, j) = ((cell / size + 1) % size, (cell % size + 1) % size);
            curvature[i.max(j) * size + i.min(j)]
        };
        let precision = Cholesky::new(square(size, &(0..size * size).map(rotated).collect::<Vec<f64>>()))?;
        let log_height = value - (scales[0] * scales[size - 1]).ln();
        let log_volume = scales.iter().map(|scale| scale.ln()).sum::<f64>() - precision.log_determinant(size);
        let log_evidence =
            log_height + log_volume + prior.log_weight - prior.factor.log_determinant(size - 1);
        log_evidence.is_finite().then_some(Mode { scales, precision, log_height, log_evidence })
    }
}

impl<'a> Objective<'a> {
    fn new(bins: &'a Bins, likelihood_weight: f64, prior: &'a SlopeLaw) -> Self {
        let (segments, size) = (bins.segments(), bins.knots.len());
        let mut loadings = vec![0.0; size * segments];
        for (knot, column) in loadings.chunks_mut(segments).enumerate() {
            if knot > 0 {
                column[knot - 1] = 1.0 / bins.length(knot - 1);
            }
            if knot < segments {
                column[knot] = -1.0 / bins.length(knot);
            }
            prior.factor.forward(column);
        }
        let mut stiffness = vec![0.0; size * size];
        for (i, column) in loadings.chunks(segments).enumerate() {
            for (j, other) in loadings.chunks(segments).enumerate().take(i + 1) {
                stiffness[i * size + j] = short_dot(column, other);
            }
        }
        Objective { bins, likelihood_weight, prior, loadings, stiffness }
    }

    /// The first point along `step` that gains a fair share of what the gradient promises.
    fn ascend(&self, from: &Point, step: &[f64], gain: f64) -> Option<Point> {
        let longest = LARGEST_FALL / step.iter().fold(LARGEST_FALL, |fall, step| fall.max(-step));
        (0..30).map(|halvings| longest / f64::from(1 << halvings)).find_map(|length| {
            let point =
                self.at(from.scales.iter().zip(step).map(|(a, step)| a * (1.0 + length * step)).collect());
            (point.value > from.value + 0.25 * length * gain).then_some(point)
        })
    }

    fn at(&self, scales: Vec<f64>) -> Point {
        let (segments, size) = (self.bins.segments(), scales.len());
        let mut scores: Vec<f64> = (0..segments)
            .map(|j| (scales[j + 1] - scales[j]) / self.bins.length(j) - self.prior.mean[j])
            .collect();
        self.prior.factor.forward(&mut scores);
        let pulls = self.loadings.chunks(segments).zip(&scales);
        let mut point = Point {
            value: scales[segments].ln() - short_dot(&scores, &scores) / 2.0,
            gradient: pulls.map(|(column, scale)| -scale * short_dot(column, &scores)).collect(),
            curvature: self.stiffness.clone(),
            scales,
        };
        for (row, scale) in point.curvature.chunks_mut(size).zip(&point.scales) {
            row.iter_mut().zip(&point.scales).for_each(|(entry, other)| *entry *= scale * other);
        }
        point.gradient[segments] += 1.0;
        point.curvature[size * size - 1] += LEAST_PRECISION;
        add_likelihood(&self.bins.bins, self.likelihood_weight, &mut point);
        point
    }
}

vectorised! {
    /// Each bin informs on the logarithm of its hazard, which depends on the two knots around it.
    fn add_likelihood(bins: &[Bin], likelihood_weight: f64, point: &mut Point) {
        let size = point.scales.len();
        // The scale at the start of the bin, and the share of it that is due to the upper knot.
        let (mut start, mut low_share) = (point.scales[0], 0.0);
        for chunk in bins.chunks(LANES) {
            let bin = |lane: usize| &chunk[lane.min(chunk.len() - 1)];
            let high: [f64; LANES] =
                lanes!(|l| bin(l).end_scale(point.scales[bin(l).segment], point.scales[bin(l).segment + 1]));
            let low: [f64; LANES] = lanes!(|l| if l == 0 { start } else { high[l - 1] });
            let passage = Passage::new(bin, &low, &lanes!(|l| ln(low[l])), &high);
            for (l, bin) in chunk.iter().enumerate() {
                let (j, hazard) = (bin.segment, passage.hazard[l]);
                let high_share = bin.end * point.scales[j + 1] / high[l];
                let upper = low_share + (high_share - low_share) * upper_elasticity(low[l], high[l], passage.rate[l]);
                // h/(eʰ − 1) is the derivative of ln(1 − e⁻ʰ) in ln h.
                let damping = passage.survival[l] / passage.mean_survival[l];
                let pull = bin.survivors * hazard - bin.inside * damping;
                let information = likelihood_weight * (bin.survivors * hazard + bin.inside * damping * (damping + hazard - 1.0));
                point.value += likelihood_weight * passage.log_likelihood[l];
                point.gradient[j] += likelihood_weight * (pull * (1.0 - upper) - bin.observed * (1.0 - high_share));
                point.gradient[j + 1] += likelihood_weight * (pull * upper - bin.observed * high_share);
                point.curvature[j * size + j] += information * (1.0 - upper) * (1.0 - upper);
                point.curvature[(j + 1) * size + j] += information * (1.0 - upper) * upper;
                point.curvature[(j + 1) * size + j + 1] += information * upper * upper;
                low_share = if bin.closes { 0.0 } else { high_share };
            }
            start = high[LANES - 1];
        }
    }
}

/// −∂ ln h/∂ ln a at the upper end of a bin, from its two scales and its `rate`. At the lower end it is
/// 1 less this.
#[inline(always)]
fn upper_elasticity(low: f64, high: f64, rate: f64) -> f64 {
    if (high - low).abs() < 1e-5 * low {
        0.5
    } else {
        (high - 1.0 / rate) / (high - low)
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::splice::prior::{slope_laws, Prior};
    use crate::testing::gp_draws;

    fn bins(gamma: f64) -> Bins {
        let mut excesses = gp_draws(500, gamma, 3);
        excesses.sort_by(|a, b| b.total_cmp(a));
        Bins::new(&excesses, false, 1500).unwrap()
    }

    #[test]
    fn the_gradient_is_that_of_the_value() {
        let bins = bins(0.3);
        for prior in slope_laws(Prior::General, &bins.rarities, 0) {
            let (objective, scales) = (Objective::new(&bins, 0.6, &prior), rough_scales(&bins));
            for (knot, slope) in objective.at(scales.clone()).gradient.into_iter().enumerate() {
                let value = |step: f64| {
                    let mut moved = scales.clone();
                    moved[knot] *= 1.0 + step;
                    objective.at(moved).value
                };
                assert!(((value(1e-6) - value(-1e-6)) / 2e-6 - slope).abs() < 1e-5 * (1.0 + slope.abs()));
            }
        }
    }

    #[test]
    fn the_mode_does_not_depend_on_the_start() {
        for bins in [-0.9, 0.0, 1.5].map(bins) {
            for prior in slope_laws(Prior::General, &bins.rarities, 0) {
                let from = |start: &[f64]| Mode::new(&bins, 1.0, &prior, start).unwrap();
                let (rough, flat) =
                    (from(&rough_scales(&bins)), from(&vec![bins.knots[bins.segments()]; bins.knots.len()]));
                assert!((rough.log_evidence - flat.log_evidence).abs() < 0.02);
            }
        }
    }
}
