//! Reads the lists in which R describes measures, methods and intervals.

use crate::convert::{Args, Outcome};
use expectail_core::dependence::{Blocks, Dependence};
use expectail_core::fit::index::Index;
use expectail_core::method::{Interval, Measure, Method, Request};

pub fn dependence(args: &Args) -> Outcome<Dependence> {
    let blocks =
        args.optional("blocks", Args::counts)?.map(|sizes| Blocks { big: sizes[0], small: sizes[1] });
    args.choice(
        "dependence",
        &[("none", Dependence::None), ("auto", Dependence::Auto), ("blocks", Dependence::Blocks(blocks))],
    )
}

pub fn index(args: &Args) -> Outcome<Index> {
    args.choice(
        "estimator",
        &[
            ("ml", Index::MaximumLikelihood),
            ("hill", Index::Hill),
            ("moment", Index::Moment),
            ("pickands", Index::Pickands),
            ("expectile", Index::Expectile),
        ],
    )
}

/// A measure is the Lp-quantile of power `p`, or without one the shortfall.
fn measure(args: &Args) -> Outcome<Measure> {
    Ok(args.optional("p", Args::number)?.map_or(Measure::Shortfall, Measure::Lp))
}

fn method(args: &Args) -> Outcome<Method> {
    args.choice("name", &[("splice", Method::Splice), ("sample", Method::Sample)])
}

pub fn request(args: &Args) -> Outcome<Request> {
    Ok(Request {
        measure: measure(&args.nested("measure")?)?,
        method: method(&args.nested("method")?)?,
        interval: args.choice(
            "interval",
            &[
                ("none", Interval::None),
                ("posterior", Interval::Posterior),
                ("asymptotic", Interval::Asymptotic),
            ],
        )?,
        conf_level: args.number("conf_level")?,
        dependence: dependence(args)?,
    })
}
