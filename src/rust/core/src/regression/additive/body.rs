//! The location and the scale of the response, with the pairs of covariates that matter to them.

use super::design::{sparse_dot, Basis, Design, Term};
use super::margin::Margin;
use super::rows::Rows;
use super::scoring::{rescaled, scale_scores, Predictor, Scores, LEAST_INDEX, MOST_STEPS, SETTLED};
use super::shrinkage::Effect;
use crate::fit::GpFit;
use crate::laws::chi_squared_survival;
use crate::numerics::linear::{difference, product, Orthonormal};
use crate::numerics::sort::ranks;
use crate::numerics::summary::{mean, quantile};
use crate::numerics::vector::{dot, sum_of_sizes};
use crate::outcome::{require, Fallible, Status};
use crate::runtime::map;
use crate::stored::stored;

/// The location's score is the residual up to about this many mean sizes, and level beyond. So it is nearly the mean.
const CORNER: f64 = 20.0;
const MOST_PAIRS: usize = 3;
/// The chance that a pair is tried although none matters.
const PAIR_LEVEL: f64 = 0.05;
/// The most products of waves by which a pair is tested. That admits a factor of twelve levels with a number.
const MOST_PRODUCTS: usize = 26;

stored! {
    pub struct Body {
        pub basis: Basis,
        pub location: Effect,
        pub log_scale: Effect,
        /// That of the errors of the two, which is positive if the residuals are skewed to the right.
        pub correlation: f64,
    }
}

/// A body, with its standardised residual at each row, and its location and log-scale without that row's own say.
pub struct Fitted {
    pub body: Body,
    pub locations: Vec<f64>,
    pub log_scales: Vec<f64>,
    pub residuals: Vec<f64>,
    pub converged: bool,
}

/// The body of the `response` at the `rows`, with these `terms`, and with any pairs of the `partners` that it needs.
pub fn fit(
    mut terms: Vec<Term>,
    partners: &[(usize, Margin)],
    covariates: &[Vec<f64>],
    rows: &Rows,
    response: &[f64],
) -> Fallible<Fitted> {
    let centre = quantile(response, 0.5);
    let unit = mean(&response.iter().map(|it| (it - centre).abs()).collect::<Vec<f64>>());
    require(unit > 0.0, Status::Constant)?;
    let response: Vec<f64> = response.iter().map(|it| (it - centre) / unit).collect();
    let design = |terms: &[Term]| Design::new(Basis::new(terms.to_vec()), covariates, rows);
    let flat = vec![0.0; response.len()];
    let mut found = alternate(&design(&terms), rows, &response, [flat.clone(), flat])?;
    let pairs = telling_pairs(partners, &terms, covariates, rows, &found.residuals);
    if !pairs.is_empty() {
        terms.extend(pairs);
        found = alternate(&design(&terms), rows, &response, [found.locations, found.log_scales])?;
    }
    found.body.location = found.body.location.transformed(centre, unit);
    found.body.log_scale = found.body.log_scale.transformed(unit.ln(), 1.0);
    found.locations.iter_mut().for_each(|it| *it = centre + unit * *it);
    found.log_scales.iter_mut().for_each(|it| *it += unit.ln());
    Ok(found)
}

