//! A risk measure of the total of the years of independent lines, each with one law of claims.

use super::figures::Figure;
use super::line::Line;
use super::series::{Series, Window};
use super::sketch::{rough, Sketch};
use crate::measure::Measure;
use crate::numerics::quadrature::FINE;
use crate::numerics::roots::decreasing_root;
use num_complex::Complex64;

/// The part of a period in which an answer is accepted. A new window puts it in the middle.
const ACCEPTED: (f64, f64) = (0.2, 0.5);
/// The windows that are tried. Each can be several times as wide or as narrow as the last.
const MOST_WINDOWS: usize = 30;
/// The least and the most terms of a series. With fewer claims a year than [`MANY_CLAIMS`], the total keeps the atoms
/// and edges of a single claim, which need the most.
const TERMS: (usize, usize) = (128, 1024);
const MANY_CLAIMS: f64 = 20.0;
/// An answer that stays within this share of a typical claim from the origin is the origin, where an atom lies.
const AT_ORIGIN: f64 = 1e-4;
/// The kernels on either side of an atom over which the series spreads it.
const ATOM_REACH: f64 = 4.0;
/// The factor from the period of a window to that of the one which continues it.
const WIDER: f64 = 8.0;
/// The claims beyond that one are followed through a cover in so many steps, each this factor further out.
const FAR_STEPS: i32 = 80;
const FAR_STEP: f64 = 1.25;

/// The `measure` at level 1 − `prob` of a total.
#[derive(Clone, Copy)]
pub struct Total<'a> {
    pub measure: Measure,
    pub prob: f64,
    pub lines: &'a [Line<'a>],
}

/// The law of a total in one window.
struct Solved {
    window: Window,
    series: Series,
    /// The mean of the total as the window cut it off, and what the cut took from that mean.
    mean: f64,
    cut: f64,
}

