//! The law of each case of an additive model.

use super::design::Entry;
use super::features::rank;
use super::reading::{Change, Reading};
use super::shrinkage::Effect;
use super::Additive;
use crate::conditional::{Case, FitError, OwnLaws, Pooled, MOST_SCALE_ERROR};
use crate::numerics::linear::Design;
use crate::numerics::special::{logistic, normal_critical_value};
use crate::numerics::vector::ln;
use crate::outcome::{Caution, Estimate, Status};
use ndarray::Array2;

/// New cases of a model.
pub struct Cases<'a> {
    pub model: &'a Additive,
    pub covariates: Vec<&'a [f64]>,
    /// The location and scale of each, with its offset. A case that has no scale has no law.
    pub fitted: &'a [Case],
    /// Whether the intervals allow for the errors of the effects.
    pub fit_error: bool,
    /// The confidence level, if intervals are wanted.
    pub conf_level: Option<f64>,
}

/// What one reading makes of a case.
struct Changes {
    own: Change,
    /// The same with an effect moved by the margin of its error, and whether that is the effect on the odds.
    moved: Vec<(Change, bool)>,
    /// The effect on the index.
    heavier: f64,
}

/// The inverse hyperbolic sine. The standard one keeps its relative precision near zero, and takes four times as long.
fn asinh(value: f64) -> f64 {
    match value.abs() {
        size if size < 1e150 => ln(size + (1.0 + size * size).sqrt()).copysign(value),
        _ => value.asinh(),
    }
}

/// The `row` with a further, independent error, under which alone its limits would be these.
fn widened(row: Estimate, [lower, upper]: [f64; 2]) -> Estimate {
    let reach = |own: f64, other: f64| (own - row.value).hypot(other - row.value);
    Estimate { lower: row.value - reach(row.lower, lower), upper: row.value + reach(row.upper, upper), ..row }
}

/// The effects at one case, and the margins of their errors.
struct Effects {
    case: Case,
    scale_margin: f64,
    /// Where the effects multiply, that of the logarithm of the location, which moves the whole law by a factor.
    factor_margin: Option<f64>,
    /// The logarithm of the odds of exceeding the atom, with its margin.
    odds: Option<(f64, f64)>,
    readings: Vec<Changes>,
}

impl Additive {
    /// The location and scale at the `covariates`, before any offset.
    pub fn cases(&self, covariates: Design) -> Vec<Case> {
        let columns: Vec<&[f64]> = covariates.columns().collect();
        let case = |row: usize| {
            let entries = self.body.basis.row(&self.features(&columns, row));
            self.body.case([&self.body.location, &self.body.log_scale].map(|effect| effect.at(&entries)))
        };
        crate::runtime::map(columns[0].len(), 300 * columns.len(), case)
    }

    /// The body's basis at the `covariates`, as a full matrix.
    pub fn basis_at(&self, covariates: Design) -> Array2<f64> {
        let columns: Vec<&[f64]> = covariates.columns().collect();
        let mut matrix = Array2::zeros((columns[0].len(), self.body.basis.width()));
        for (row, mut heights) in matrix.outer_iter_mut().enumerate() {
            self.body
                .basis
                .row(&self.features(&columns, row))
                .into_iter()
                .for_each(|(at, height)| heights[at] = height);
        }
        matrix
    }
}