/// Takes steps for the location and the log-scale in turn, from their values at the `start`.
fn alternate(design: &Design, rows: &Rows, response: &[f64], start: [Vec<f64>; 2]) -> Fallible<Fitted> {
    let [mut location, mut scale] = start.map(|values| Predictor::new(design, rows, values));
    let raw = |location: &Predictor, scale: &Predictor| {
        rescaled(&difference(response, &location.values), &scale.values)
    };
    // A row draws its own location towards it, which narrows its residual by the root of one less its leverage.
    let widened = |residuals: &[f64], location: &Predictor| {
        let widen = |(it, leverage): (&f64, &f64)| it / (1.0 - leverage).sqrt();
        residuals.iter().zip(&location.leverages).map(widen).collect::<Vec<f64>>()
    };
    let (mut converged, mut correlation) = (false, 0.0);
    for step in 0..MOST_STEPS {
        let residuals = raw(&location, &scale);
        let corner = CORNER * sum_of_sizes(&residuals) / residuals.len() as f64;
        let damping: Vec<f64> = residuals.iter().map(|it| (1.0 + (it / corner).powi(2)).sqrt().recip()).collect();
        let values = product(&residuals, &damping);
        let (slope, sizes) = (rows.mean(&product(&damping, &product(&damping, &damping))), widened(&values, &location));
        let levers = Some(scale.values.iter().map(|it| (-it).exp()).collect());
        let shifted = location.step(Scores { values, levers, slope, sizes: Some(sizes.clone()) })?;

        let spreads: Vec<f64> = widened(&raw(&location, &scale), &location).iter().map(|it| it.abs()).collect();
        let law = GpFit { gamma: LEAST_INDEX, scale: rows.mean(&spreads) };
        require(law.scale.is_normal(), Status::ScaleNotPositive)?;
        scale.values.iter_mut().for_each(|it| *it += law.scale.ln());
        let scores = scale_scores(rows, &spreads, law);
        correlation = dot(&sizes, &scores.values) / (dot(&sizes, &sizes) * dot(&scores.values, &scores.values)).sqrt();
        converged = scale.step(scores)?.max(shifted) < SETTLED && step > 0;
        if converged {
            break;
        }
    }
    let residuals = widened(&raw(&location, &scale), &location);
    let body = Body { basis: design.basis.clone(), location: location.effect()?, log_scale: scale.effect()?, correlation };
    Ok(Fitted { body, locations: location.left_out, log_scales: scale.left_out, residuals, converged })
}

/// The pairs of `partners`, other than those among the `terms`, whose products still explain the ranks of the `residuals`
/// or of their sizes.
fn telling_pairs(
    partners: &[(usize, Margin)],
    terms: &[Term],
    covariates: &[Vec<f64>],
    rows: &Rows,
    residuals: &[f64],
) -> Vec<Term> {
    let n = residuals.len();
    let sizes: Vec<f64> = residuals.iter().map(|it| it.abs()).collect();
    // Ranks on (0, 1) have the variance 1/12.
    let scores = [residuals, &sizes].map(|it| ranks(it).iter().map(|rank| 12f64.sqrt() * (rank - 0.5)).collect::<Vec<f64>>());
    let waves = |(column, margin): &(usize, Margin)| {
        let at_rows = |(wave, _): &(Vec<f64>, f64)| {
            let height = |&row: &usize| {
                let (entries, count) = margin.at(covariates[*column][row]);
                sparse_dot(&entries[..count], wave)
            };
            let heights: Vec<f64> = rows.numbers.iter().map(height).collect();
            let centre = mean(&heights);
            heights.iter().map(|it| it - centre).collect()
        };
        margin.waves(2).iter().map(at_rows).collect::<Vec<Vec<f64>>>()
    };
    let (waves, constant): (Vec<_>, _) = (partners.iter().map(waves).collect(), Orthonormal::new([vec![1.0; n]]));
    let is_stated = |i: usize, j: usize| {
        terms.iter().any(|it| it.len() == 2 && (it[0].0, it[1].0) == (partners[i].0, partners[j].0))
    };
    let pairs: Vec<(usize, usize)> = (0..partners.len())
        .flat_map(|j| (0..j).map(move |i| (i, j)))
        .filter(|&(i, j)| waves[i].len() * waves[j].len() <= MOST_PRODUCTS && !is_stated(i, j))
        .collect();
    let test = |pair: usize| {
        let (i, j) = pairs[pair];
        let span = constant.beside(waves[i].iter().flat_map(|a| waves[j].iter().map(|b| product(a, b))));
        let explained = span.explained(&scores[0]).max(span.explained(&scores[1]));
        (chi_squared_survival(explained, span.len().max(1) as f64), -explained, pair)
    };
    let mut tests = map(pairs.len(), 40 * n, test);
    tests.retain(|test| test.0 * (2 * pairs.len()) as f64 <= PAIR_LEVEL);
    tests.sort_by(|a, b| a.0.total_cmp(&b.0).then(a.1.total_cmp(&b.1)));
    let term = |test: &(f64, f64, usize)| vec![partners[pairs[test.2].0].clone(), partners[pairs[test.2].1].clone()];
    tests.iter().take(MOST_PAIRS).map(term).collect()
}