impl Total<'_> {
    /// The measure, for laws that have its moment.
    pub fn exact(&self) -> f64 {
        let Total { measure, prob, lines } = *self;
        let mean = || lines.iter().map(|line| line.figure(Figure::Mean)).sum::<f64>();
        let any = lines.iter().fold(0.0, |any, line| any + (1.0 - any) * line.figure(Figure::Attachment));
        match measure {
            _ if any == 0.0 => return 0.0,
            Measure::Lp(1.0) if any <= prob => return 0.0,
            Measure::Shortfall if any <= prob => return mean() / prob,
            _ => {}
        }
        let mean = if measure == Measure::EXPECTILE { mean() } else { f64::NAN };
        let sketches: Vec<Sketch> = lines.iter().map(|line| Sketch::new(line, measure, prob, 0.0)).collect();
        let origin: f64 = sketches.iter().map(Sketch::origin).sum();
        let highest: f64 = lines.iter().map(|line| line.part.most()).sum();
        let typical = sketches.iter().fold(f64::INFINITY, |least, it| it.typical.min(least));
        // A cover can leave the rough value at the origin.
        let mut point =
            rough(sketches.iter()).max(origin + if self.is_gross() { 0.0 } else { 0.1 * typical });
        // Other powers integrate the survival beyond the answer, so their windows reach further.
        let integrated = matches!(measure, Measure::Lp(p) if p != 1.0 && p != 2.0);
        let (least, most) = if integrated { (0.3 * ACCEPTED.0, 0.3 * ACCEPTED.1) } else { ACCEPTED };
        for _ in 0..MOST_WINDOWS {
            if origin >= highest || !self.is_gross() && point - origin < AT_ORIGIN * typical {
                // A year that is nearly always 0 has an expectile in proportion to its mean.
                let rare = (1.0 - prob) * mean / (prob + (1.0 - 2.0 * prob) * any);
                return if origin == 0.0 && measure == Measure::EXPECTILE { rare } else { origin };
            }
            let period = (point - origin) / (0.5 * (least + most));
            let solved = self.solved(self.window(&sketches, origin, period, integrated), &sketches);
            // Under aggregate terms it takes several claims to go far, so the series must reach further still.
            let reach = WIDER * sketches.iter().fold(typical, |most, it| most.max(it.spread));
            let periods =
                std::iter::successors(Some(WIDER * period), |&it| (it < reach).then_some(WIDER * it));
            let wider: Vec<Solved> = periods
                .take_while(|_| integrated && !self.is_gross())
                .map(|period| self.solved(self.window(&sketches, origin, period, true), &sketches))
                .collect();
            let stop_loss = |total: f64| solved.series.stop_loss(total) + solved.cut;
            let equation = |total: f64| match measure {
                Measure::Shortfall | Measure::Lp(1.0) => solved.series.survival(total) - prob,
                Measure::Lp(2.0) => (1.0 - 2.0 * prob) * stop_loss(total) - prob * (total - mean),
                Measure::Lp(p) => self.imbalance(&solved, &wider, &sketches, p - 1.0, total),
            };
            let limits = (origin + 0.5 * least * period, origin + most * period);
            point = decreasing_root(equation, point, 0.03 * (point - origin), limits, 1e-7 * period);
            if point >= limits.1 {
                point = origin + 1.5 * (point - origin);
            } else if point <= limits.0 && !self.is_gross() {
                point = origin + (point - origin) / WIDER;
            } else if point.is_nan() || point >= origin + least * period {
                let value = match measure {
                    Measure::Shortfall => point + stop_loss(point) / prob,
                    Measure::Lp(1.0) => self.on_atom(&solved, point),
                    _ => point,
                };
                return if value > highest { highest } else { value };
            }
        }
        f64::NAN
    }

    fn is_gross(&self) -> bool {
        self.lines.iter().all(|line| line.part.is_gross())
    }

    /// A cover gives a year atoms and edges. They need the most terms, unless the small claims smooth them.
    fn window(&self, sketches: &[Sketch], origin: f64, period: f64, integrated: bool) -> Window {
        let claims: f64 = self.lines.iter().map(|line| line.count.mean).sum();
        let terms = if integrated || claims < MANY_CLAIMS { TERMS.1 } else { TERMS.0 };
        let mut window = Window { origin, period, terms, lumpy: false };
        let grain = sketches.iter().fold(0.0, |sum: f64, it| sum.hypot(it.grain));
        while !self.is_gross() && !window.lumpy && grain < 1.5 * window.kernel() * period {
            (window.lumpy, window.terms) = (window.terms == TERMS.1, TERMS.1.min(2 * window.terms));
        }
        window
    }

    fn solved(&self, window: Window, sketches: &[Sketch]) -> Solved {
        let (mut transform, mut mean, mut cut) = (vec![Complex64::ONE; window.terms], 0.0, 0.0);
        for (line, sketch) in self.lines.iter().zip(sketches) {
            let (own, means) = line.transform(&window, sketch, self.prob);
            transform.iter_mut().zip(own).for_each(|(all, own)| *all *= own);
            (mean, cut) = (mean + means[0], cut + means[1]);
        }
        Solved { window, series: Series::new(window, &window.weights(), &transform, mean), mean, cut }
    }

    /// The atom that the quantile at `point` lies on, such as one whole limit, or else the point.
    fn on_atom(&self, Solved { window, series, .. }: &Solved, point: f64) -> f64 {
        let ([line], true) = (self.lines, window.lumpy) else { return point };
        let (whole, reach) = (line.part.nearest_whole(point), ATOM_REACH * window.kernel() * window.period);
        let [far_below, below, above, far_above] =
            [-2.0, -1.0, 1.0, 2.0].map(|it| series.survival(whole + it * reach));
        // The law on either side is carried on to the atom.
        let holds = (2.0 * above - far_above..=2.0 * below - far_below).contains(&self.prob);
        if holds && (point - whole).abs() < reach {
            whole
        } else {
            point
        }
    }

    /// (1 − prob) E(S − t)₊^`power` − prob E(t − S)₊^`power` at t = `total`, in units of the period.
    ///
    /// Beyond the window, or the `wider` ones, the total is one large claim on top of the others' mean. That has a closed
    /// form, unless the claim must be followed through a cover.
    fn imbalance(
        &self,
        solved: &Solved,
        wider: &[Solved],
        sketches: &[Sketch],
        power: f64,
        total: f64,
    ) -> f64 {
        let (series, Window { origin, period, .. }) = (&solved.series, solved.window);
        let last = wider.last().unwrap_or(solved);
        let end_of = |it: &Solved| origin + ACCEPTED.1 * it.window.period;
        let (others, end) = (last.mean, end_of(last));
        // In the distance raised to the power, the integrands are plain probabilities.
        let raised = |point: f64| ((point - total).abs() / period).powf(power);
        let stretch = |from: f64, to: f64, chance: &dyn Fn(f64) -> f64| {
            let (side, from, to) = (period.copysign(to - total), raised(from), raised(to));
            let point = |along: f64| total + side * (from + along * (to - from)).powf(1.0 / power);
            (to - from) * FINE.integrate(|along, _| chance(point(along)))
        };
        let (mut above, mut from) = (0.0, total);
        for one in std::iter::once(solved).chain(wider) {
            above += stretch(from, end_of(one), &|point| one.series.survival(point));
            from = end_of(one);
        }
        for (Line { claim, count, part }, sketch) in self.lines.iter().zip(sketches) {
            let (threshold, law) = claim.tail();
            let one_claim = if wider.is_empty() {
                let within =
                    stretch(total, end, &|point| law.beyond((point - others - threshold).max(0.0)).1);
                claim.moment_above(total - others, period, power) - within
            } else {
                let distance = |amount: f64| raised(end.max(others + part.added(&sketch.loads, amount)));
                let amount = |step: i32| 0.1 * last.window.period * FAR_STEP.powi(step);
                let step = |(from, to): (f64, f64)| {
                    claim.layer(from, to) / (to - from) * (distance(to) - distance(from))
                };
                let slope = part.last_slope();
                let rest = if slope > 0.0 {
                    claim.moment_above(amount(FAR_STEPS), period / slope, power)
                } else {
                    0.0
                };
                (0..FAR_STEPS).map(|at| step((amount(at), amount(at + 1)))).sum::<f64>() + rest
            };
            above += count.mean * one_claim;
        }
        // The series is smoothed across the origin, which nearly all totals exceed.
        let lowest = origin + 0.005 * period;
        let below = stretch(total, origin, &|point| 1.0 - series.survival(point.max(lowest)));
        (1.0 - self.prob) * above - self.prob * below
    }
}
