//! The core's formulas with their inputs as plain values.
//!
//! The mirrored functions keep their originals' conventions, such as an interpolated quantile as the
//! anchor, so they compose these where a native method would choose for itself.

use crate::boundary::guard;
use crate::convert::{Failure, Record};
use expectail_core::dependence::excess_block_variance;
use expectail_core::fit::index::{Index, lp_index};
use expectail_core::fit::{Fitter, Tail, choice};
use expectail_core::laws::lambert;
use expectail_core::method::marginal::losses_in_distress;
use expectail_core::method::matching::{heavy_matching, heavy_matching_slope};
use expectail_core::method::weissman::{Extrapolation, Pilot, drees_path};
use expectail_core::method::{Measure, variance};
use expectail_core::outcome::{Estimate, Fallible, Status};
use expectail_core::runtime::checkpoint;
use extendr_api::prelude::*;

/// The kernel `name` at one set of `inputs`, or `None` if there is no such kernel.
fn evaluate(name: &str, inputs: &[f64], tail: &mut Tail) -> Option<Fallible<f64>> {
    let expectile = Measure::EXPECTILE;
    let start = |from, anchor, gamma, share| Extrapolation::new(Measure::Lp(from), anchor, gamma, share);
    Some(match (name, inputs) {
        ("lambert", &[x]) => Ok(lambert(x)),
        ("count_above", &[point]) => Ok(tail.sample.count_above(point) as f64),
        ("extrapolate", &[from, to, anchor, gamma, share, prob]) => {
            start(from, anchor, gamma, share).and_then(|fit| fit.plain(Measure::Lp(to), prob))
        }
        ("reduced" | "reduced_in_sample", &[from, to, anchor, gamma, share, prob, pilot]) => {
            let pilot = if name == "reduced" { Pilot::Modelled(pilot) } else { Pilot::InSample(pilot) };
            start(from, anchor, gamma, share).and_then(|fit| fit.reduced(tail, Measure::Lp(to), pilot, prob))
        }
        ("lp_index", &[anchor, p, prob]) => lp_index(tail, anchor, p, prob, None),
        ("lp_index", &[anchor, p, prob, pilot]) => lp_index(tail, anchor, p, prob, Some(pilot)),
        ("reduce_mean_of_order", &[plain, order, k]) => {
            tail.second_order().map(|second| second.reduce_mean_of_order(plain, order, k as usize))
        }
        ("amse_k", &[p]) => choice::unbounded_amse_k(tail, p == 2.0),
        ("matching", &[gamma, prob]) => heavy_matching(gamma, 1.0, 2.0, prob),
        ("matching_slope", &[gamma]) => Ok(heavy_matching_slope(gamma, 1.0, 2.0)),
        ("ml_variance", &[gamma]) => Index::Gp(Fitter::MaximumLikelihood).variance(gamma),
        ("expectile_index_variance", &[gamma]) => Index::Lp { p: 2.0, reduced: false }.variance(gamma),
        ("laws_variance", &[gamma]) => variance::intermediate(Index::HILL, expectile, expectile, gamma),
        ("adjusted_laws", &[gamma, share, ratio]) => variance::adjusted_laws(gamma, share, ratio),
        ("mean_shift", &[gamma, quantile]) => {
            expectile.exists_heavy(gamma).map(|()| variance::mean_shift(gamma, tail.sample.mean(), quantile))
        }
        ("padoan_stupfler", &[gamma, log_ratio]) => Ok(variance::padoan_stupfler_quantile(gamma, log_ratio)),
        ("padoan_stupfler", &[gamma, log_ratio, share, ratio]) => {
            variance::padoan_stupfler_laws(gamma, log_ratio, share, ratio)
        }
        ("corrected_quantile", &[anchor, gamma, k, prob]) => {
            start(1.0, anchor, gamma, tail.share(k as usize))
                .and_then(|fit| variance::corrected_quantile(&fit, tail.sample.mean(), k as usize, prob))
        }
        ("drees", &[reference, k, prob]) => {
            let path = drees_path(tail, Index::HILL, k as usize, prob, |tail, i| {
                tail.sample.interpolated_threshold(i)
            });
            variance::drees(&path, reference, tail.n(), k as usize, prob)
        }
        ("excess_block_variance", &[point, block, prob]) => {
            Ok(excess_block_variance(tail.sample.data(), point, block as usize, prob))
        }
        _ => return None,
    })
}

fn values(results: impl Iterator<Item = Fallible<f64>>) -> Robj {
    let rows: Vec<_> = results.map(|value| (0, Estimate::point(value, f64::NAN))).collect();
    Record::new().rows(&rows).finish()
}

// The kernel `name` on the sample `x`, for each position of the equally long `inputs`.
#[extendr]
fn rs_kernel(args: List) -> Robj {
    guard(args, |args| {
        let (name, inputs, mut tail) =
            (args.text("name")?, args.columns("inputs")?, Tail::new(args.numbers("x")?));
        let inputs = inputs.slices();
        let one = |position: usize| {
            checkpoint();
            let row: Vec<f64> = inputs.iter().map(|input| input[position]).collect();
            if row.iter().any(|input| input.is_nan()) {
                Some(Err(Status::NoInput))
            } else {
                evaluate(name, &row, &mut tail)
            }
        };
        let results: Option<Vec<_>> = (0..inputs[0].len()).map(one).collect();
        Ok(values(results.ok_or_else(|| Failure::internal(format!("no kernel {name}")))?.into_iter()))
    })
}

#[extendr]
fn rs_mean_of_order(args: List) -> Robj {
    guard(args, |args| {
        Ok(values(
            Tail::new(args.numbers("x")?)
                .mean_of_order(&args.counts("k")?, args.number("order")?)
                .into_iter(),
        ))
    })
}

#[extendr]
fn rs_moment_bias(args: List) -> Robj {
    guard(args, |args| {
        let bias = Tail::new(args.numbers("x")?).moment_bias(args.count("k")?)?;
        Ok(Record::new().with("index", bias.index).with("quantile", bias.quantile).finish())
    })
}

#[extendr]
fn rs_losses_in_distress(args: List) -> Robj {
    guard(args, |args| {
        let (sum, count) =
            losses_in_distress(args.numbers("firm")?, args.numbers("market")?, args.number("threshold")?);
        Ok(Record::new().with("sum", sum).with("count", count as f64).finish())
    })
}

extendr_module! {
    mod kernels;
    fn rs_kernel;
    fn rs_mean_of_order;
    fn rs_moment_bias;
    fn rs_losses_in_distress;
}
