//! The load of a slice, given how many claims pass through it and how many end in it.
//!
//! Each claim that passes adds the slice's width. Those that end in it add a sum whose law comes from Fourier series,
//! on windows of growing length, so that it is as fine at each point as the point's size needs.

use super::atoms::Atoms;
use super::claim::Claim;
use super::count::Count;
use super::cover::Slice;
use super::series::{Series, Table, Transform, Window};
use crate::measure::at_level::AtLevel;
use crate::measure::Measure;
use num_complex::Complex64;
use std::cell::{OnceCell, RefCell};

/// The windows, and the factor from the length of one to the next. The last reaches 10¹¹ times as far as the first.
const WINDOWS: usize = 24;
const GROWTH: f64 = 3.0;
const TERMS: usize = 256;
/// The part of a period that is read. It starts above the origin, because the series is smoothed across that.
const READ: (f64, f64) = (0.05, 0.5);
/// The standard deviations by which the least sum lies below the mean one.
const MARGIN: f64 = 7.0;
/// A sum is taken as one large claim on top of the others where it is this many times their bulk, and where a single
/// claim gets there with less than this chance. The noise of a series grows with its length, and would swamp it.
const FAR: (f64, f64) = (100.0, 1e-3);
/// A load within this share of the width from a kink is taken to lie on it.
const ON_KINK: f64 = 1e-9;

/// The claims that end in a slice.
pub struct Band<'a> {
    claim: &'a dyn Claim,
    pub slice: Slice,
    /// The shares of all claims that pass through the slice, and that end in it.
    pub above: f64,
    pub share: f64,
    /// The chance that one which ends in it adds nothing.
    nil: f64,
    /// The size of what one adds, and its mean. That may be infinite.
    pub typical: f64,
    mean: f64,
    /// A sum that nearly all years exceed, and the length above it that the first window serves.
    least: f64,
    span: f64,
    scales: [OnceCell<Scale>; WINDOWS],
    atoms: RefCell<Option<Atoms>>,
}

/// What the sums of any number of claims share in one window.
struct Scale {
    window: Window,
    weights: Vec<[Complex64; 2]>,
    claim: Transform,
    /// The mean of a claim as it was cut off, and its [`Band::excess`] over the cut.
    mean: f64,
    excess: f64,
}

impl<'a> Band<'a> {
    pub fn new(claim: &'a dyn Claim, count: Count, slice: Slice) -> Self {
        let above = claim.reaching(slice.to());
        let (share, paying) =
            ((claim.reaching(slice.from) - above).max(0.0), claim.survival(slice.from) - above);
        let nil = (1.0 - paying / share).clamp(0.0, 1.0);
        let scales = std::array::from_fn(|_| OnceCell::new());
        let mut band = Band {
            claim,
            slice,
            above,
            share,
            nil,
            typical: 0.0,
            mean: 0.0,
            least: 0.0,
            span: 0.0,
            scales,
            atoms: RefCell::default(),
        };
        if paying > 0.0 && share > 0.0 {
            // An atom at the foot of the slice can hide the size of the claims above it.
            let sizes = [0.3, 0.01].map(|part| band.exceeded(part * paying));
            band.typical = sizes.into_iter().find(|&it| it > 0.0).unwrap_or(slice.width.min(slice.from));
            band.mean = band.layer(0.0, f64::INFINITY);
            let Count { mean: claims, dispersion } = count.given(0, 0.0, share);
            let ceiling = band.exceeded(paying / claims.max(4.0)).max(band.typical);
            let (mean, square) = band.moments(ceiling);
            let spread = (claims * (square + (dispersion - 1.0) * mean * mean)).sqrt();
            band.least = ceiling * (claims * mean - MARGIN * spread).max(0.0);
            band.span = f64::max(4.0 * band.typical, band.least.min(2.0 * MARGIN * ceiling * spread));
        }
        band
    }

    /// What a claim adds, where a share `prob` of all claims end further up in the slice.
    fn exceeded(&self, prob: f64) -> f64 {
        self.slice.load(self.claim.measure(AtLevel::new(Measure::QUANTILE, self.above + prob), 0.0))
    }

    /// ∫ P(Y > y) dy, for what one claim adds.
    fn layer(&self, from: f64, to: f64) -> f64 {
        let (foot, to) = (self.slice.from, to.min(self.slice.width));
        if to <= from {
            return 0.0;
        }
        let passing = if self.above > 0.0 { self.above * (to - from) } else { 0.0 };
        (self.claim.layer(foot + from, foot + to) - passing) / self.share
    }

    /// The mean and, a little too high, the mean square of that when it is cut off at a `ceiling`, in units of it.
    fn moments(&self, ceiling: f64) -> (f64, f64) {
        let (mut from, mut mean, mut square) = (0.0, 0.0, 0.0);
        for to in [1e-3, 0.01, 0.05, 0.2, 0.5, 1.0] {
            let area = self.layer(from * ceiling, to * ceiling) / ceiling;
            (from, mean, square) = (to, mean + area, square + area * (from + to));
        }
        (mean, square)
    }

    /// E(Y − `point`)₊, less the mean if that is infinite. Differences between points are right in either case.
    fn excess(&self, point: f64) -> f64 {
        if self.mean.is_finite() {
            self.layer(point, f64::INFINITY)
        } else {
            -self.layer(0.0, point)
        }
    }

