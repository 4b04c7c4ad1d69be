//! The law of a total near one point, by a Fourier series of its damped transform.
//!
//! In the spirit of Abate and Whitt (1992). The claims lie on a grid that is fine where they are small, so the cost
//! does not grow with their number, as that of a recursion or of one equally spaced transform does.

use crate::numerics::fourier::fourier;
use crate::numerics::vector::{lanes, vectorised, LANES};
use num_complex::Complex64;
use std::f64::consts::TAU;

/// The damping over one period. The next period leaks in by e to the minus this, and rounding errors grow by e to
/// half of it.
const DAMPING: f64 = 9.0;
/// The series is smoothed by a Gaussian kernel, whose transform has fallen to 1e-9 at this many standard deviations.
/// That is where the terms end.
const CUTOFF: f64 = 7.3;
/// The share of the period at which claims are cut off. Totals are read up to half a period.
const CLAIM_REACH: f64 = 0.65;
/// The width of a cell, as a share of its claims or of a typical one. The grid then adds under 0.1% to the variance.
const CELL_SHARE: f64 = 0.07;

/// E e^(−sT/period) for an amount T, at the s of each term of a window.
pub type Transform = Vec<Complex64>;

/// Where and how finely the law is wanted.
#[derive(Clone, Copy)]
pub struct Window {
    /// A point below nearly all totals.
    pub origin: f64,
    pub period: f64,
    pub terms: usize,
    /// Whether the total may have large atoms. The kernel is then a plain Gaussian one, which does not overshoot beside
    /// them. Otherwise it has order 6, and leaves a smooth law all but unchanged.
    pub lumpy: bool,
}

vectorised! {
    /// Σ mass × (factorʲ) for each j below `terms`, where each factor is e^(−iτ point).
    fn transform(points: &[f64], masses: &[f64], terms: usize) -> Vec<Complex64> {
        let mut sums = vec![[[0.0; LANES]; 2]; terms];
        for (points, masses) in points.chunks(LANES).zip(masses.chunks(LANES)) {
            let turn: [(f64, f64); LANES] = std::array::from_fn(|l| points.get(l).map_or((0.0, 0.0), |x| (-TAU * x).sin_cos()));
            let (sine, cosine): ([f64; LANES], [f64; LANES]) = (lanes!(|l| turn[l].0), lanes!(|l| turn[l].1));
            let (mut real, mut imaginary): ([f64; LANES], _) = (lanes!(|l| masses.get(l).copied().unwrap_or(0.0)), [0.0; LANES]);
            for sum in &mut sums {
                *sum = [lanes!(|l| sum[0][l] + real[l]), lanes!(|l| sum[1][l] + imaginary[l])];
                (real, imaginary) = (
                    lanes!(|l| real[l] * cosine[l] - imaginary[l] * sine[l]),
                    lanes!(|l| real[l] * sine[l] + imaginary[l] * cosine[l]),
                );
            }
        }
        sums.iter().map(|sum| Complex64::new(sum[0].iter().sum(), sum[1].iter().sum())).collect()
    }
}

impl Window {
    /// The s of each term.
    pub fn frequencies(&self) -> impl Iterator<Item = Complex64> {
        (0..self.terms).map(|term| Complex64::new(DAMPING, TAU * term as f64))
    }

    /// The standard deviation of the kernel, in periods.
    pub fn kernel(&self) -> f64 {
        CUTOFF / (TAU * self.terms as f64)
    }

    /// The amount at which claims are cut off.
    pub fn ceiling(&self) -> f64 {
        CLAIM_REACH * self.period
    }

    /// The transform of a sure `amount`.
    pub fn sure(&self, amount: f64) -> impl Iterator<Item = Complex64> {
        let (at, turn) = (amount / self.period, Complex64::cis(-TAU * amount / self.period));
        std::iter::successors(Some((-DAMPING * at).exp().into()), move |it| Some(it * turn)).take(self.terms)
    }

    /// The transform and the mean of a claim that is cut off. `layer` gives ∫ P(X > x) dx between two amounts, for
    /// claims of 0 or more whose size is about `typical`.
    pub fn claim(&self, typical: f64, layer: &dyn Fn(f64, f64) -> f64) -> (Transform, f64) {
        let period = self.period;
        // Each claim is shared between the two points around it, so that it keeps its mean.
        let (mut points, mut masses, mut survival, mut mean) = (vec![0.0], Vec::new(), 1.0, 0.0);
        while let Some(&from) = points.last().filter(|&&from| from < CLAIM_REACH) {
            let width = (CELL_SHARE * f64::max(from, typical / period)).min(0.5 * self.kernel());
            let to = (from + width).min(CLAIM_REACH);
            let area = layer(from * period, to * period) / period;
            masses.push((survival - area / (to - from)) * (-DAMPING * from).exp());
            (survival, mean) = (area / (to - from), mean + area);
            points.push(to);
            if area == 0.0 {
                break;
            }
        }
        masses.push(survival * (-DAMPING * CLAIM_REACH).exp());
        (transform(&points, &masses, self.terms), mean * period)
    }

