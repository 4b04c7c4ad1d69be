//! Entry points for several series observed together.

use crate::boundary::guard;
use crate::convert::{Args, Outcome, doubles};
use crate::requests;
use expectail_core::fit::Tail;
use expectail_core::joint::{Estimated, JointEstimator, Margin, correlation, cross_covariances, influence};
use extendr_api::prelude::*;

fn row_influence(row: &Args) -> Outcome<Vec<f64>> {
    let target = row
        .optional("prob", Args::number)?
        .map(|prob| requests::measure(row).map(|measure| (measure, prob)))
        .transpose()?;
    let index = row.has("index").then(|| requests::index(row)).transpose()?;
    let estimated = Estimated {
        index,
        target,
        k: row.count("k")?,
        gamma: row.number("gamma")?,
        value: row.number("value")?,
        index_share: row.number("index_share")?,
    };
    Ok(influence(&mut Tail::new(row.numbers("x")?), estimated))
}

#[extendr]
fn rs_correlation(args: List) -> Robj {
    guard(args, |args| {
        let influences = args.each("rows")?.iter().map(row_influence).collect::<Outcome<_>>()?;
        Ok(doubles(correlation(influences, args.count("block")?).into_iter()))
    })
}

#[extendr]
fn rs_cross_covariances(args: List) -> Robj {
    guard(args, |args| {
        let options = [
            ("Hill", JointEstimator::Hill),
            ("QB", JointEstimator::QuantileBased),
            ("LAWS", JointEstimator::Laws),
        ];
        let (series, gamma, expectile, quantile) = (
            args.columns("series")?,
            args.numbers("gamma")?,
            args.numbers("expectile")?,
            args.numbers("quantile")?,
        );
        let margin =
            |(i, data)| Margin { data, gamma: gamma[i], expectile: expectile[i], quantile: quantile[i] };
        let margins: Vec<Margin> = series.slices().into_iter().enumerate().map(margin).collect();
        let matrix = cross_covariances(
            &margins,
            args.choice("estimator", &options)?,
            args.count("k")?,
            args.number("share")?,
            args.number("log_ratio")?,
        );
        Ok(doubles(matrix.into_iter()))
    })
}

extendr_module! {
    mod joint;
    fn rs_correlation;
    fn rs_cross_covariances;
}
