//! Entry points for the additive regression.

use crate::args::Args;
use crate::boundary::guard;
use crate::failure::{Failure, Outcome};
use crate::models::{with_cases, with_checks};
use crate::value::{Record, Value};
use expectail_core::numerics::linear::{by_columns, Design};
use expectail_core::regression::additive::{Additive, Kind, Part, Problem, Rows};
use expectail_core::stored::Stored;
use extendr_api::prelude::*;

/// The model whose numbers a fit has stored as its `state`.
pub fn restored(args: &Args) -> Outcome<Additive> {
    Additive::read(&mut args.numbers("state")?.iter()).ok_or(Failure::Internal("`state` is cut short".into()))
}

/// The covariates `new` of so many `cases`.
fn new_cases(args: &Args) -> Outcome<Design<'_>> {
    Ok(Design::new(args.numbers("new")?, args.count("cases")?))
}

/// A factor has its number of `levels`, and a cyclic covariate its `period`. Both are 0 for any other. The `pairs` and
/// the `orders` lie end to end, and count from 1.
fn problem(args: &Args) -> Outcome<Problem<'_>> {
    let (response, weights) = (args.numbers("y")?, args.numbers("weights")?.to_vec());
    let kind = |(levels, &period): (usize, &f64)| match (levels, period > 0.0) {
        (0, false) => Kind::Number,
        (0, true) => Kind::Cycle(period),
        _ => Kind::Factor(levels),
    };
    let kinds = args.counts("levels")?.into_iter().zip(args.numbers("periods")?).map(kind);
    let from_zero = |name| {
        Ok::<Vec<usize>, Failure>(
            args.optional(name, Args::counts)?.iter().flatten().map(|it| it - 1).collect(),
        )
    };
    let orders = from_zero("orders")?.chunks(response.len()).map(<[usize]>::to_vec).collect();
    Ok(Problem {
        covariates: kinds.zip(Design::new(args.numbers("x")?, response.len()).columns()).collect(),
        pairs: from_zero("pairs")?.chunks(2).map(|pair| [pair[0], pair[1]]).collect(),
        offsets: args.numbers("offset")?,
        rows: Rows { numbers: (0..response.len()).collect(), weights, orders, admit_terms: true },
        has_atom: args.flag("has_atom")?,
        response,
    })
}

// The fit of a `problem`, with a row of `terms` for each term of each function.
#[extendr]
fn rs_additive(args: List) -> Robj {
    guard(args, |args| {
        let (found, mut state) = (problem(&args.nested("problem")?)?.fit()?, Vec::new());
        found.model.write(&mut state);
        let parts = found.model.parts();
        let terms = || {
            parts
                .iter()
                .flat_map(|part| part.terms.iter().zip(&part.effect.terms).map(move |it| (part.name, it)))
        };
        let table = Record::new()
            .with("part", terms().map(|it| it.0).collect::<Vec<&str>>())
            .counts("first", terms().map(|(_, (term, _))| term.0[0] + 1))
            .counts("second", terms().map(|(_, (term, _))| term.0.get(1).map_or(0, |it| it + 1)))
            .counts("width", terms().map(|(_, (term, _))| term.1))
            .numbers("size", terms().map(|(_, (_, worth))| worth.0))
            .numbers("evidence", terms().map(|(_, (_, worth))| worth.1));
        Ok(with_checks(Record::new(), found.checks)
            .with("state", state)
            .with("terms", table.finish())
            .with("location_coefficients", parts[0].effect.coefficients.clone())
            .with("scale_coefficients", parts[1].effect.coefficients.clone())
            .counts("used", found.used.iter().map(|row| row + 1))
            .with("residuals", found.residuals)
            .with("multiplies", found.model.multiplies())
            .counts("missed", found.missed.iter().map(|covariate| covariate + 1))
            .with("lower_tail_changes", found.lower_tail_changes)
            .with("converged", found.converged)
            .finish())
    })
}

// One penalised regression at fixed `variances`, which the tests compare with other software.
#[extendr]
fn rs_penalised_fit(args: List) -> Robj {
    guard(args, |args| {
        let [fitted, errors] = problem(args)?.at_fixed_smoothing(args.numbers("variances")?)?;
        Ok(Record::new().with("fitted", fitted).with("errors", errors).finish())
    })
}

// The location and scale of new cases.
#[extendr]
fn rs_additive_cases(args: List) -> Robj {
    guard(args, |args| Ok(with_cases(Record::new(), &restored(args)?.cases(new_cases(args)?)).finish()))
}

// The basis of the location and the scale at new cases.
#[extendr]
fn rs_additive_basis(args: List) -> Robj {
    guard(args, |args| Ok(restored(args)?.basis_at(new_cases(args)?).into()))
}

// The errors of the coefficients of the location and the scale: their `loadings` on shared errors, a column for each
// coefficient, and their `own` variances.
#[extendr]
fn rs_additive_errors(args: List) -> Robj {
    guard(args, |args| {
        let model = restored(args)?;
        let errors = |part: &Part| {
            let loadings = by_columns(part.effect.loadings[0].len(), part.effect.loadings.concat());
            (
                part.name,
                Record::new().with("loadings", loadings).with("own", part.effect.own.clone()).finish(),
            )
        };
        Ok(Value::List(model.parts()[..2].iter().map(errors).collect()))
    })
}

extendr_module! {
    mod additive;
    fn rs_additive;
    fn rs_penalised_fit;
    fn rs_additive_cases;
    fn rs_additive_basis;
    fn rs_additive_errors;
}
