//! Entry points for tail indices and extreme measures.

use crate::boundary::guard;
use crate::convert::{Args, Record};
use crate::requests;
use expectail_core::fit::Tail;
use expectail_core::fit::index::index_path;
use expectail_core::method::{estimate_series, stable_k};
use expectail_core::outcome::Estimate;
use expectail_core::runtime::map;
use extendr_api::prelude::*;

/// Joins the rows of several series, each row with its k.
fn columns(series: Vec<Vec<(usize, Estimate)>>) -> Robj {
    let (ks, rows): (Vec<usize>, Vec<Estimate>) = series.into_iter().flatten().unzip();
    Record::new().counts("k", ks.into_iter()).estimates(&rows).finish()
}

// The rows of each series, then level, then k. A level is `prob` from the `lower` or upper end.
#[extendr]
fn rs_measure(args: List) -> Robj {
    guard(args, |args| {
        let (request, ks) = (requests::request(&args.nested("request")?)?, args.optional("k", Args::counts)?);
        let levels: Vec<(f64, bool)> = args
            .numbers("prob")?
            .iter()
            .zip(args.counts("lower")?)
            .map(|(&prob, lower)| (prob, lower == 1))
            .collect();
        let series = args.columns("series")?;
        let series = series.slices();
        let cost = 5 * series[0].len() + 100_000 * levels.len();
        Ok(columns(map(series.len(), cost, |index| {
            estimate_series(&request, series[index], ks.as_deref(), &levels)
        })))
    })
}

#[extendr]
fn rs_tail_index(args: List) -> Robj {
    guard(args, |args| {
        let (index, dependence) = (requests::index(args)?, requests::dependence(args)?);
        let (ks, conf_level) =
            (args.optional("k", Args::counts)?, args.optional("conf_level", Args::number)?);
        let series = args.columns("series")?;
        let series = series.slices();
        Ok(columns(map(series.len(), 100 * series[0].len(), |position| {
            let mut tail = Tail::new(series[position]);
            let ks = ks.clone().unwrap_or_else(|| vec![stable_k(&mut tail)]);
            let rows = index_path(&mut tail, index, &ks, conf_level, dependence);
            ks.into_iter().zip(rows).collect()
        })))
    })
}

extendr_module! {
    mod measures;
    fn rs_measure;
    fn rs_tail_index;
}
