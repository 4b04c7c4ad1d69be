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
/// The steps in which the claims beyond a window are followed through a cover.
const FAR_STEPS: i32 = 48;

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
        let mut point = rough(sketches.iter());
        if point - origin < AT_ORIGIN * typical.max(1e3 * f64::EPSILON * origin)
            || !self.is_gross() && point - origin < 0.01 * typical
        {
            point = origin + typical;
        }
        // Other powers integrate the survival beyond the answer, so their windows reach further.
        let integrated = matches!(measure, Measure::Lp(p) if p != 1.0 && p != 2.0);
        let (least, most) = if integrated { (0.3 * ACCEPTED.0, 0.3 * ACCEPTED.1) } else { ACCEPTED };
        for _ in 0..MOST_WINDOWS {
            // An expectile lies above an atom, however little.
            if origin >= highest || origin > 0.0 && point - origin < AT_ORIGIN * typical {
                return origin;
            }
            let period = (point - origin) / (0.5 * (least + most));
            let solved = self.solved(self.window(&sketches, origin, period, integrated), &sketches);
            // Under aggregate terms it takes several claims to go far, so the series must reach further still.
            let wider = (integrated && !self.is_gross())
                .then(|| self.solved(self.window(&sketches, origin, WIDER * period, true), &sketches));
            let stop_loss = |total: f64| solved.series.stop_loss(total) + solved.cut;
            let equation = |total: f64| match measure {
                Measure::Shortfall | Measure::Lp(1.0) => solved.series.survival(total) - prob,
                Measure::Lp(2.0) => (1.0 - 2.0 * prob) * stop_loss(total) - prob * (total - mean),
                Measure::Lp(p) => self.imbalance(&solved, wider.as_ref(), p - 1.0, total),
            };
            let limits = (origin + 0.5 * least * period, origin + most * period);
            point = decreasing_root(equation, point, 0.03 * (point - origin), limits, 1e-7 * period);
            if point >= limits.1 {
                point = origin + 1.5 * (point - origin);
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
    /// Beyond the window, or a `wider` one, the total is one large claim on top of the others' mean. Far out that claim counts along a
    /// line, which has a closed form.
    fn imbalance(&self, solved: &Solved, wider: Option<&Solved>, power: f64, total: f64) -> f64 {
        let (series, Window { origin, period, .. }) = (&solved.series, solved.window);
        let last = wider.unwrap_or(solved);
        let (others, [near, end]) =
            (last.mean, [solved, last].map(|it| origin + ACCEPTED.1 * it.window.period));
        // In the distance raised to the power, the integrands are plain probabilities.
        let side = |length: f64, chance: &dyn Fn(f64) -> f64| {
            let distance = |along: f64| length * along.powf(1.0 / power);
            (length / period).powf(power) * FINE.integrate(|along, _| chance(distance(along)))
        };
        let mut above = side(near - total, &|gap| series.survival(total + gap));
        if let Some(wider) = wider {
            let [from, to] = [near, end].map(|it| ((it - total) / period).powf(power));
            let at = |along: f64| total + period * (from + along * (to - from)).powf(1.0 / power);
            above += (to - from) * FINE.integrate(|along, _| wider.series.survival(at(along)));
        }
        for Line { claim, count, part } in self.lines {
            let ((start, slope), (threshold, law)) = (part.asymptote(), claim.tail());
            let along_line = |amount: f64| part.of_claim(start) + slope * (amount - start);
            let amount_for = |total: f64| start + (total - others - part.of_claim(start)) / slope;
            if slope > 0.0 {
                let one_claim = |total: f64| law.beyond((amount_for(total) - threshold).max(0.0)).1;
                let whole = claim.moment_above(amount_for(total), period / slope, power);
                above += count.mean * (whole - side(end - total, &|gap| one_claim(total + gap)));
            }
            // Below the line's start, the cover takes its place.
            let distance = |added: f64| ((end.max(others + added) - total) / period).powf(power);
            let correction = |amount: f64| distance(part.of_claim(amount)) - distance(along_line(amount));
            let lowest = (end - others).max(0.1 * period);
            let amount = |step: i32| lowest * (start / lowest).powf(f64::from(step) / f64::from(FAR_STEPS));
            for (from, to) in
                (0..FAR_STEPS).map(|step| (amount(step), amount(step + 1))).filter(|it| it.1 > it.0)
            {
                above +=
                    count.mean * claim.layer(from, to) / (to - from) * (correction(to) - correction(from));
            }
        }
        // The series is smoothed across the origin, which nearly all totals exceed.
        let lowest = origin + 0.005 * period;
        let below = side(total - origin, &|gap| 1.0 - series.survival((total - gap).max(lowest)));
        (1.0 - self.prob) * above - self.prob * below
    }
}