    /// The same for an amount from `least` up that is cut off at `most`, on an even grid. `limited` gives the mean of
    /// the amount when it is cut off at a point, less any constant.
    pub fn amount(&self, least: f64, most: f64, limited: &dyn Fn(f64) -> f64) -> (Transform, f64) {
        let size = 2 * self.terms;
        let (cell, fall) = (self.period / size as f64, (-DAMPING / size as f64).exp());
        let (mut masses, start) = (vec![Complex64::ZERO; size], limited(least));
        let (mut survival, mut reached, mut damping) = (1.0, start, 1.0);
        for at in 0..=((most - least) / cell).ceil() as usize {
            let next = limited(most.min(least + (at + 1) as f64 * cell));
            masses[at & (size - 1)].re += (survival - (next - reached) / cell) * damping;
            (survival, reached, damping) = ((next - reached) / cell, next, damping * fall);
        }
        (
            self.sure(least).zip(fourier(&masses)).map(|(shift, it)| shift * it).collect(),
            least + reached - start,
        )
    }

    /// For each term, 1/s and the weight that smooths the series.
    pub fn weights(&self) -> Vec<[Complex64; 2]> {
        let weight = |s: Complex64| {
            let half_square = 0.5 * (self.kernel() * s).powi(2);
            let order =
                if self.lumpy { Complex64::ONE } else { 1.0 - half_square + 0.5 * half_square * half_square };
            [s.inv(), half_square.exp() * order * if s.im == 0.0 { 1.0 } else { 2.0 }]
        };
        self.frequencies().map(weight).collect()
    }
}

pub struct Series {
    window: Window,
    /// The smoothed coefficients of the survival and of the stop-loss, in units of the period.
    coefficients: Vec<[Complex64; 2]>,
}

impl Series {
    /// For a total with this `mean`, whose excess over the origin has this `transform`. The `weights` are the window's.
    pub fn new(window: Window, weights: &[[Complex64; 2]], transform: &[Complex64], mean: f64) -> Self {
        let mean = (mean - window.origin) / window.period;
        let coefficient = |(total, &[inverse, weight]): (&Complex64, &[Complex64; 2])| {
            let survival = (1.0 - total) * inverse;
            [survival, (mean - survival) * inverse].map(|it| it * weight)
        };
        Series { window, coefficients: transform.iter().zip(weights).map(coefficient).collect() }
    }

    fn sum(&self, which: usize, total: f64) -> f64 {
        let at = (total - self.window.origin) / self.window.period;
        let turn = Complex64::cis(TAU * at);
        let sum = self.coefficients.iter().rev().fold(Complex64::ZERO, |sum, term| sum * turn + term[which]);
        (DAMPING * at).exp() * sum.re
    }

    /// P(S > `total`), between a few kernels and half a period above the origin.
    pub fn survival(&self, total: f64) -> f64 {
        self.sum(0, total)
    }

    /// E(S − `total`)₊ there.
    pub fn stop_loss(&self, total: f64) -> f64 {
        self.window.period * self.sum(1, total)
    }

    /// Both on an even grid, for a caller that needs them at many totals.
    pub fn table(&self) -> Table {
        let size = 2 * self.window.terms;
        // The two real series are the real and the imaginary part of one transform.
        let mut both = vec![Complex64::ZERO; size];
        for (term, [survival, stop_loss]) in self.coefficients.iter().enumerate() {
            both[term] += 0.5 * (survival.conj() + Complex64::I * stop_loss.conj());
            both[(size - term) & (size - 1)] += 0.5 * (survival + Complex64::I * stop_loss);
        }
        let mut both = fourier(&both);
        both.truncate(size / 2 + 2);
        let (rise, mut growth) = ((DAMPING / size as f64).exp(), 1.0);
        for it in &mut both {
            (*it, growth) = (growth * Complex64::new(it.re, it.im * size as f64), growth * rise);
        }
        Table { origin: self.window.origin, cell: self.window.period / size as f64, both }
    }
}

pub struct Table {
    origin: f64,
    cell: f64,
    /// The survival as the real part, and the stop-loss in cells as the imaginary part.
    both: Vec<Complex64>,
}

impl Table {
    /// E(S − `total`)₊ and P(S > `total`), from the cubic that has their values at the two nearest points.
    pub fn beyond(&self, total: f64) -> (f64, f64) {
        let position = (total - self.origin) / self.cell;
        let at = (position as usize).min(self.both.len() - 2);
        let (low, high, t) = (self.both[at], self.both[at + 1], position - at as f64);
        let mean = low.im - high.im;
        let (linear, square) = (3.0 * mean - 2.0 * low.re - high.re, low.re + high.re - 2.0 * mean);
        (
            self.cell * (low.im - t * (low.re + t * (linear + t * square))),
            low.re + t * (2.0 * linear + 3.0 * t * square),
        )
    }
}
