//! A regression in which the whole law of the response changes smoothly with the covariates.
//!
//! The response is a location plus a scale times a residual. Both are additive functions, and so are the odds, the
//! scale and the index of the residuals' tail. No threshold of that tail is the right one, so each case's quantiles are
//! a mean over several readings. Where many responses have the least value, such as dry days, all that describes the
//! others, and a further function gives the odds of being among them.
//!
//! The files are listed in the order of the method.

mod rows;

mod margin;

mod features;

mod design;

mod shrinkage;

mod scoring;

mod pairs;

mod atom;

mod body;

mod reading;

mod law;

pub use features::Kind;
pub use law::Cases;
pub use rows::Rows;

use self::atom::Atom;
use self::body::Body;
use self::design::{Basis, Design, Term};
use self::features::{alone, rank, Features};
use self::margin::Ranks;
use self::pairs::Setting;
use self::reading::Reading;
use self::shrinkage::{Effect, Equations, Priors};
use super::checks::{self, Check};
use crate::numerics::linear::{difference, product};
use crate::numerics::summary::quantile;
use crate::numerics::vector::range;
use crate::outcome::{require, Fallible, Status};
use crate::runtime::map;
use crate::sample::Sample;
use crate::splice::threshold::usual_k;
use crate::stored::stored;

/// Each tail has this share of the usual k, and may change the index or not. Fewer values could not show that.
const TAILS: [(f64, bool); 3] = [(1.0, true), (1.0 / 3.0, false), (1.0 / 9.0, false)];
/// Times the number of terms, this is the Bayes factor that the best of them reaches in about one idle model of four.
const CHANCE_EVIDENCE: f64 = 0.5;
/// The share of the residuals that stands for their lower tail.
const LOWEST_SHARE: f64 = 0.05;
/// Times the number of terms, this is a Bayes factor that an idle model next to never reaches.
const CLEAR_EVIDENCE: f64 = 20.0;
/// The fewest values from which a tail's effects are fitted.
const LEAST_IN_TAIL: usize = 30;

/// What a model is fitted to.
pub struct Problem<'a> {
    pub covariates: Vec<(Kind, &'a [f64])>,
    /// The pairs of covariates that the formula names, each in rising order.
    pub pairs: Vec<[usize; 2]>,
    pub response: &'a [f64],
    /// Each is added to its row's location.
    pub offsets: &'a [f64],
    pub rows: Rows,
    /// Whether the least response is an atom.
    pub has_atom: bool,
}

stored! {
    /// A fitted model. Its bases read features: each covariate, then the rank of each, and then those of the fitted
    /// location and scale. The last two are the likeliest directions in which a tail changes.
    pub struct Additive {
        ranks: Vec<Option<Ranks>>,
        fitted_ranks: Vec<Ranks>,
        atom: Option<Atom>,
        body: Body,
        tail: Basis,
        readings: Vec<Reading>,
    }
}

/// A model, with the rows that gave a residual, and those residuals.
pub struct Fitted {
    pub model: Additive,
    pub used: Vec<usize>,
    pub residuals: Vec<f64>,
    pub converged: bool,
    /// Whether the residuals depend on the weights, which are all that the model cannot follow by itself.
    pub checks: [Check; 3],
    /// The covariates of the notable pairs that it lacks, end to end.
    pub missed: Vec<usize>,
    /// Whether the lowest residuals depend on the covariates. The model lets only the highest do so.
    pub lower_tail_changes: bool,
}

impl Problem<'_> {
    /// Among many idle terms a few stay in by chance. So if the best has no more evidence than chance gives one of so
    /// many, the model is fitted again without any.
    pub fn fit(&self) -> Fallible<Fitted> {
        let rows = self.rows.subset(|at| self.rows.weights[at] > 0.0);
        let found = self.fit_to(&rows)?;
        let evidence: Vec<f64> =
            found.model.parts().iter().flat_map(|it| &it.effect.terms).map(|it| it.1).collect();
        if range(&evidence).1 > (CHANCE_EVIDENCE * evidence.len() as f64).ln() {
            return Ok(found);
        }
        self.fit_to(&Rows { admit_terms: false, ..rows })
    }

    fn fit_to(&self, all: &Rows) -> Fallible<Fitted> {
        let mut features = Features::new(&self.covariates, all);
        let setting = |rows| Setting {
            terms: features.terms(&self.pairs, rows),
            partners: features.ranked_margins(rows),
            covariates: &features.columns,
            rows,
        };
        let (atom, mut missed, weights_p_value) = match self.has_atom {
            true => setting(all).atom(&all.gather(self.response)).map(|it| (Some(it.0), it.1, it.2))?,
            false => (None, Vec::new(), 1.0),
        };
        let rows =
            &all.subset(|at| !atom.as_ref().is_some_and(|it| self.response[all.numbers[at]] == it.value));
        let (setting, net) =
            (setting(rows), difference(&rows.gather(self.response), &rows.gather(self.offsets)));
        let found = setting.body(&net, self.offsets.iter().all(|&it| it == 0.0))?;
        missed.extend(found.missed.iter().cloned());

        let mut margins = setting.partners;
        let added = |(values, effect): (&Vec<f64>, &Effect)| {
            // A function of one term adds no direction. And in a short record the largest responses raise the fitted
            // values, so that a tail would seem to depend on those.
            let (ranks, margin) = features.add_ranks(values, rows);
            let is_new =
                effect.terms.iter().filter(|term| term.0 > 0.0).count() > 1 && !found.has_short_records();
            margins.extend(margin.filter(|_| is_new));
            ranks
        };
        let fitted_ranks =
            found.values.iter().zip([&found.body.location, &found.body.log_scale]).map(added).collect();
        let residuals: Vec<f64> =
            (0..net.len()).filter(|&at| found.shows_noise(at)).map(|at| found.residuals[at]).collect();
        require(residuals.len() > 1, Status::ScaleNotPositive)?;
        let rows = rows.subset(|at| found.shows_noise(at));
        let tail =
            Design::new(Basis::new(alone(margins)), &features.columns, &rows).with_priors(Priors::TAIL);
        let readings = readings(&tail, &features.columns, &rows, &residuals)?;
        let mut checks = checks::of_weights(&residuals, &rows.weights);
        if weights_p_value < checks[0].p_value {
            checks[0] = Check { p_value: weights_p_value, ..Check::PASSED };
        }
        Ok(Fitted {
            lower_tail_changes: lower_tail_changes(&tail, &rows, &residuals),
            missed: missed.iter().flatten().map(|margin| margin.0 - self.covariates.len()).collect(),
            model: Additive {
                ranks: features.ranks,
                fitted_ranks,
                atom,
                body: found.body,
                tail: tail.basis,
                readings,
            },
            checks,
            used: rows.numbers,
            residuals,
            converged: found.converged,
        })
    }

    /// One penalised regression of the response, whose noise is 1, if the groups of coefficients have these
    /// `variances`. It gives the fitted values and their errors, for comparison with other software.
    pub fn at_fixed_smoothing(&self, variances: &[f64]) -> Fallible<[Vec<f64>; 2]> {
        let features = Features::new(&self.covariates, &self.rows);
        let design =
            &Design::new(Basis::new(features.terms(&self.pairs, &self.rows)), &features.columns, &self.rows);
        let sums = design.transposed_times(&product(&self.rows.weights, self.response));
        let effect = Equations { design, gram: design.gram.clone(), sums, noise: 1.0 }.effect(variances)?;
        Ok([Effect::at, Effect::error].map(|read| design.rows().map(|row| read(&effect, row)).collect()))
    }
}

