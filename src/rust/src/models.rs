//! Entry points for regression models, and what all models share.

use crate::args::Args;
use crate::boundary::guard;
use crate::failure::Outcome;
use crate::requests;
use crate::value::{Record, Value};
use expectail_core::conditional::Case;
use expectail_core::fit::Tail;
use expectail_core::interval::resampling::{Resampler, Tails};
use expectail_core::numerics::linear::Design;
use expectail_core::outcome::Status;
use expectail_core::regression::single_index::{Direction, SingleIndex};
use expectail_core::regression::{self, Data, Shape};
use expectail_core::runtime::map;
use extendr_api::prelude::*;

pub fn regression_model(args: &Args) -> Outcome<regression::Model> {
    Ok(match args.text("model")? {
        "censored" => regression::Model::Censored(args.number("censor_at")?),
        "single_index" => regression::Model::SingleIndex(SingleIndex {
            // A fit that was stored without a smoother has the paper's.
            local_linear: args.optional("smoother", Args::text)? == Some("linear"),
            bandwidth: args.optional("bandwidth", Args::number)?,
            truncate: args.optional("truncate", Args::number)?,
            trim: args.number("trim")?,
            direction: args
                .optional("direction", Args::numbers)?
                .map_or(Direction::Unknown, |it| Direction::Known(it.to_vec())),
        }),
        _ => regression::Model::Linear {
            robust: args.optional("robust", Args::flag)?.unwrap_or(false),
            log_scale: args.optional("scale_link", Args::text)? == Some("log"),
        },
    })
}

pub fn regression_fit<'a>(model: &'a regression::Model, args: &'a Args) -> Outcome<regression::Fit<'a>> {
    let (response, weights) = (args.numbers("y")?, args.numbers("weights")?);
    let data = Data { covariates: Design::new(args.numbers("x")?, response.len()), response, weights };
    Ok(regression::Fit::new(model, data, args.numbers("offset")?)?)
}

pub fn with_cases(record: Record, cases: &[Case]) -> Record {
    record
        .numbers("location", cases.iter().map(|case| case.location))
        .numbers("scale", cases.iter().map(|case| case.scale))
}

pub fn with_checks(record: Record, checks: [regression::Check; 3]) -> Record {
    let sizes = checks.map(|it| it.misfit).map(|it| [it.share, it.level, it.excess, it.standard_error]);
    record.numbers("checks", checks.iter().map(|check| check.p_value)).with("misfit", sizes.concat())
}

#[extendr]
fn rs_regression(args: List) -> Robj {
    guard(args, |args| {
        let problem = args.nested("problem")?;
        let model = regression_model(&problem)?;
        let fit = regression_fit(&model, &problem)?;
        let fitted = fit.fitted(Vec::new())?;
        let record = match &fit.shape {
            Shape::Linear(lines) => Record::new()
                .with("location_coefficients", lines.location.clone())
                .with("scale_coefficients", lines.scale.clone()),
            Shape::Index(index) => {
                Record::new().with("direction", index.direction.clone()).with("bandwidth", index.bandwidth)
            }
        };
        let checks = fit.checks(args.optional("variables", Args::numbers)?.unwrap_or_default());
        let record = record
            .counts("used", fit.used_rows().into_iter().map(|row| row + 1))
            .with("observed_share", fitted.censoring.map_or(1.0, |censoring| censoring.observed_share))
            .with("converged", fit.converged())
            .with("covariance", fit.covariance());
        Ok(with_cases(with_checks(record, checks), &fit.cases).with("residuals", fitted.residuals).finish())
    })
}

// The location and scale of a single-index `problem` at values of the `index`.
#[extendr]
fn rs_index_cases(args: List) -> Robj {
    guard(args, |args| {
        let problem = args.nested("problem")?;
        let model = regression_model(&problem)?;
        let Shape::Index(fit) = regression_fit(&model, &problem)?.shape else {
            return Err(Status::NotAvailable.into());
        };
        Ok(with_cases(Record::new(), &fit.cases_at(args.numbers("index")?)).finish())
    })
}

pub fn cases(args: &Args) -> Outcome<Vec<Case>> {
    Ok(args
        .numbers("location")?
        .iter()
        .zip(args.numbers("scale")?)
        .map(|(&location, &scale)| Case::new(location, scale))
        .collect())
}

/// For each of the `picks`, the `outcome` of so many `innovations`. They are drawn from the `residuals`, with the tail
/// of that replicate of the request.
pub fn simulations(
    args: &Args,
    residuals: &[f64],
    innovations: usize,
    outcome: impl Fn(&[f64]) -> Vec<f64> + Sync,
) -> Outcome<Value> {
    let (request, mut tail) = (requests::request(&args.nested("request")?)?, Tail::new(residuals));
    let k = request.tail_form().automatic_k(&mut tail)?;
    let tails = Tails::new(request.tail_form(), &request.confidence, &mut tail, k)?;
    let (resampler, picks) = (Resampler::new(residuals, &tails, 1), args.counts("picks")?);
    let one = |index: usize| {
        outcome(&resampler.draw(picks[index] - 1, innovations, &mut request.confidence.seed.stream(index)))
    };
    Ok(Value::Numbers(map(picks.len(), 30 * (innovations + residuals.len()), one)))
}

// Samples of responses for the cases, end to end.
#[extendr]
fn rs_simulate_regression(args: List) -> Robj {
    guard(args, |args| {
        let (problem, new) = (args.nested("problem")?, cases(args)?);
        let model = regression_model(&problem)?;
        let fit = regression_fit(&model, &problem)?.restored(cases(&args.nested("stored")?)?);
        simulations(args, fit.fitted(Vec::new())?.innovations(), new.len(), |drawn| {
            model.responses(&new, drawn)
        })
    })
}

extendr_module! {
    mod models;
    fn rs_regression;
    fn rs_index_cases;
    fn rs_simulate_regression;
}
