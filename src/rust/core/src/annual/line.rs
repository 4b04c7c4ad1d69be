//! The transform of one line's year.
//!
//! Without aggregate terms each claim counts by itself, and the transform is that of a compound sum. With them, what a
//! slice adds depends on its whole load. But a claim that reaches one slice has passed through all those below, so the
//! slices depend on each other only through the number of claims above each. The transform is carried down from the
//! top for each such number, which keeps the retained and the ceded losses together.

use super::band::{Band, Sum};
use super::claim::Claim;
use super::count::{Count, Move, State};
use super::cover::{Part, Slice};
use super::series::{Transform, Window};
use super::sketch::Sketch;
use crate::runtime::checkpoint;
use num_complex::Complex64;

/// The numbers of claims that are left out are each rarer than this share of the level's tail probability.
const NEGLIGIBLE: f64 = 1e-7;

/// A `part` of a year that has a `count` of claims.
#[derive(Clone, Copy)]
pub struct Line<'a> {
    pub claim: &'a dyn Claim,
    pub count: Count,
    pub part: &'a Part,
}

/// The mean of an amount as it was cut off, and what the cut took from that mean.
pub type Means = [f64; 2];

/// A year from the top down to some amount.
struct Descent {
    states: Vec<State>,
    /// For each state, the transform of the year so far, times the state's probability.
    transforms: Vec<Transform>,
    means: Means,
}

impl Descent {
    /// Starts on the `next` states, and gives the present ones.
    fn advance(&mut self, next: Vec<State>) -> (Vec<State>, Vec<Transform>) {
        let blank = vec![vec![Complex64::ZERO; self.transforms[0].len()]; next.len()];
        (std::mem::replace(&mut self.states, next), std::mem::replace(&mut self.transforms, blank))
    }

    /// Takes the move `one` from the states `before`. It adds an amount with this `transform` and these `means`.
    fn take(
        &mut self,
        before: &(Vec<State>, Vec<Transform>),
        one: &Move,
        transform: impl Iterator<Item = Complex64>,
        means: Means,
    ) {
        for ((sum, so_far), added) in
            self.transforms[one.to].iter_mut().zip(&before.1[one.from]).zip(transform)
        {
            *sum += one.chance * so_far * added;
        }
        self.add(before.0[one.from].1 * one.chance, means);
    }

    fn add(&mut self, times: f64, means: Means) {
        if times > 0.0 {
            self.means = [0, 1].map(|at| self.means[at] + times * means[at]);
        }
    }
}

/// The `moves` in runs that add the same number of claims.
pub fn by_claims(moves: &[Move]) -> impl Iterator<Item = &[Move]> {
    let mut rest = moves;
    std::iter::from_fn(move || {
        checkpoint();
        let claims = rest.first()?.claims;
        let (run, others) = rest.split_at(rest.partition_point(|it| it.claims == claims));
        rest = others;
        Some(run)
    })
}

