//! Reads the lists in which R describes measures, methods and intervals.

use crate::convert::{Args, Failure, Outcome};
use expectail_core::dependence::{Blocks, Dependence};
use expectail_core::fit::Fitter;
use expectail_core::fit::index::Index;
use expectail_core::method::gp::{Gp, ScaleRule};
use expectail_core::method::series::Level;
use expectail_core::method::short_tail::ShortTail;
use expectail_core::method::splice::Splice;
use expectail_core::method::weissman::Weissman;
use expectail_core::method::{Interval, Measure, Method, Request};
use expectail_core::random::Seed;

const FITTERS: &[(&str, Fitter)] = &[("ml", Fitter::MaximumLikelihood), ("moment", Fitter::Moment)];

const INTERVALS: &[(&str, Interval)] = &[
    ("none", Interval::None),
    ("posterior", Interval::Posterior),
    ("asymptotic", Interval::Asymptotic),
    ("adjusted", Interval::Adjusted),
    ("corrected", Interval::Corrected),
    ("padoan_stupfler", Interval::PadoanStupfler),
    ("drees", Interval::Drees),
    ("simulated", Interval::Simulated),
    ("bootstrap", Interval::Bootstrap),
];

/// The two integers of `seed` as one. Only work that draws random numbers needs to give them.
pub fn seed(args: &Args) -> Outcome<Seed> {
    Ok(args
        .optional("seed", Args::counts)?
        .map_or(Seed(0), |halves| Seed((halves[0] as u64) << 32 | halves[1] as u64)))
}

pub fn dependence(args: &Args) -> Outcome<Dependence> {
    let blocks =
        args.optional("blocks", Args::counts)?.map(|sizes| Blocks { big: sizes[0], small: sizes[1] });
    args.choice(
        "dependence",
        &[("none", Dependence::None), ("auto", Dependence::Auto), ("blocks", Dependence::Blocks(blocks))],
    )
}

/// Each level is `prob` from the upper end, or from the lower where `lower` is 1.
pub fn levels(args: &Args) -> Outcome<Vec<Level>> {
    let levels = args.nested("levels")?;
    let sides = levels.counts("lower")?;
    Ok(levels
        .numbers("prob")?
        .iter()
        .zip(sides)
        .map(|(&prob, lower)| Level { prob, lower: lower == 1 })
        .collect())
}

/// The estimator `index`, with `bias_reduce` and the power `index_p` where it has them.
pub fn index(args: &Args) -> Outcome<Index> {
    let reduced = args.optional("bias_reduce", Args::flag)?.unwrap_or(false);
    Ok(match args.text("index")? {
        "hill" => Index::Hill { reduced },
        "pickands" => Index::Pickands,
        "expectile" => Index::Lp { p: 2.0, reduced },
        "lp" => Index::Lp { p: args.number("index_p")?, reduced },
        _ => Index::Gp(args.choice("index", FITTERS)?),
    })
}

/// A measure is the Lp-quantile of power `p`, or without one the shortfall.
pub fn measure(args: &Args) -> Outcome<Measure> {
    Ok(args.optional("p", Args::number)?.map_or(Measure::Shortfall, Measure::Lp))
}

fn method(args: &Args) -> Outcome<Method> {
    let anchor = args.optional("anchor_p", Args::number)?.map(Measure::Lp);
    let scale =
        || Ok::<_, Failure>([ScaleRule::Refit, ScaleRule::Count, ScaleRule::Limit][args.count("scale")? - 1]);
    Ok(match args.text("name")? {
        "weissman" => {
            Method::Weissman(Weissman { anchor, index: index(args)?, mean_adjust: args.flag("mean_adjust")? })
        }
        "short_tail" => {
            Method::ShortTail(ShortTail { anchor, fitter: args.choice("fit", FITTERS)?, scale: scale()? })
        }
        "gp" => Method::Gp(Gp { anchor, fitter: args.choice("fit", FITTERS)?, scale: scale()? }),
        // A method that was stored without these settings has one index, and its central estimate.
        "splice" => Method::Splice(Splice {
            drift: args.optional("drift", Args::flag)?.unwrap_or(false),
            predictive: args.optional("predictive", Args::flag)?.unwrap_or(false),
        }),
        _ => args.choice("name", &[("sample", Method::Sample)])?,
    })
}

pub fn request(args: &Args) -> Outcome<Request> {
    Ok(Request {
        measure: measure(&args.nested("measure")?)?,
        method: method(&args.nested("method")?)?,
        interval: args.choice("interval", INTERVALS)?,
        conf_level: args.number("conf_level")?,
        dependence: dependence(args)?,
        replicates: args.count("replicates")?,
        seed: seed(args)?,
    })
}
