//! Entry points for the tests and summaries of a tail's kind.

use crate::args::Args;
use crate::boundary::guard;
use crate::failure::Outcome;
use crate::measures::over_series;
use crate::requests;
use crate::value::Record;
use expectail_core::checks::extremal_index::{self, Estimator};
use expectail_core::checks::index_profile::{Profile, Stretch};
use expectail_core::checks::scedasis::Scedasis;
use expectail_core::checks::stationarity::stationarity_cautions;
use expectail_core::checks::tail_kind::{
    extremogram, heavy_tail_p_value, heavy_tail_statistic, zero_index_statistic,
};
use expectail_core::dependence::{clustering_k, Dependence};
use expectail_core::fit::index::Index;
use expectail_core::fit::{Fitter, Tail};
use expectail_core::interval::index::path_variance;
use expectail_core::interval::tail_dependence::extremes_part;
use expectail_core::outcome::Caution;
use expectail_core::request::{each_cell, with_k};
use expectail_core::runtime::map;
use expectail_core::splice::{one_index, threshold};
use extendr_api::prelude::*;

/// The given k, or else that of the splice with one index.
fn k_or_default(args: &Args, tail: &mut Tail) -> Outcome<usize> {
    Ok(args.optional("k", Args::count)?.unwrap_or_else(|| one_index::automatic_k(tail)))
}

fn test_result(k: usize, gamma: f64, inflation: f64, statistic: f64) -> Record {
    Record::new()
        .with("k", k as i32)
        .with("gamma", gamma)
        .with("inflation", inflation)
        .with("statistic", statistic)
}

#[extendr]
fn rs_test_heavy(args: List) -> Robj {
    guard(args, |args| {
        let (mut tail, k) = (Tail::new(args.numbers("x")?), args.count("k")?);
        let inflation = tail.inflation(k, requests::dependence(args)?).max(1.0);
        let statistic = heavy_tail_statistic(&mut tail, k, inflation)?;
        Ok(test_result(k, tail.hill(k)?, inflation, statistic)
            .with("p_value", heavy_tail_p_value(statistic, k))
            .finish())
    })
}

// The variance under the null hypothesis is 1 for independent data.
#[extendr]
fn rs_test_light(args: List) -> Robj {
    guard(args, |args| {
        let mut tail = Tail::new(args.numbers("x")?);
        let k = k_or_default(args, &mut tail)?;
        let gamma = tail.ml_fit(k)?.gamma;
        let variance = match args.flag("drees")? {
            true => path_variance(&mut tail, Index::Gp(Fitter::MaximumLikelihood), k).unwrap_or(1.0),
            false => tail.inflation(k, requests::dependence(args)?),
        };
        Ok(test_result(k, gamma, variance.max(1.0), zero_index_statistic(gamma, k, variance.max(1.0)))
            .with("caution", Fitter::MaximumLikelihood.caution(gamma) as i32)
            .finish())
    })
}

// The cautions, as bits, of an estimator that needs a heavy tail in `x`, and joint extremes with a `market`.
#[extendr]
fn rs_heavy_tail_cautions(args: List) -> Robj {
    guard(args, |args| {
        let (mut tail, market) = (Tail::new(args.numbers("x")?), args.optional("market", Args::numbers)?);
        let parted =
            market.is_some_and(|market| extremes_part(&mut tail, &mut Tail::new(market), Dependence::Auto));
        Ok(((tail.heavy_tail_caution() | Caution::NoJointExtremes.when(parted)) as i32).into())
    })
}

// The log-spacings reach as far towards k as the data are positive.
#[extendr]
fn rs_tail_summary(args: List) -> Robj {
    guard(args, |args| {
        let mut tail = Tail::new(args.numbers("x")?);
        let (k, depths) =
            (k_or_default(args, &mut tail)?, args.optional("depths", Args::counts)?.unwrap_or_default());
        let positives = tail.sample.largest(k + 1).partition_point(|&x| x > 0.0);
        let spacings = tail.log_spacings(positives.saturating_sub(1))?.to_vec();
        let threshold = tail.sample.threshold(k);
        Ok(Record::new()
            .with("k", k as i32)
            .with("threshold", threshold)
            .numbers("spacings", spacings.into_iter())
            .numbers("thresholds", depths.iter().map(|&depth| tail.sample.threshold(depth)))
            .numbers("mean_excess", depths.iter().map(|&depth| tail.sample.mean_excess(depth)))
            .numbers(
                "extremogram",
                extremogram(tail.sample.data(), threshold, args.count("lags")?).into_iter(),
            )
            .finish())
    })
}