impl Line<'_> {
    /// The transform of the year's excess over the origin of its `sketch`, and the year's means. It serves tail
    /// probabilities down to `prob`.
    pub fn transform(&self, window: &Window, sketch: &Sketch, prob: f64) -> (Transform, Means) {
        let (slices, least) = (&self.part.0, NEGLIGIBLE * prob);
        let transforms = vec![vec![Complex64::ONE; window.terms]];
        let (mut year, mut top) =
            (Descent { states: vec![(0, 1.0)], transforms, means: [0.0; 2] }, slices.len());
        while let Some(at) = slices[..top].iter().rposition(|slice| !slice.is_plain()) {
            if at + 1 < top {
                self.cross_run(&mut year, at + 1..top, window, sketch.typical, least);
            }
            self.cross_slice(&mut year, at, window, sketch.origins[at] + window.ceiling(), least);
            top = at;
        }
        // The claims of the lowest run are too many to count, and each state's have a closed form.
        let (above, share) = self.shares(0..top);
        let (claim, means) = self.run_claim(0..top, window, sketch.typical);
        let counts: Vec<Count> = year.states.iter().map(|it| self.count.given(it.0, above, share)).collect();
        let claims = counts.iter().zip(&year.states).map(|(count, state)| count.mean * state.1).sum();
        year.add(claims, means);
        let rise = counts.get(1).map_or(0.0, |next| next.mean / counts[0].mean - 1.0);
        let term = |(term, s): (usize, Complex64)| {
            let first = counts[0].log_generating(claim[term] - 1.0);
            let ratio = if rise > 0.0 { (rise * first).exp() } else { Complex64::ONE };
            let sum = year.transforms.iter().rev().fold(Complex64::ZERO, |sum, it| sum * ratio + it[term]);
            sum * (first + s * (sketch.origin() / window.period)).exp()
        };
        (window.frequencies().enumerate().map(term).collect(), year.means)
    }

    /// The shares of the claims that pass through a `run` of slices, and that end in it.
    fn shares(&self, run: std::ops::Range<usize>) -> (f64, f64) {
        let reaching = |at: usize| self.part.0.get(at).map_or(0.0, |slice| self.claim.reaching(slice.from));
        (reaching(run.end), (reaching(run.start) - reaching(run.end)).max(0.0))
    }

    /// What a claim that passes the slices below `end` adds in the plain ones.
    fn passed(&self, end: usize) -> f64 {
        self.part.0[..end].iter().filter(|it| it.is_plain()).map(|it| it.outcome(it.width)).sum()
    }

    /// The transform and the means of what a claim adds in plain slices, given that it ends in a `run` of them.
    fn run_claim(&self, run: std::ops::Range<usize>, window: &Window, typical: f64) -> (Transform, Means) {
        let ((above, share), passed) = (self.shares(run.clone()), self.passed(run.start));
        let area = |from: f64, to: f64, layer: &dyn Fn(f64, f64) -> f64| {
            let (mut total, mut reached) = ((to.min(passed) - from).max(0.0), passed);
            for slice in self.part.0[run.clone()].iter().filter(|it| it.slopes[1] > 0.0 && share > 0.0) {
                let slope = slice.slopes[1];
                let [low, high] =
                    [from, to].map(|it| slice.from + ((it - reached) / slope).clamp(0.0, slice.width));
                if high > low {
                    total += slope
                        * (layer(low, high) - if above > 0.0 { above * (high - low) } else { 0.0 })
                        / share;
                }
                reached += slope * slice.width;
            }
            total
        };
        let (transform, mean) =
            window.claim(typical, &|from, to| area(from, to, &|a, b| self.claim.layer(a, b)));
        (transform, [mean, area(window.ceiling(), f64::INFINITY, &|a, b| self.claim.unrounded_layer(a, b))])
    }

    /// Takes the `year` down through a `run` of plain slices.
    fn cross_run(
        &self,
        year: &mut Descent,
        run: std::ops::Range<usize>,
        window: &Window,
        typical: f64,
        least: f64,
    ) {
        let ((above, share), (claim, means)) =
            (self.shares(run.clone()), self.run_claim(run, window, typical));
        let (next, moves) = self.count.moves(&year.states, above, share, least);
        let before = year.advance(next);
        for alike in by_claims(&moves) {
            let sum: Transform = claim.iter().map(|it| it.powu(alike[0].claims as u32)).collect();
            alike.iter().for_each(|one| year.take(&before, one, sum.iter().copied(), [0.0; 2]));
        }
        // The mean of very rare claims can matter, although their moves were left out.
        year.add(self.count.mean * share, means);
    }

    /// Takes the `year` down through the slice `at` a position, which has aggregate terms and is cut off at a `ceiling`.
    fn cross_slice(&self, year: &mut Descent, at: usize, window: &Window, ceiling: f64, least: f64) {
        let band = Band::new(self.claim, self.count, self.part.0[at]);
        let (slice, passed) = (band.slice, self.passed(at));
        let (next, moves) = self.count.moves(&year.states, band.above, band.share, least);
        let before = year.advance(next);
        // From this load on the outcome is linear, so a further claim that passes only shifts it.
        let linear = if slice.kinks[1].is_finite() { slice.kinks[1] } else { slice.kinks[0] };
        for alike in by_claims(&moves) {
            let (sum, below) = (band.sum(alike[0].claims), alike[0].claims as f64 * passed);
            let mut known: Option<(f64, Transform, Means)> = None;
            for one in alike {
                let load = match before.0[one.from].0 {
                    0 => 0.0,
                    claims => claims as f64 * slice.width,
                };
                if known.as_ref().map_or(true, |it| it.0 < linear) {
                    let (transform, means) = outcome(&slice, load, &sum, window, ceiling);
                    known = Some((load, transform, means));
                }
                let Some((known_load, transform, [mean, cut])) = &known else { continue };
                let shift = below + slice.outcome(load) - slice.outcome(*known_load);
                let shifted = window.sure(shift).zip(transform).map(|(shift, it)| shift * it);
                year.take(&before, one, shifted, [mean + shift, *cut]);
            }
        }
    }
}

/// The transform and the means of what a `slice` adds when it bears a `load` and a `sum`, cut off at a `ceiling`.
fn outcome(slice: &Slice, load: f64, sum: &Sum, window: &Window, ceiling: f64) -> (Transform, Means) {
    let (least, most) = sum.range();
    let (least, most) = (slice.outcome(load + least), slice.outcome(load + most));
    if most <= least {
        return (window.sure(least).collect(), [least, 0.0]);
    }
    // For each piece: the outcomes at its ends, its start, its slope, and the stop-losses at its ends.
    let piece = |(start, end, slope): (f64, f64, f64)| {
        let ends = [start, end];
        (ends.map(|it| slice.outcome(it)), start - load, slope, ends.map(|it| sum.stop_loss(it - load)))
    };
    let pieces: Vec<_> = slice.pieces().map(piece).collect();
    let limited = |point: f64| {
        let within =
            |&([low, high], start, slope, [first, last]): &([f64; 2], f64, f64, [f64; 2])| match point {
                _ if point <= low => 0.0,
                _ if point >= high => slope * (first - last),
                _ => slope * (first - sum.stop_loss(start + (point - low) / slope)),
            };
        pieces.iter().map(within).sum::<f64>()
    };
    let cut = most.min(ceiling).max(least);
    let (transform, mean) = window.amount(least, cut, &limited);
    (transform, [mean, limited(most) - limited(cut)])
}