/// Whether a term clearly changes the odds that a residual is among the lowest.
fn lower_tail_changes(design: &Design, rows: &Rows, residuals: &[f64]) -> bool {
    let bound = quantile(residuals, LOWEST_SHARE);
    let below: Vec<f64> = residuals.iter().map(|&it| f64::from(it <= bound)).collect();
    let is_clear =
        |odds: Effect| odds.terms.iter().any(|it| it.1 > (CLEAR_EVIDENCE * odds.terms.len() as f64).ln());
    scoring::log_odds(design, rows, &below).is_ok_and(is_clear)
}

/// The plain reading, and one for each of the [`TAILS`] that has enough values.
fn readings(
    design: &Design,
    features: &[Vec<f64>],
    rows: &Rows,
    residuals: &[f64],
) -> Fallible<Vec<Reading>> {
    let (mut sample, usual) = (Sample::new(residuals), usual_k(residuals.len()));
    let tails: Vec<(f64, bool)> = TAILS
        .iter()
        .map(|&(share, with_index)| (sample.exceedances(((share * usual) as usize).max(1)), with_index))
        .filter(|it| it.0.count >= LEAST_IN_TAIL)
        .map(|it| (it.0.threshold, it.1))
        .collect();
    let reading = |at: usize| Reading::new(design, features, rows, residuals, tails[at].0, tails[at].1);
    [Ok(Reading::plain(residuals))]
        .into_iter()
        .chain(map(tails.len(), 3000 * residuals.len(), reading))
        .collect()
}

/// A fitted function with its name, and the covariates and the number of coefficients of each of its terms.
pub struct Part<'a> {
    pub name: &'static str,
    pub effect: &'a Effect,
    /// The fitted location and scale count as two further covariates.
    pub terms: Vec<(Vec<usize>, usize)>,
}

impl Additive {
    /// The features of one `row` of the `covariates`, up to their ranks. Beyond the data, those go on as lines.
    fn features(&self, covariates: &[&[f64]], row: usize) -> Vec<f64> {
        let extended = |values: &[f64], ranks: &Option<Ranks>| {
            rank(ranks, values[row]) + ranks.as_ref().map_or(0.0, |it| it.beyond(values[row]))
        };
        let ranks = covariates.iter().zip(&self.ranks).map(|(values, ranks)| extended(values, ranks));
        covariates.iter().map(|values| values[row]).chain(ranks).collect()
    }

    pub fn multiplies(&self) -> bool {
        self.body.multiplies
    }

    /// Every function that was fitted, with the location and the scale first.
    pub fn parts(&self) -> Vec<Part<'_>> {
        let count = self.ranks.len();
        let part = |name, effect, basis: &Basis| {
            let covariates =
                |term: &Term| term.iter().map(|it| it.0.checked_sub(count).unwrap_or(it.0)).collect();
            Part { name, effect, terms: basis.terms.iter().map(covariates).zip(basis.widths()).collect() }
        };
        let body = [("location", &self.body.location), ("scale", &self.body.log_scale)];
        let tails = self
            .readings
            .iter()
            .flat_map(|it| ["tail_odds", "tail_scale", "tail_index"].into_iter().zip(&it.effects));
        (body.into_iter().map(|(name, effect)| part(name, effect, &self.body.basis)))
            .chain(
                tails
                    .filter(|it| !it.1.terms.is_empty())
                    .map(|(name, effect)| part(name, effect, &self.tail)),
            )
            .chain(self.atom.iter().map(|atom| part("occurrence", &atom.odds, &atom.basis)))
            .collect()
    }
}