    fn scale(&self, position: usize) -> &Scale {
        self.scales[position].get_or_init(|| {
            let period = self.span * GROWTH.powi(position as i32) / (READ.1 - READ.0);
            let window = Window { origin: self.least - READ.0 * period, period, terms: TERMS, lumpy: false };
            let (claim, mean) = window.claim(self.typical, &|from, to| self.layer(from, to));
            Scale { window, weights: window.weights(), claim, mean, excess: self.excess(window.ceiling()) }
        })
    }

    /// The sum of what so many `claims` add.
    pub fn sum(&self, claims: usize) -> Sum<'_> {
        let claims = if self.typical > 0.0 { claims } else { 0 };
        Sum { band: self, claims, far: OnceCell::new(), tables: std::array::from_fn(|_| OnceCell::new()) }
    }
}

pub struct Sum<'a> {
    band: &'a Band<'a>,
    claims: usize,
    /// The point from which only a single claim can reach, and the mean of the others then.
    far: OnceCell<(f64, f64)>,
    tables: [OnceCell<Table>; WINDOWS],
}

impl Sum<'_> {
    /// The least and the most that it can be.
    pub fn range(&self) -> (f64, f64) {
        match self.claims {
            0 => (0.0, 0.0),
            claims => {
                let most = claims as f64 * self.band.slice.width;
                (self.band.least.min(most), most)
            }
        }
    }

    /// The table that serves a `point`, and what the cut took from its stop-loss.
    fn table(&self, point: f64) -> (&Table, f64) {
        let (mut position, mut span) = (0, self.band.span);
        while point - self.band.least > span && position + 1 < WINDOWS {
            (position, span) = (position + 1, GROWTH * span);
        }
        let (Scale { window, weights, claim, mean, excess }, claims) =
            (self.band.scale(position), self.claims as f64);
        let table = self.tables[position].get_or_init(|| {
            let power = |(shift, it): (Complex64, &Complex64)| shift * it.powu(self.claims as u32);
            let transform: Transform = window.sure(-window.origin).zip(claim).map(power).collect();
            Series::new(*window, weights, &transform, claims * mean).table()
        });
        (table, claims * excess)
    }

    fn far(&self) -> (f64, f64) {
        let (band, claims) = (self.band, self.claims as f64);
        *self.far.get_or_init(|| {
            let bulk = band.least + band.span + claims * band.typical;
            let point = (FAR.0 * bulk).max(band.exceeded(band.share * FAR.1 / claims));
            let point = point.min(band.span * GROWTH.powi(WINDOWS as i32 - 1));
            (point, ((claims - 1.0) * band.layer(0.0, point)).min(0.5 * point))
        })
    }

    /// What the largest claim must add for the sum to reach a `point`, if that is all that matters there.
    fn single(&self, point: f64) -> Option<f64> {
        match self.claims {
            1 => Some(point),
            _ => (point > FAR.0 * self.band.span && point > self.far().0).then(|| point - self.far().1),
        }
    }

    /// E(sum − `point`)₊, less the mean if that is infinite.
    pub fn stop_loss(&self, point: f64) -> f64 {
        let (band, (least, most)) = (self.band, self.range());
        if point >= most {
            if self.claims == 0 || band.mean.is_finite() {
                0.0
            } else {
                f64::NEG_INFINITY
            }
        } else if point <= least {
            (if band.mean.is_finite() { self.claims as f64 * band.mean } else { 0.0 }) - point
        } else if let Some(point) = self.single(point) {
            self.claims as f64 * band.excess(point)
        } else {
            let (table, cut) = self.table(point);
            table.beyond(point).0 + cut
        }
    }

    /// The chance that it exceeds a `point`, or else that it `reaches` it.
    pub fn survival(&self, point: f64, reaches: bool) -> f64 {
        let (band, (least, most)) = (self.band, self.range());
        let on_kink = point == 0.0
            || point.abs()
                < ON_KINK * band.slice.width.min(band.slice.kinks[1]).min(band.slice.from + band.typical);
        if on_kink {
            if reaches || self.claims == 0 {
                f64::from(reaches)
            } else {
                1.0 - band.nil.powi(self.claims as i32)
            }
        } else if point >= most || point < least {
            f64::from(point < least)
        } else if let Some(point) = self.single(point) {
            let amount = band.slice.from + point;
            let all = if reaches { band.claim.reaching(amount) } else { band.claim.survival(amount) };
            self.claims as f64 * (all - band.above).max(0.0) / band.share
        } else {
            // On an atom the series gives the middle of the jump.
            let mut atoms = band.atoms.borrow_mut();
            let atoms =
                atoms.get_or_insert_with(|| Atoms::new(band.claim, &band.slice, band.above, band.share));
            let half = 0.5 * atoms.mass(self.claims, point);
            (self.table(point).0.beyond(point).1 + if reaches { half } else { -half }).clamp(0.0, 1.0)
        }
    }

    /// The stop-loss at a `point` above the mean, as if only a single claim could reach it.
    pub fn single_stop_loss(&self, point: f64) -> f64 {
        self.claims as f64 * self.band.excess((point - self.far().1).max(0.0))
    }

    /// The same for E((sum − `point`)₊/`unit`)², in a slice without a top.
    pub fn single_square(&self, point: f64, unit: f64) -> f64 {
        let Band { claim, slice, share, .. } = self.band;
        self.claims as f64 * claim.moment_above(slice.from + point - self.far().1, unit, 2.0) / share
    }

    /// About its standard deviation.
    pub fn spread(&self) -> f64 {
        self.band.typical * (self.claims as f64).sqrt()
    }
}
