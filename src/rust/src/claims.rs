//! Entry points for probabilities, layers and fitted laws, all of which take censored claims and fitted models.

use crate::args::Args;
use crate::boundary::guard;
use crate::conditional::{over_model, with_model};
use crate::failure::Failure;
use crate::measures::over_series;
use crate::requests;
use crate::value::Record;
use expectail_core::fit::GivenLosses;
use expectail_core::measure::layer::Cover;
use expectail_core::splice::describe::{describe, Wanted};
use extendr_api::prelude::*;

// The layers from each `start` that have a `limit`, or without limits the chances of exceeding each `start`.
#[extendr]
fn rs_covers(args: List) -> Robj {
    guard(args, |args| {
        let (request, claims) = (requests::request(&args.nested("request")?)?, requests::claims(args)?);
        let limits = args.optional("limit", Args::numbers)?;
        let cover = |(row, &start): (usize, &f64)| match limits {
            Some(limits) => Cover::Layer { retention: start, limit: limits[row] },
            None => Cover::Probability { loss: start },
        };
        let covers: Vec<Cover> = args.numbers("start")?.iter().enumerate().map(cover).collect();
        if args.has("model") {
            return over_model(args, |model, ks| model.quantity_rows(ks, &covers));
        }
        over_series(args, |position, data, ks| {
            request.for_task(position).cover_rows(&mut GivenLosses::new(data, claims.as_ref()), ks, &covers)
        })
    })
}

// The density at each `loss`; or `count` samples of a `length`; or else the parameters of `count` laws.
#[extendr]
fn rs_fitted_laws(args: List) -> Robj {
    guard(args, |args| {
        let (request, claims) = (requests::request(&args.nested("request")?)?, requests::claims(args)?);
        let wanted = match (args.optional("loss", Args::numbers)?, args.optional("length", Args::count)?) {
            (Some(losses), _) => Wanted::Density(losses),
            (_, Some(length)) => Wanted::Samples(args.count("count")?, length, requests::seed(args)?),
            _ => Wanted::Parameters(args.count("count")?),
        };
        if args.has("model") {
            let k = args.optional("k", Args::count)?.map(|k| vec![k]);
            return Ok(with_model(args, |model| model.describe(k.as_deref(), &wanted))??.into());
        }
        let series = args.columns("series")?;
        let mut losses = GivenLosses::new(series.slices()[0], claims.as_ref());
        Ok(describe(
            request.tail_form(),
            request.confidence.dependence,
            &mut losses,
            args.count("k")?,
            &wanted,
        )?
        .into())
    })
}

#[extendr]
fn rs_product_limit(args: List) -> Robj {
    guard(args, |args| {
        let claims =
            requests::claims(args)?.ok_or_else(|| Failure::Internal("`claims` is missing".into()))?;
        let curve = claims.curve();
        Ok(Record::new()
            .numbers("loss", curve.clone().map(|it| it.0))
            .numbers("prob", curve.map(|it| it.1))
            .finish())
    })
}

extendr_module! {
    mod claims;
    fn rs_covers;
    fn rs_fitted_laws;
    fn rs_product_limit;
}
