//! Entry points for the measures of a sample itself.

use crate::args::Args;
use crate::boundary::guard;
use expectail_core::sample::{expectile::expectiles, lp_quantiles};
use extendr_api::prelude::*;

#[extendr]
fn rs_expectile(args: List) -> Robj {
    guard(args, |args| {
        Ok(expectiles(args.numbers("x")?, args.optional("weights", Args::numbers)?, args.numbers("level")?)
            .into())
    })
}

#[extendr]
fn rs_lp_quantile(args: List) -> Robj {
    guard(args, |args| Ok(lp_quantiles(args.numbers("x")?, args.numbers("level")?, args.number("p")?).into()))
}

extendr_module! {
    mod samples;
    fn rs_expectile;
    fn rs_lp_quantile;
}