#[extendr]
fn rs_index_profile(args: List) -> Robj {
    guard(args, |args| {
        let mut tail = Tail::new(args.numbers("x")?);
        let k = args.optional("k", Args::count)?.unwrap_or_else(|| threshold::automatic_k(&mut tail));
        let profile = Profile::new(&mut tail, k, requests::dependence(args)?)?;
        let columns = |stretches: &[Stretch]| {
            let limit = |which: usize| stretches.iter().map(move |stretch| stretch.index[which]);
            Record::new()
                .numbers("level", stretches.iter().map(|stretch| 1.0 - stretch.prob))
                .numbers("estimate", limit(0))
                .numbers("lower", limit(1))
                .numbers("upper", limit(2))
                .finish()
        };
        Ok(Record::new()
            .with("k", k as i32)
            .with("along", columns(&profile.pieces))
            .with("halves", columns(&profile.halves))
            .numbers("change", profile.change.into_iter())
            .with("infinite_mean", profile.infinite_mean)
            .finish())
    })
}

// With a `run` the estimator is that of the gaps.
#[extendr]
fn rs_extremal_index(args: List) -> Robj {
    guard(args, |args| {
        let estimator = args.optional("run", Args::count)?.map_or(Estimator::Intervals, Estimator::Gaps);
        let conf_level = args.optional("conf_level", Args::number)?;
        let rows = |tail: &mut Tail, ks: &[usize]| {
            each_cell(ks, &[0.0], |k, _| extremal_index::row(tail, k, estimator, conf_level))
        };
        over_series(args, |_, data, ks| {
            with_k(&mut Tail::new(data), ks, 1, |tail| Ok(clustering_k(tail.n())), rows)
        })
    })
}

#[extendr]
fn rs_scedasis(args: List) -> Robj {
    guard(args, |args| {
        let mut tail = Tail::new(args.numbers("x")?);
        let k = args.optional("k", Args::count)?.unwrap_or(clustering_k(tail.n()));
        let may_cluster = requests::dependence(args)? != Dependence::None;
        let fit = Scedasis::new(&mut tail, k, args.optional("covariate", Args::numbers)?, may_cluster)?;
        let curve = fit.curve(args.number("bandwidth")?, args.number("conf_level")?);
        let columns = ["place", "estimate", "lower", "upper"].into_iter().enumerate();
        let curve =
            columns.fold(Record::new(), |all, (at, name)| all.numbers(name, curve.iter().map(|it| it[at])));
        Ok(Record::new()
            .with("k", fit.count as i32)
            .with("inflation", fit.inflation)
            .with("statistic", fit.statistic())
            .with("p_value", fit.p_value())
            .with("curve", curve.finish())
            .finish())
    })
}

// The cautions, as bits, for each of the `series` and then each tail, which is `lower` or not.
#[extendr]
fn rs_stationarity(args: List) -> Robj {
    guard(args, |args| {
        let (series, dated, tails) = (args.columns("series")?, args.counts("dated")?, args.counts("lower")?);
        let (series, may_cluster) = (series.slices(), requests::dependence(args)? != Dependence::None);
        let cautions = |cell: usize| {
            let (at, lower) = (cell / tails.len(), tails[cell % tails.len()] == 1);
            let reflected = lower.then(|| series[at].iter().map(|x| -x).collect::<Vec<f64>>());
            stationarity_cautions(reflected.as_deref().unwrap_or(series[at]), dated[at] == 1, may_cluster)
                as i32
        };
        Ok(map(series.len() * tails.len(), 50 * series[0].len(), cautions).into())
    })
}

extendr_module! {
    mod diagnostics;
    fn rs_test_heavy;
    fn rs_test_light;
    fn rs_heavy_tail_cautions;
    fn rs_tail_summary;
    fn rs_index_profile;
    fn rs_extremal_index;
    fn rs_scedasis;
    fn rs_stationarity;
}
