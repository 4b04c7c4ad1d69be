//! The fitted laws themselves: draws from them, their density, and their parameters.

use super::one_index::{self, OneIndexFit};
use super::{Detail, Fit};
use crate::dependence::Dependence;
use crate::fit::Losses;
use crate::interval::resampling::TailModel;
use crate::outcome::Fallible;
use crate::random::{uniform, Seed};
use crate::runtime::checkpoint;
use crate::tail_form::TailForm;
use crate::tail_law::body::Body;
use crate::tail_law::pieces::Piecewise;
use crate::tail_law::scenarios::{picks, Scenario};
use crate::tail_law::TailLaw;
use ndarray::Array2;

/// What is wanted of the laws.
pub enum Wanted<'a> {
    /// So many samples, each of a length and from a law of its own.
    Samples(usize, usize, Seed),
    /// The predictive density at these losses.
    Density(&'a [f64]),
    /// So many equally likely laws. Each has its mass, then the start, scale, index and survival of each piece.
    Parameters(usize),
}

/// A matrix with a column for each sample, a single column of densities, or a row for each law.
pub fn describe(
    form: TailForm,
    dependence: Dependence,
    losses: &mut dyn Losses,
    k: usize,
    wanted: &Wanted,
) -> Fallible<Array2<f64>> {
    let TailForm::Posterior(form) = form else {
        let tail = losses.complete()?;
        let model = TailModel::new(form, tail, k)?;
        let scenario = Scenario { law: model.law(tail), weight: 1.0, noise: 0.0 };
        return Ok(one_index::with_body(tail, model.exceedances, |body| wanted.of(body, &[scenario])));
    };
    if let Fit::Drifting(fit) = Fit::new(form, losses, k, dependence)? {
        let draws = fit.posterior.draws(Detail::Tails)?;
        return Ok(fit.with_body(losses, |body| wanted.of(body, &fit.scenarios(&draws))));
    }
    let tail = losses.complete()?;
    let fit = OneIndexFit::new(tail, k, dependence)?;
    Ok(one_index::with_body(tail, fit.exceedances, |body| wanted.of(body, &fit.scenarios())))
}

impl Wanted<'_> {
    fn of<L: TailLaw + Piecewise>(&self, body: &mut Body, scenarios: &[Scenario<L>]) -> Array2<f64> {
        let weights = || scenarios.iter().map(|scenario| scenario.weight);
        match *self {
            Wanted::Samples(count, length, seed) => {
                let mut samples = Array2::zeros((length, count));
                for (index, mut sample) in samples.columns_mut().into_iter().enumerate() {
                    let mut stream = seed.stream(index);
                    let mut left = uniform(&mut stream);
                    let passed = weights().take_while(|weight| {
                        left -= weight;
                        left > 0.0
                    });
                    let law = &scenarios[passed.count().min(scenarios.len() - 1)].law;
                    for (position, value) in sample.iter_mut().enumerate() {
                        if position % 4096 == 0 {
                            checkpoint();
                        }
                        let drawn = body.quantile(law, uniform(&mut stream), 0.0);
                        *value = body
                            .grid
                            .filter(|_| drawn > body.threshold)
                            .map_or(drawn, |grid| grid.round(drawn));
                    }
                }
                samples
            }
            Wanted::Density(losses) => Array2::from_shape_fn((losses.len(), 1), |(row, _)| {
                checkpoint();
                scenarios.iter().map(|it| it.weight * density(body, &it.law, losses[row])).sum()
            }),
            Wanted::Parameters(count) => {
                let rows: Vec<Vec<f64>> = picks(weights(), count)
                    .into_iter()
                    .map(|position| {
                        let law = &scenarios[position].law;
                        let pieces = law.pieces().flat_map(|(start, piece)| {
                            [body.threshold + start, piece.fit.scale, piece.fit.gamma, piece.mass]
                        });
                        [law.mass()].into_iter().chain(pieces).collect()
                    })
                    .collect();
                Array2::from_shape_fn((rows.len(), rows[0].len()), |(row, column)| rows[row][column])
            }
        }
    }
}

/// The density of a spliced law. Rounded values spread their probability over their cell, and the other values
/// below the threshold over a histogram whose √n bars hold equally many.
fn density(body: &mut Body, law: &(impl TailLaw + Piecewise), loss: f64) -> f64 {
    if let Some(grid) = body.grid {
        let point = grid.round(loss);
        return (body.survival(law, point - grid.step) - body.survival(law, point)).max(0.0) / grid.step;
    }
    if loss > body.threshold {
        return law.density(loss - body.threshold);
    }
    let (n, bar) = (body.sample.n(), body.size().sqrt() as usize);
    let (least, rank) =
        (body.sample.threshold(n - 1), body.sample.count_from(loss).saturating_sub(body.above + 1));
    if loss < least {
        return 0.0;
    }
    let mut edge = |index: usize| match index {
        0 => body.threshold,
        _ => body.sample.threshold((body.above + index * bar).min(n - 1)),
    };
    // A bar runs from one edge, which it leaves out, up to the next higher. The lowest takes in the least value.
    let mut index = rank / bar;
    while index > 0 && (edge(index) < loss || edge(index) == least) {
        index -= 1;
    }
    while edge(index + 1) >= loss && edge(index + 1) > least {
        index += 1;
    }
    let (high, low) = (edge(index), edge(index + 1));
    let mass = if low == least { 1.0 } else { body.survival(law, low) } - body.survival(law, high);
    if high > low {
        mass / (high - low)
    } else {
        0.0
    }
}
