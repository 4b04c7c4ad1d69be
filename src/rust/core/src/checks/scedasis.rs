//! How the frequency of extremes changes with time or a covariate (Einmahl, de Haan and Zhou 2016).
//!
//! The observations have places s in (0, 1), by rank. The scedasis c(s) is the chance of an exceedance there, over
//! its mean. The test is that of Cramér and von Mises for c = 1.

use crate::fit::Tail;
use crate::interval::limits::share_limits;
use crate::laws::{beta_tails, chi_squared_survival};
use crate::numerics::summary::mean;
use crate::outcome::{require, Fallible, Status};
use crate::random::{gamma, normal, Seed};
use crate::runtime::map;
use std::f64::consts::{PI, SQRT_2};

/// The cells in which places are counted. Finer ones do not change the statistic's law.
const CELLS: usize = 128;
/// The simulated statistics behind a p-value. They do not come from R's random stream.
const NULL_REPLICATES: usize = 9999;
/// The fewest exceedances for which their counts are near enough to normal.
const LEAST_EXCEEDANCES: usize = 10;

/// Clustering is read from cosines in time. The first two, which carry a trend or a step, are never used.
const FIRST_COSINE: usize = 3;
/// Their half-period is this many observations or more, which outlasts the volatility of daily returns. But there
/// are at least so many, for the estimate to have a mean, and at most so many, which leaves it little noise.
const HALF_PERIOD: usize = 250;
const LAST_COSINE: (usize, usize) = (8, 32);
/// Clustering is allowed for if the cosines up to either of these show it at this level.
const DETECTING_COSINES: [usize; 2] = [20, 100];
const DETECTING_LEVEL: f64 = 0.1;

/// Observations with neighbouring places. Equal covariates share a cell.
struct Cell {
    place: f64,
    size: f64,
    hits: f64,
}

pub struct Scedasis {
    cells: Vec<Cell>,
    /// The number of exceedances.
    pub count: usize,
    /// The factor by which clustering multiplies the variance of their counts, and its degrees of freedom.
    pub inflation: f64,
    freedom: Option<f64>,
}

/// The place of each observation, which is its middle rank over n.
fn places(n: usize, covariate: Option<&[f64]>) -> Vec<f64> {
    let Some(covariate) = covariate else {
        return (0..n).map(|time| (time as f64 + 0.5) / n as f64).collect();
    };
    crate::numerics::sort::ranks(covariate)
}

/// The inflation and its degrees of freedom, from `scores` in time order that have variance 1 and mean 0.
fn clustering(scores: &[f64]) -> (f64, Option<f64>) {
    let (n, most) = (scores.len(), DETECTING_COSINES[1].min(scores.len() / 2));
    // Sums over short runs keep these slow cosines, and make their cost independent of n.
    let run = n.div_ceil(10 * DETECTING_COSINES[1]);
    let middles = |(index, part): (usize, &[f64])| {
        (((index * run) as f64 + 0.5 * part.len() as f64) / n as f64, part.iter().sum::<f64>())
    };
    let runs = scores.chunks(run).enumerate().map(middles);
    let mut sums = vec![0.0; most + 1];
    for (at, sum) in runs {
        // cos (j + 1)θ = 2 cos θ cos jθ − cos (j − 1)θ
        let first = (PI * at).cos();
        let (mut before, mut cosine) = (first, 1.0);
        for total in &mut sums {
            *total += sum * cosine;
            (before, cosine) = (cosine, 2.0 * first * cosine - before);
        }
    }
    let powers: Vec<f64> = sums.iter().map(|sum| 2.0 * sum * sum / n as f64).collect();
    let last = (n / HALF_PERIOD).clamp(LAST_COSINE.0, LAST_COSINE.1);
    let band = |end: usize| &powers[FIRST_COSINE.max(last / 4)..=end.min(most)];
    let shows =
        |end: usize| chi_squared_survival(band(end).iter().sum(), band(end).len() as f64) < DETECTING_LEVEL;
    if DETECTING_COSINES.into_iter().any(shows) {
        (mean(band(last)).max(1.0), Some(band(last).len() as f64))
    } else {
        (1.0, None)
    }
}

/// The scores of a linear trend along the `places`, once a trend and a bend are taken out of the `residuals`.
fn trend_scores(mut residuals: Vec<f64>, places: &[f64]) -> Vec<f64> {
    let wave =
        |cosine: f64| places.iter().map(|place| SQRT_2 * (PI * cosine * place).cos()).collect::<Vec<f64>>();
    let (mut trend, mut bend) = (wave(1.0), wave(2.0));
    let remove = |values: &mut [f64], along: &[f64]| {
        let dot = crate::numerics::vector::dot;
        let slope = dot(values, along) / dot(along, along).max(1e-9);
        values.iter_mut().zip(along).for_each(|(value, along)| *value -= slope * along);
    };
    let ones = vec![1.0; places.len()];
    remove(&mut trend, &ones);
    [&ones, &trend].into_iter().for_each(|along| remove(&mut bend, along));
    [&trend, &bend].into_iter().for_each(|along| remove(&mut residuals, along));
    let size = mean(&trend.iter().map(|it| it * it).collect::<Vec<f64>>()).sqrt();
    residuals.iter().zip(trend).map(|(residual, weight)| residual * weight / size).collect()
}

