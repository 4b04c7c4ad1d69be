//! The location and the scale along one index, by weighted local-linear smoothing.

use super::ordered::Ordered;
use crate::numerics::linear::product;
use crate::numerics::summary::{mean, quantile};
use crate::regression::smoother::{LocalLinear, Smoother};

/// Standardised residuals are cut at this size. Any cut gives a location and a scale of the same family, and
/// this one is rarely met by a light tail, but keeps a heavy one from ruling a window.
pub const CUT: f64 = 5.0;
/// The rounds of weighting. The first has equal weights.
const ROUNDS: usize = 3;
/// A local line can run to zero at the edge of the data. The scale stays above this share of the local mean.
const LEAST_SCALE: f64 = 0.3;
/// The least kernel weight, about as many observations, around a point of the interior.
pub const LEAST_MASS: f64 = 8.0;
/// The fit at a point of the interior has at most this many times the mean relative variance. Residuals from
/// a less certain fit would pass for a heavier tail.
const MOST_VARIANCE: f64 = 3.0;
/// The bandwidths that cross-validation tries, in units of sd(index) n^(−1/5). The last is all but a line.
const BANDWIDTHS: [f64; 7] = [1.5, 2.2, 3.3, 5.0, 7.5, 11.0, 17.0];
/// About how many scales above the location an extreme measure lies.
const RISK_SCALES: f64 = 3.0;

/// The location and the scale at one point, and their slopes in the index.
#[derive(Clone, Copy)]
pub struct Local {
    pub location: f64,
    pub scale: f64,
    pub slopes: [f64; 2],
}

/// Everything is in the order of the index.
pub struct Links {
    pub bandwidth: f64,
    /// The weights that the rows were given, and those over the squares of the scales, relative to `unit`.
    pub prior: Vec<f64>,
    pub weights: Vec<f64>,
    pub unit: f64,
    /// The responses and their absolute residuals, after the cut.
    response: Vec<f64>,
    sizes: Vec<f64>,
    /// The fit at each observation, and whether enough others lie around it.
    pub own: Vec<Local>,
    pub dense: Vec<bool>,
}

fn locals(smoother: &LocalLinear, response: &[f64], sizes: &[f64]) -> Vec<Local> {
    let pairs = smoother.fit(response).into_iter().zip(smoother.fit(sizes));
    pairs
        .map(|(location, size)| {
            let (scale, slope) = if size.level < LEAST_SCALE * size.mean {
                (LEAST_SCALE * size.mean, 0.0)
            } else {
                (size.level, size.slope)
            };
            Local { location: location.level, scale, slopes: [location.slope, slope] }
        })
        .collect()
}

impl Links {
    /// The fit to the `response`, in the order of the `index`.
    pub fn new(index: &[f64], response: &[f64], prior: &[f64], bandwidth: f64) -> Links {
        let n = response.len();
        let dense: Vec<bool> =
            Smoother::new(index, bandwidth, index).mass.iter().map(|&mass| mass >= LEAST_MASS).collect();
        let centre = quantile(response, 0.5);
        let unit = mean(&response.iter().map(|y| (y - centre).abs()).collect::<Vec<f64>>());
        let own =
            vec![Local { location: centre, scale: unit * (n as f64).powf(0.4) / CUT, slopes: [0.0; 2] }; n];
        let mut links = Links {
            bandwidth,
            prior: prior.to_vec(),
            weights: prior.to_vec(),
            unit,
            response: Vec::new(),
            sizes: Vec::new(),
            own,
            dense,
        };
        for round in 0..ROUNDS {
            let scales = links.weighting_scales();
            if round > 0 {
                links.weights =
                    scales.iter().zip(prior).map(|(scale, prior)| prior * (unit / scale).powi(2)).collect();
            }
            let cut = |row: usize, location: f64| {
                (response[row] - location).clamp(-CUT * scales[row], CUT * scales[row])
            };
            links.response =
                (0..n).map(|row| links.own[row].location + cut(row, links.own[row].location)).collect();
            let smoother = LocalLinear::new(index, &links.weights, bandwidth, index);
            links.sizes = smoother
                .fit(&links.response)
                .iter()
                .enumerate()
                .map(|(row, it)| cut(row, it.level).abs())
                .collect();
            links.own = locals(&smoother, &links.response, &links.sizes);
        }
        links
    }

