//! The boundary between R and the core: conversion, errors, threads and interrupts.
//!
//! Every entry point takes one named list, which R has already checked, and runs inside
//! [`boundary::guard`]. No statistics live here.

// Rust before 1.78 warns of floating-point numbers in patterns, which it later accepted.
#![allow(renamed_and_removed_lints, illegal_floating_point_literal_pattern)]

use extendr_api::prelude::*;

mod additive;
mod annual;
mod args;
mod backtests;
mod boundary;
mod claims;
mod conditional;
mod dates;
mod diagnostics;
mod expectile_regression;
mod expectrem;
mod extremerisks;
mod failure;
mod garch;
mod joint;
mod jumps;
mod laws;
mod measures;
mod models;
mod requests;
mod samples;
mod screening;
mod studies;
mod value;

extendr_module! {
    mod expectail;
    use additive;
    use backtests;
    use boundary;
    use annual;
    use claims;
    use dates;
    use diagnostics;
    use expectile_regression;
    use expectrem;
    use extremerisks;
    use garch;
    use joint;
    use jumps;
    use laws;
    use measures;
    use models;
    use samples;
    use screening;
    use studies;
}