impl Scedasis {
    /// From the exceedances of X(k+1), in time order or along a `covariate` that varies.
    pub fn new(tail: &mut Tail, k: usize, covariate: Option<&[f64]>, may_cluster: bool) -> Fallible<Self> {
        let (threshold, data) = (tail.sample.threshold(k), tail.sample.data());
        let (count, places) = (tail.sample.count_above(threshold), places(data.len(), covariate));
        require(k >= LEAST_EXCEEDANCES, Status::SmallK)?;
        require(count >= LEAST_EXCEEDANCES, Status::TiedTail)?;
        let mut cells: Vec<Cell> = (0..CELLS).map(|_| Cell { place: 0.0, size: 0.0, hits: 0.0 }).collect();
        for (&x, &place) in data.iter().zip(&places) {
            let cell = &mut cells[(place * CELLS as f64) as usize];
            *cell = Cell {
                place: cell.place + place,
                size: cell.size + 1.0,
                hits: cell.hits + f64::from(x > threshold),
            };
        }
        cells.retain(|cell| cell.size > 0.0);
        cells.iter_mut().for_each(|cell| cell.place /= cell.size);
        let share = tail.share(count);
        let scores = data
            .iter()
            .map(|&x| (f64::from(x > threshold) - share) / (share * (1.0 - share)).sqrt())
            .collect();
        let (inflation, freedom) = match (may_cluster, covariate) {
            (false, _) => (1.0, None),
            (true, None) => clustering(&(scores as Vec<f64>)),
            (true, Some(_)) => clustering(&trend_scores(scores, &places)),
        };
        Ok(Scedasis { cells, count, inflation, freedom })
    }

    fn n(&self) -> f64 {
        self.cells.iter().map(|cell| cell.size).sum()
    }

    /// ∫ B² of the bridge B whose steps over the cells, before they are tied down, are `steps`.
    fn squared_bridge(&self, steps: &[f64]) -> f64 {
        let (n, end, mut walk, mut total) = (self.n(), steps.iter().sum::<f64>(), 0.0, 0.0);
        for (pair, step) in self.cells.windows(2).zip(steps) {
            walk += step - end * pair[0].size / n;
            total += walk * walk * (pair[1].place - pair[0].place);
        }
        total
    }

    /// k ∫ (C(s) − s)² ds, where C is the integral of c, over (1 − k/n) and the inflation.
    pub fn statistic(&self) -> f64 {
        let (count, hits) =
            (self.count as f64, self.cells.iter().map(|cell| cell.hits).collect::<Vec<f64>>());
        self.squared_bridge(&hits) / (count * (1.0 - count / self.n()) * self.inflation)
    }

    pub fn p_value(&self) -> f64 {
        let (statistic, n) = (self.statistic(), self.n());
        let exceeds = |replicate| {
            let mut stream = Seed(3).stream(replicate);
            let noise = self.freedom.map_or(1.0, |freedom| 2.0 * gamma(&mut stream, 0.5 * freedom) / freedom);
            let steps: Vec<f64> =
                self.cells.iter().map(|cell| (cell.size / n).sqrt() * normal(&mut stream)).collect();
            usize::from(self.squared_bridge(&steps) >= statistic * noise)
        };
        (1 + map(NULL_REPLICATES, 10 * CELLS, exceeds).iter().sum::<usize>()) as f64
            / (NULL_REPLICATES + 1) as f64
    }

    /// The slope of a straight line through c, and its two-sided p-value. The score of that slope is normal, or
    /// Student's if the inflation was estimated.
    pub fn trend(&self) -> (f64, f64) {
        let share = self.count as f64 / self.n();
        let squares: f64 = self.cells.iter().map(|cell| cell.size * (cell.place - 0.5).powi(2)).sum();
        let products: f64 = self.cells.iter().map(|cell| cell.hits * (cell.place - 0.5)).sum();
        let square = products * products / (share * (1.0 - share) * squares * self.inflation);
        let p_value = self.freedom.map_or_else(
            || chi_squared_survival(square, 1.0),
            |freedom| {
                beta_tails(0.5, 0.5 * freedom, square / (freedom + square), freedom / (freedom + square))[1]
            },
        );
        (products / (share * squares), p_value)
    }

    /// For each cell: its place, and the biweight kernel estimate of c with its pointwise limits.
    pub fn curve(&self, bandwidth: f64, conf_level: f64) -> Vec<[f64; 4]> {
        let share = self.count as f64 / self.n();
        // An inflation from few cosines is itself unsure, by the variance of Student's law.
        let inflation = self.inflation * self.freedom.map_or(1.0, |freedom| freedom / (freedom - 2.0));
        let point = |at: &Cell| {
            let (mut hits, mut size, mut squares) = (0.0, 0.0, 0.0);
            for cell in &self.cells {
                let weight = (1.0 - ((cell.place - at.place) / bandwidth).powi(2)).max(0.0).powi(2);
                (hits, size) = (hits + weight * cell.hits, size + weight * cell.size);
                squares += weight * weight * cell.size;
            }
            let (lower, upper) = share_limits(hits / size, size * size / (squares * inflation), conf_level);
            [at.place, hits / size / share, lower / share, upper / share]
        };
        self.cells.iter().map(point).collect()
    }
}
