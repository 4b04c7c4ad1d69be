//! Entry points for rolling forecasts and their scores.

use crate::boundary::guard;
use crate::convert::{Args, Outcome, Record, doubles};
use crate::models::garch_model;
use crate::requests;
use expectail_core::backtest::checks::{Checks, LAGS};
use expectail_core::backtest::score::{Scorecard, score};
use expectail_core::backtest::{Grid, forecast};
use expectail_core::method::Interval;
use expectail_core::outcome::Status;
use expectail_core::runtime::map;
use extendr_api::prelude::*;

/// The `requests`, `k` and `levels`, with the random streams of the job's `stream`.
pub fn grid(job: &Args, stream: usize) -> Outcome<Grid> {
    let requests = job
        .each("requests")?
        .iter()
        .map(|request| Ok(requests::request(request)?.for_task(stream)))
        .collect::<Outcome<_>>()?;
    Ok(Grid { requests, ks: job.optional("k", Args::counts)?, levels: requests::levels(job)? })
}

/// One window's rows, cut down on its worker to what R keeps.
struct Kept {
    /// The forecasts, then the lower and upper limits if there are intervals.
    columns: [Vec<f64>; 3],
    statuses: Vec<u8>,
    ks: Vec<i32>,
    checks: [f64; 5],
}

// The forecasts for positions `first` to `last`, counted from 1. `x` lacks the `skipped` first values.
#[extendr]
fn rs_backtest(args: List) -> Robj {
    guard(args, |args| {
        let job = args.nested("job")?;
        let grid = grid(&job, args.count("stream")?)?;
        let filter = job.optional("filter", |job, name| garch_model(&job.nested(name)?))?;
        let (x, window, expanding) = (args.numbers("x")?, job.count("window")?, job.flag("expanding")?);
        let (first, last, skipped) = (args.count("first")?, args.count("last")?, args.count("skipped")?);
        let limits = grid.requests.iter().any(|request| request.interval != Interval::None);
        let one = |index: usize| {
            let end = first + index - 1 - skipped;
            let found =
                forecast(&grid, filter, &x[if expanding { 0 } else { end - window }..end], first + index);
            let (rows, Checks { gamma, stationarity, ljung_box }) = (found.rows.iter(), found.checks);
            let limit_rows = rows.clone().take(if limits { usize::MAX } else { 0 });
            Kept {
                columns: [
                    rows.clone().map(|row| row.1.value).collect(),
                    limit_rows.clone().map(|row| row.1.lower).collect(),
                    limit_rows.map(|row| row.1.upper).collect(),
                ],
                statuses: rows.clone().map(|row| row.1.status as u8 + 1).collect(),
                ks: rows
                    .take(if grid.ks.is_none() { usize::MAX } else { 0 })
                    .map(|row| row.0 as i32)
                    .collect(),
                checks: [found.scale, gamma, stationarity, ljung_box[0], ljung_box[1]],
            }
        };
        let windows = map(last + 1 - first, 100 * window + 100 * grid.cells(), one);
        let mut failures = vec![0.0; grid.cells()];
        let mut reasons = vec![0.0; Status::TEXTS.len()];
        for window in &windows {
            failures
                .iter_mut()
                .zip(&window.columns[0])
                .for_each(|(count, value)| *count += f64::from(value.is_nan()));
            window
                .statuses
                .iter()
                .filter(|&&status| status > 1)
                .for_each(|&status| reasons[usize::from(status) - 1] += 1.0);
        }
        let joined = |column: usize| {
            crate::convert::joined(
                &windows.iter().map(|window| &window.columns[column][..]).collect::<Vec<_>>(),
            )
        };
        Ok(Record::new()
            .with("forecast", joined(0))
            .with("lower", joined(1))
            .with("upper", joined(2))
            .with(
                "status",
                Raw::from_bytes(
                    &windows.iter().map(|window| &window.statuses[..]).collect::<Vec<_>>().concat(),
                ),
            )
            .with("k", windows.iter().flat_map(|window| window.ks.iter().copied()).collect::<Vec<i32>>())
            .with(
                "checks",
                crate::convert::joined(&windows.iter().map(|window| &window.checks[..]).collect::<Vec<_>>()),
            )
            .with("failures", failures)
            .with("reasons", reasons)
            .with("lags", LAGS as i32)
            .finish())
    })
}

// Adds a block of windows to the `totals` and `record`. `chosen` are positions in `forecast`, from 1.
#[extendr]
fn rs_add_scores(args: List) -> Robj {
    guard(args, |args| {
        let compared: Vec<bool> = args.counts("compared")?.into_iter().map(|flag| flag == 1).collect();
        let (totals, record) = (args.numbers("totals")?.to_vec(), args.numbers("record")?.to_vec());
        let mut card = Scorecard {
            levels: args.numbers("level")?,
            p: args.number("p")?,
            width: args.count("width")?,
            compared: &compared,
            totals,
            record,
        };
        let (mut chosen, mut shared) = (Vec::new(), Vec::new());
        for (window, (forecasts, &observed)) in
            args.numbers("forecast")?.chunks(compared.len()).zip(args.numbers("observed")?).enumerate()
        {
            chosen.extend(card.choose(forecasts).into_iter().map(|cell| window * compared.len() + cell + 1));
            shared.extend(card.add(forecasts, observed));
        }
        Ok(Record::new()
            .numbers("totals", card.totals.into_iter())
            .with("record", card.record)
            .counts("chosen", chosen.into_iter())
            .with("shared", shared)
            .finish())
    })
}

#[extendr]
fn rs_score(args: List) -> Robj {
    guard(args, |args| {
        let (observed, level, p) = (args.numbers("observed")?, args.numbers("level")?, args.number("p")?);
        let one = |(index, &forecast): (usize, &f64)| {
            score(forecast, observed[index % observed.len()], level[index % level.len()], p)
        };
        Ok(doubles(args.numbers("forecast")?.iter().enumerate().map(one)))
    })
}

extendr_module! {
    mod backtests;
    fn rs_backtest;
    fn rs_add_scores;
    fn rs_score;
}
