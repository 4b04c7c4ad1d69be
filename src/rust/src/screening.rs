//! Entry points that look at a series before anything is estimated from it. Positions count from 1.

use crate::boundary::guard;
use crate::value::{Record, Value};
use expectail_core::numerics::vector::{range, sum_of_sizes};
use expectail_core::screening::coverage::{coverage, Absence};
use expectail_core::screening::{times, values};
use extendr_api::prelude::*;

fn positions(found: Vec<usize>) -> Value {
    found.into_iter().map(|at| at as f64 + 1.0).collect::<Vec<f64>>().into()
}

// What R needs to check `x` without copying it.
#[extendr]
fn rs_inspect(args: List) -> Robj {
    guard(args, |args| {
        let x = args.numbers("x")?;
        let constant = x.first() == x.last() && matches!(range(x), (low, high) if low == high);
        let size = sum_of_sizes(x);
        let totalled = values::ends_in_total(x, size);
        Ok(Record::new().with("size", size).with("constant", constant).with("totalled", totalled).finish())
    })
}

// The positions behind each caution, and the likely `codes` for missing values.
#[extendr]
fn rs_suspects(args: List) -> Robj {
    guard(args, |args| {
        let found = values::suspects(args.numbers("x")?);
        Ok(Record::new()
            .with("Total", positions(found.total))
            .with("Split", positions(found.splits))
            .with("Capped", positions(found.capped))
            .with("codes", found.codes)
            .finish())
    })
}

#[extendr]
fn rs_splits(args: List) -> Robj {
    guard(args, |args| Ok(positions(values::splits(args.numbers("jumps")?))))
}

// The `times` are sorted, unless they are `periods` that each label several rows. `order` is NULL if the rows can stay.
#[extendr]
fn rs_screen_times(args: List) -> Robj {
    guard(args, |args| {
        let (x, at, periods) = (args.numbers("x")?, args.numbers("times")?, args.flag("periods")?);
        let tied = periods || at.windows(2).any(|pair| pair[0] == pair[1]);
        let shuffled = tied && !(periods && times::may_be_in_order(at, x));
        Ok(Record::new()
            .with("order", shuffled.then(|| positions(times::canonical_order(at, x))))
            .with("repeated", tied && times::has_systematic_repeats(at, x))
            .with("steps", if tied { None } else { times::changed_step(at).map(Vec::from) })
            .finish())
    })
}

#[extendr]
fn rs_coverage(args: List) -> Robj {
    guard(args, |args| {
        let meanings = [
            ("unrecorded", Absence::Unrecorded),
            ("no_loss", Absence::NoLoss),
            ("unknown", Absence::Unknown),
        ];
        let found = coverage(args.numbers("times")?, args.choice("absence", &meanings)?);
        Ok(Record::new()
            .with("grid", found.grid)
            .with("years", found.years)
            .with("holes", found.holes)
            .with("other_years", found.other_years)
            .finish())
    })
}

extendr_module! {
    mod screening;
    fn rs_inspect;
    fn rs_suspects;
    fn rs_splits;
    fn rs_screen_times;
    fn rs_coverage;
}
