//! The statistics of expectail.
//!
//! Data flow one way: [`numerics`], then the ordered [`sample`], the tail [`fit`]s and the
//! [`method`]s that turn a fit into a risk measure with an interval.
//!
//! Everything here concerns the upper tail. A level τ travels as its tail probability 1 − τ,
//! named `prob`, so that levels close to 1 keep their precision. X(1) ≥ X(2) ≥ … are the
//! ordered data, and u = X(k+1) is the threshold under the `k` largest.

#![forbid(unsafe_code)]

pub mod backtest;
pub mod conditional;
pub mod dependence;
pub mod diagnostics;
pub mod fit;
pub mod garch;
pub mod index_profile;
pub mod joint;
pub mod laws;
pub mod method;
pub mod numerics;
pub mod outcome;
pub mod random;
pub mod regression;
pub mod runtime;
pub mod sample;
pub mod simulate;
pub mod study;

#[cfg(test)]
mod testing;