impl Cases<'_> {
    fn critical(&self) -> f64 {
        self.conf_level.filter(|_| self.fit_error).map_or(0.0, normal_critical_value)
    }

    fn effects(&self, position: usize) -> Effects {
        let (model, critical) = (self.model, self.critical());
        let error: fn(&Effect, &[Entry]) -> f64 = if critical > 0.0 { Effect::error } else { |_, _| 0.0 };
        let mut features = model.features(&self.covariates, position);
        let (body, row) = (&model.body, model.body.basis.row(&features));
        let fitted = [&body.location, &body.log_scale].map(|effect| effect.at(&row));
        let odds = model.atom.as_ref().map(|atom| {
            let row = atom.basis.row(&features);
            (atom.odds.at(&row), critical * error(&atom.odds, &row))
        });
        // The tail's terms stay level beyond the data.
        let (values, ranks) = features.split_at_mut(self.covariates.len());
        ranks
            .iter_mut()
            .zip(values)
            .zip(&model.ranks)
            .for_each(|((it, value), ranks)| *it = rank(ranks, *value));
        features.extend(model.fitted_ranks.iter().zip(fitted).map(|(ranks, it)| ranks.of(it)));
        let [location, scale] = [&body.location, &body.log_scale].map(|effect| error(effect, &row));
        let (case, tail) = (self.fitted[position], model.tail.row(&features));
        let of_reading = |reading: &Reading| {
            let (own, errors) = (reading.at(&tail, Effect::at), reading.at(&tail, error));
            let moved = |effect: usize| {
                let mut effects = own;
                effects[effect] += critical * errors[effect];
                (reading.change(effects), effect == 0)
            };
            let moved = (0..3).filter(|&effect| errors[effect] > 0.0).map(moved).collect();
            Changes { own: reading.change(own), moved, heavier: own[2] }
        };
        // The scale's own variance is added on the scale of logarithms.
        let error = FitError([location * location, body.correlation * scale * location * case.scale, 0.0]);
        let (error, factor_margin) =
            if body.multiplies { (case.error, Some(critical * location)) } else { (error, None) };
        let readings = model.readings.iter().map(of_reading).collect();
        Effects {
            case: Case { error, ..case },
            scale_margin: critical * scale,
            factor_margin,
            odds,
            readings,
        }
    }

    /// The residual that is exceeded with probability `prob`: the mean of the readings' values on the scale of their
    /// inverse hyperbolic sine, which is a logarithm in both tails. Their spread counts as a further error.
    fn residual(&self, effects: &Effects, pooled: &Pooled, prob: f64, limits: bool) -> Estimate {
        let (mut first, mut sums) = (None, [0.0; 5]);
        for (position, (reading, changes)) in self.model.readings.iter().zip(&effects.readings).enumerate() {
            let at = |change: Change| pooled(position, reading.pooled_prob(change, prob));
            let (own, row) = (changes.own, at(changes.own));
            if row.value.is_nan() {
                return row;
            }
            let centre = asinh(reading.residual(own, row.value));
            let gap = |change: Change, value: f64| (asinh(reading.residual(change, value)) - centre).powi(2);
            let of_error = |&(change, of_odds): &(Change, bool)| {
                gap(change, if of_odds { at(change).value } else { row.value }).min(f64::MAX)
            };
            let squares: f64 = changes.moved.iter().filter(|_| limits).map(of_error).sum();
            let [below, above] =
                [row.lower, row.upper].map(|it| if limits { squares + gap(own, it) } else { 0.0 });
            let base = first.get_or_insert((row, centre)).1;
            let terms = [centre - base, (centre - base).powi(2), below, above, row.gamma + changes.heavier];
            sums.iter_mut().zip(terms).for_each(|(sum, term)| *sum += term / effects.readings.len() as f64);
        }
        let Some((first, base)) = first else { return Estimate::missing(Status::Internal) };
        let [shift, square, below, above, gamma] = sums;
        let centre = base + shift;
        let shared = (square - shift * shift).max(0.0) * self.critical().powi(2)
            + (effects.scale_margin * centre.tanh()).powi(2);
        let row = Estimate::point(Ok(centre.sinh()), gamma).with_cautions(first.cautions);
        match limits {
            true if first.lower.is_nan() => row.without_interval(first.status),
            true => row.with_interval(first.inflation, |_| {
                Ok(((centre - (below + shared).sqrt()).sinh(), (centre + (above + shared).sqrt()).sinh()))
            }),
            false => row,
        }
    }

    /// The response that is exceeded with probability `prob`. The row of any `atom` is given.
    fn response(&self, effects: &Effects, pooled: &Pooled, prob: f64, atom: Option<Estimate>) -> Estimate {
        let of_rest = |prob: f64, limits: bool| {
            let row = self.residual(effects, pooled, prob, limits);
            let row = effects.case.of_row(row, self.conf_level.unwrap_or(0.5));
            let moved = |margin: f64| [-margin, margin].map(|it| row.value * it.exp());
            effects.factor_margin.map_or(row, |margin| widened(row, moved(margin)).floored(0.0))
        };
        let (Some(atom), Some(least), Some((odds, margin))) = (atom, &self.model.atom, effects.odds) else {
            return of_rest(prob, self.conf_level.is_some());
        };
        let at_odds = |odds: f64, limits: bool| match prob / logistic(odds) {
            prob if prob < 1.0 => of_rest(prob, limits).floored(least.next),
            _ => atom,
        };
        let row = at_odds(odds, self.conf_level.is_some());
        if margin == 0.0 {
            return row;
        }
        widened(row, [-margin, margin].map(|shift| at_odds(odds + shift, false).value)).floored(least.value)
    }
}

impl OwnLaws for Cases<'_> {
    fn count(&self) -> usize {
        self.fitted.len()
    }

    fn samples(&self) -> Vec<&[f64]> {
        self.model.readings.iter().map(|reading| &reading.pooled[..]).collect()
    }

    fn mass(&self, case: usize) -> f64 {
        let odds = self
            .model
            .atom
            .as_ref()
            .map(|atom| atom.odds.at(&atom.basis.row(&self.model.features(&self.covariates, case))));
        odds.map_or(1.0, logistic)
    }

    fn quantiles(&self, case: usize, probs: &[f64], pooled: &Pooled) -> Vec<Estimate> {
        let effects = self.effects(case);
        let unsure = Caution::UnsureScale.when(effects.scale_margin > MOST_SCALE_ERROR * self.critical());
        let atom = self
            .model
            .atom
            .as_ref()
            .map(|it| self.response(&effects, pooled, 0.5, None).transformed(it.value, 0.0));
        let rows = probs.iter().map(|&prob| self.response(&effects, pooled, prob, atom));
        rows.map(|row| row.with_value(|| row.value).with_cautions(unsure)).collect()
    }
}
