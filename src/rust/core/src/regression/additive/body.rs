//! The location and the scale of the response.

use super::design::{Basis, Design, Term};
use super::pairs::Setting;
use super::rows::Rows;
use super::scoring::{rescaled, scale_scores, Predictor, Scores, LEAST_INDEX, MOST_STEPS, SETTLED};
use super::shrinkage::Effect;
use crate::conditional::Case;
use crate::fit::GpFit;
use crate::numerics::linear::{difference, product};
use crate::numerics::sort::{ranks, sorted};
use crate::numerics::special::box_cox;
use crate::numerics::summary::{mean, quantile};
use crate::numerics::vector::{dot, range};
use crate::outcome::{require, Fallible, Status};
use crate::stored::stored;

/// The location's score is the residual up to about this many mean sizes, and level beyond. So it is nearly the mean.
const CORNER: f64 = 20.0;
/// The leverage in a level of about a hundred rows. Records count as short if the mean row has more, or many levels do.
const SHORT_RECORDS: f64 = 0.01;
const MANY_LEVELS: f64 = 20.0;
/// The leverage from which a row has all but decided its own location.
const LONE_ROW: f64 = 0.75;
/// The parts into which the residuals are cut to estimate their entropy.
const ENTROPY_PARTS: usize = 20;

stored! {
    pub struct Body {
        pub basis: Basis,
        pub location: Effect,
        pub log_scale: Effect,
        /// Whether the first function is the logarithm of the location, and the second that of the scale over the
        /// location.
        pub multiplies: bool,
        /// The correlation between the errors of the two functions. It is positive if the residuals are skewed to the
        /// right.
        pub correlation: f64,
    }
}

fn are_short(leverages: &[f64]) -> bool {
    // The leverages of a level add up to about 1.
    let short_levels: f64 = leverages.iter().filter(|&&it| it > SHORT_RECORDS).sum();
    mean(leverages) > SHORT_RECORDS || short_levels > MANY_LEVELS
}

impl Body {
    /// The location and the scale where the two functions have these values.
    pub fn case(&self, [location, log_scale]: [f64; 2]) -> Case {
        match self.multiplies {
            true => Case::new(location.exp(), (location + log_scale).exp()),
            false => Case::new(location, log_scale.exp()),
        }
    }
}

/// A body, with what it gives at each row.
pub struct Fitted {
    pub body: Body,
    /// The values of its two functions.
    pub values: [Vec<f64>; 2],
    /// The same without each row's own say in its level.
    left_out: [Vec<f64>; 2],
    /// The share of each location that the row itself decides.
    leverages: Vec<f64>,
    pub residuals: Vec<f64>,
    pub converged: bool,
    /// The notable pairs of covariates that it lacks.
    pub missed: Vec<Term>,
}

impl Fitted {
    pub fn has_short_records(&self) -> bool {
        are_short(&self.leverages)
    }

    /// Whether the residual at a `position` shows the noise. That of a lone row shows its level's effect instead.
    pub fn shows_noise(&self, position: usize) -> bool {
        self.leverages[position] < LONE_ROW
    }

    /// The mean of minus the log-density of each `response`, if its level were fitted without it. The residuals may
    /// have any law: its entropy comes from the gaps between their quantiles (Vasicek 1976).
    fn surprise(&self, response: &[f64]) -> f64 {
        let case = |row: usize| self.body.case([0, 1].map(|part| self.left_out[part][row]));
        let residuals =
            sorted(&(0..response.len()).map(|row| case(row).residual(response[row])).collect::<Vec<f64>>());
        let cut = |part: usize| residuals[(2 * part + 1) * residuals.len() / (2 * ENTROPY_PARTS + 2)];
        let gaps: Vec<f64> = (0..ENTROPY_PARTS).map(|part| (cut(part + 1) - cut(part)).ln()).collect();
        mean(&gaps) + mean(&(0..response.len()).map(|row| case(row).scale.ln()).collect::<Vec<f64>>())
    }
}