    /// The scales, with those of lone observations raised to the mean: a line through a few fits them too well.
    pub fn weighting_scales(&self) -> Vec<f64> {
        let typical =
            mean(&self.own.iter().map(|local| local.scale).collect::<Vec<f64>>()).max(1e-12 * self.unit);
        let least = |dense: bool| if dense { 1e-3 * typical } else { typical };
        self.own.iter().zip(&self.dense).map(|(local, &dense)| local.scale.max(least(dense))).collect()
    }

    /// The fit at the points of a `smoother` with this fit's weights.
    pub fn at(&self, smoother: &LocalLinear) -> Vec<Local> {
        locals(smoother, &self.response, &self.sizes)
    }

    /// Whether the fit at each observation is sure enough to give a residual for the tail.
    pub fn sure(&self, index: &[f64]) -> Vec<bool> {
        let variances = LocalLinear::new(index, &self.weights, self.bandwidth, index).variances(&self.prior);
        let relative: Vec<f64> = product(&variances, &self.weights)
            .iter()
            .zip(&self.prior)
            .map(|(it, prior)| it / prior)
            .collect();
        let most = MOST_VARIANCE * mean(&relative);
        relative.iter().map(|&variance| variance <= most).collect()
    }

    /// The standardised residuals, after the cut.
    pub fn residuals(&self, response: &[f64]) -> Vec<f64> {
        let rows = response.iter().zip(&self.own).zip(self.weighting_scales());
        rows.map(|((y, local), scale)| ((y - local.location) / scale).clamp(-CUT, CUT)).collect()
    }

    /// Laplace's quasi-likelihood loss, ln scale + |residual|, of each observation under the fit without it.
    pub fn loss(&self, index: &[f64], response: &[f64]) -> f64 {
        let leverages = LocalLinear::new(index, &self.weights, self.bandwidth, index).leverages();
        let (scales, residuals) = (self.weighting_scales(), self.residuals(response));
        let left_out = |row: usize| {
            let (leverage, size) = (leverages[row].min(0.5), residuals[row].abs());
            let ratio = ((1.0 - leverage * size) / (1.0 - leverage)).max(LEAST_SCALE);
            self.prior[row] * ((scales[row] * ratio).ln() + size / (1.0 - leverage) / ratio)
        };
        (0..response.len()).map(left_out).sum()
    }

    /// The fit whose bandwidth best predicts, for each observation left out, what a risk measure needs: the location
    /// plus a few scales. The weights and the cut are this fit's for every bandwidth.
    pub fn cross_validated(&self, ordered: &Ordered, response: &[f64]) -> Links {
        let risks: Vec<f64> =
            self.response.iter().zip(&self.sizes).map(|(y, size)| y + RISK_SCALES * size).collect();
        let scored = |factor: f64| {
            let bandwidth = factor * ordered.bandwidth_unit();
            let smoother = LocalLinear::new(&ordered.index, &self.weights, bandwidth, &ordered.index);
            let (fits, leverages) = (smoother.fit(&risks), smoother.leverages());
            let left_out = |row: usize| {
                self.weights[row] * ((risks[row] - fits[row].level) / (1.0 - leverages[row].min(0.5))).powi(2)
            };
            ((0..risks.len()).filter(|&row| self.dense[row]).map(left_out).sum::<f64>(), bandwidth)
        };
        let best = BANDWIDTHS.map(scored).into_iter().min_by(|a, b| a.0.total_cmp(&b.0));
        Links::new(&ordered.index, response, &self.prior, best.map_or(self.bandwidth, |best| best.1))
    }
}
