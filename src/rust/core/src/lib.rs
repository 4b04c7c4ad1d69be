//! The statistics of expectail.
//!
//! Data flow one way: [`numerics`], the ordered [`sample`], the tail [`fit`]s and the spliced laws of [`tail_law`]; then
//! the [`measure`]s, their [`interval`]s and the [`method`]s, which a [`request`] puts together. The default method is
//! [`splice`].
//!
//! Everything here concerns the upper tail. A level τ travels as its tail probability 1 − τ,
//! named `prob`, so that levels close to 1 keep their precision. X(1) ≥ X(2) ≥ … are the
//! ordered data, and u = X(k+1) is the threshold under the `k` largest.

#![forbid(unsafe_code)]
// Rust before 1.78 warns of floating-point numbers in patterns, which it later accepted.
#![allow(renamed_and_removed_lints, illegal_floating_point_literal_pattern)]

pub mod annual;
pub mod backtest;
pub mod checks;
pub mod conditional;
pub mod dependence;
pub mod fit;
pub mod garch;
pub mod horizon;
pub mod interval;
pub mod laws;
pub mod measure;
pub mod method;
pub mod mirror;
pub mod numerics;
pub mod outcome;
pub mod portfolio;
pub mod random;
pub mod regression;
pub mod request;
pub mod runtime;
pub mod sample;
pub mod screening;
pub mod simulate;
pub mod splice;
pub mod stored;
pub mod study;
pub mod tail_form;
pub mod tail_law;

#[cfg(test)]
mod testing;