impl Setting<'_> {
    /// The body of the `response`.
    ///
    /// A short record says more about its location than about its scale, and the two are often in proportion, as in the
    /// index-flood method of Dalrymple (1960). So if the effects `may_multiply`, that is tried too, and the better is
    /// kept.
    pub fn body(&self, response: &[f64], may_multiply: bool) -> Fallible<Fitted> {
        let added = self.body_of(response, false)?;
        if !(may_multiply && added.has_short_records() && range(response).0 >= 0.0) {
            return Ok(added);
        }
        // A stray zero counts as half the least other response.
        let least = response.iter().copied().filter(|&it| it > 0.0).fold(f64::INFINITY, f64::min) / 2.0;
        let multiplied =
            self.body_of(&response.iter().map(|it| it.max(least).ln()).collect::<Vec<f64>>(), true);
        Ok(multiplied.ok().filter(|it| it.surprise(response) < added.surprise(response)).unwrap_or(added))
    }

    /// The body of a `response`, which is a logarithm if the body `multiplies`.
    fn body_of(&self, response: &[f64], multiplies: bool) -> Fallible<Fitted> {
        let centre = quantile(response, 0.5);
        let unit = mean_size(self.rows, &response.iter().map(|it| it - centre).collect::<Vec<f64>>());
        require(unit > 0.0, Status::Constant)?;
        let standard: Vec<f64> = response.iter().map(|it| (it - centre) / unit).collect();
        let fit = |design: &Design, first: Option<Fitted>| {
            alternate(
                design,
                self.rows,
                &standard,
                first.map_or([0, 1].map(|_| vec![0.0; standard.len()]), |it| it.values),
            )
        };
        // Ranks have the variance 1/12.
        let score = |values: &[f64]| ranks(values).iter().map(|rank| 12f64.sqrt() * (rank - 0.5)).collect();
        let scores = |it: &Fitted| vec![score(&it.residuals), score(&product(&it.residuals, &it.residuals))];
        let (mut found, missed) = self.with_pairs(fit, scores)?;
        for [locations, log_scales] in [&mut found.values, &mut found.left_out] {
            locations.iter_mut().for_each(|it| *it = centre + unit * *it);
            log_scales.iter_mut().for_each(|it| *it += unit.ln());
        }
        if multiplies {
            let scales = found.values[1].iter().map(|it| it.exp());
            found.residuals.iter_mut().zip(scales).for_each(|(it, scale)| *it = box_cox(*it, scale));
        }
        let Body { location, log_scale, .. } = found.body;
        let (location, log_scale) =
            (location.transformed(centre, unit), log_scale.transformed(unit.ln(), 1.0));
        Ok(Fitted { body: Body { location, log_scale, multiplies, ..found.body }, missed, ..found })
    }
}

/// The mean size of the `residuals`. So that it exists under any tail, none counts for more than [`CORNER`] times the
/// size that a tenth of them exceed.
fn mean_size(rows: &Rows, residuals: &[f64]) -> f64 {
    let sizes: Vec<f64> = residuals.iter().map(|it| it.abs()).collect();
    let most = Some(CORNER * quantile(&sizes, 0.9)).filter(|&it| it > 0.0).unwrap_or(f64::INFINITY);
    rows.mean(&sizes.iter().map(|size| size.min(most)).collect::<Vec<f64>>())
}

/// Takes steps for the location and the log-scale in turn, from their values at the `start`.
fn alternate(design: &Design, rows: &Rows, response: &[f64], start: [Vec<f64>; 2]) -> Fallible<Fitted> {
    let [mut location, mut scale] = start.map(|values| Predictor::new(design, rows, values));
    let residuals = |location: &Predictor, log_scales: &[f64]| {
        rescaled(&difference(response, &location.values), log_scales)
    };
    // A row draws its own location towards it, which narrows its residual by the root of one less its leverage.
    let widened = |residuals: &[f64], location: &Predictor| {
        let widen = |(it, leverage): (&f64, &f64)| it / (1.0 - leverage).sqrt();
        residuals.iter().zip(&location.leverages).map(widen).collect::<Vec<f64>>()
    };
    let (mut converged, mut correlation) = (false, 0.0);
    for step in 0..MOST_STEPS {
        let plain = residuals(&location, &scale.values);
        let corner = CORNER * mean_size(rows, &plain);
        let damping: Vec<f64> = plain.iter().map(|it| (1.0 + (it / corner).powi(2)).sqrt().recip()).collect();
        let (values, slope) =
            (product(&plain, &damping), rows.mean(&product(&damping, &product(&damping, &damping))));
        let (sizes, levers) =
            (widened(&values, &location), Some(scale.values.iter().map(|it| (-it).exp()).collect()));
        let shifted = location.step(Scores {
            values,
            levers,
            slope,
            reach: f64::INFINITY,
            sizes: Some(sizes.clone()),
        })?;

        let spreads: Vec<f64> =
            widened(&residuals(&location, &scale.values), &location).iter().map(|it| it.abs()).collect();
        let law = GpFit { gamma: LEAST_INDEX, scale: mean_size(rows, &spreads) };
        scale.values.iter_mut().for_each(|it| *it += law.scale.ln());
        // A residual says as much about its scale as its location leaves free.
        let levers =
            are_short(&location.leverages).then(|| location.leverages.iter().map(|it| 1.0 - it).collect());
        let scores = Scores { levers, ..scale_scores(rows, &spreads, law) };
        correlation =
            dot(&sizes, &scores.values) / (dot(&sizes, &sizes) * dot(&scores.values, &scores.values)).sqrt();
        converged = scale.step(scores)?.max(shifted) < SETTLED && step > 0;
        if converged {
            break;
        }
    }
    // A large residual raises its own scale, which would thin the tail. Leaving it out would thicken the tail by as
    // much.
    let halfway: Vec<f64> =
        scale.values.iter().zip(&scale.left_out).map(|(with, without)| (with + without) / 2.0).collect();
    let (basis, log_scale) = (design.basis.clone(), scale.effect()?);
    Ok(Fitted {
        body: Body { basis, location: location.effect()?, log_scale, multiplies: false, correlation },
        residuals: widened(&residuals(&location, &halfway), &location),
        values: [location.values, scale.values],
        left_out: [location.left_out, scale.left_out],
        leverages: location.leverages,
        converged,
        missed: Vec::new(),
    })
}
