//! Entry points for a year of claims and its reinsurance. They take censored claims and fitted models.

use crate::args::Args;
use crate::boundary::guard;
use crate::conditional::with_model;
use crate::failure::Outcome;
use crate::measures::series_rows;
use crate::requests;
use crate::value::Record;
use expectail_core::annual::{
    burning_cost, total_rows, Annual, Ask, Count, Figure, Layer, Part, Price, Rate,
};
use expectail_core::fit::GivenLosses;
use expectail_core::measure::quantity::Quantity;
use expectail_core::request::Row;
use extendr_api::prelude::*;

const FIGURES: [Figure; 5] =
    [Figure::Mean, Figure::Sd, Figure::Attachment, Figure::Exhaustion, Figure::Premium];

/// The rows of the `quantities`, for the model or for each series.
fn quantity_rows(args: &Args, quantities: &[impl Quantity + Sync]) -> Outcome<Vec<Row>> {
    if args.has("model") {
        let ks = args.optional("k", Args::counts)?;
        return with_model(args, |model| model.quantity_rows(ks.as_deref(), quantities));
    }
    let (request, claims) = (requests::request(&args.nested("request")?)?, requests::claims(args)?);
    series_rows(args, |_, data, ks| {
        request.quantity_rows(&mut GivenLosses::new(data, claims.as_ref()), ks, quantities)
    })
}

fn rate(args: &Args) -> Outcome<Rate> {
    let given = args.nested("count")?;
    Ok(Rate {
        count: Count { mean: given.number("per_year")?, dispersion: given.number("dispersion")? },
        years: given.optional("years", Args::number)?,
        freedom: given.optional("freedom", Args::number)?,
        growth: given.optional("growth", Args::number)?.unwrap_or(1.0),
    })
}

fn layers(args: &Args) -> Outcome<Vec<Layer>> {
    let layer = |it: &Args| {
        Ok(Layer {
            retention: it.number("retention")?,
            limit: it.number("limit")?,
            aggregate_deductible: it.number("aggregate_deductible")?,
            reinstatements: it.number("reinstatements")?,
            rates: it.numbers("reinstatement_rate")?.to_vec(),
            share: it.number("share")?,
        })
    };
    args.optional("cover", Args::each)?.unwrap_or_default().iter().map(layer).collect()
}

// The measure at each `prob` of the year, net of any `cover` or `ceded` to it. With `lines`, each of which has its own
// data and count, it is that of their total.
#[extendr]
fn rs_annual(args: List) -> Robj {
    guard(args, |args| {
        let (measure, probs) = (requests::request(&args.nested("request")?)?.measure, args.numbers("prob")?);
        let part = Part::new(&layers(args)?, args.flag("ceded")?);
        let rows = if let Some(lines) = args.optional("lines", Args::each)? {
            let rates = lines.iter().map(rate).collect::<Outcome<Vec<Rate>>>()?;
            total_rows(measure, probs, &part, &rates, |position, ask| match ask {
                Ask::Quantiles(quantiles) => quantity_rows(&lines[position], quantiles),
                Ask::Years(years) => quantity_rows(&lines[position], years),
            })?
        } else {
            let rate = rate(args)?;
            let years: Vec<Annual> =
                probs.iter().map(|&prob| Annual::new(measure, prob, rate, &part)).collect();
            quantity_rows(args, &years)?
        };
        Ok(Record::new().rows(&rows).finish())
    })
}

/// Each figure of each of the `layers`, and then of them all if there are several.
fn prices(layers: &[Layer], rate: Rate) -> Vec<Price<'_>> {
    let covers = layers.chunks(1).chain((layers.len() > 1).then_some(layers));
    covers.flat_map(|cover| FIGURES.map(|figure| Price::new(figure, cover, rate))).collect()
}

#[extendr]
fn rs_price(args: List) -> Robj {
    guard(args, |args| {
        Ok(Record::new().rows(&quantity_rows(args, &prices(&layers(args)?, rate(args)?))?).finish())
    })
}

// The mean year of each layer of the `cover`, if the claims `x` were all that can happen.
#[extendr]
fn rs_burning_cost(args: List) -> Robj {
    guard(args, |args| Ok(burning_cost(args.numbers("x")?, &layers(args)?, rate(args)?.count).into()))
}

extendr_module! {
    mod annual;
    fn rs_annual;
    fn rs_price;
    fn rs_burning_cost;
}
