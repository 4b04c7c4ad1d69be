//! The boundary between R and the core: conversion, errors, threads and interrupts.
//!
//! Every entry point takes one named list, which R has already checked, and runs inside
//! [`boundary::guard`]. No statistics live here.

use extendr_api::prelude::*;

mod backtests;
mod boundary;
mod convert;
mod diagnostics;
mod joint;
mod kernels;
mod laws;
mod measures;
mod models;
mod requests;
mod samples;
mod studies;

extendr_module! {
    mod expectail;
    use backtests;
    use boundary;
    use diagnostics;
    use joint;
    use kernels;
    use laws;
    use measures;
    use models;
    use samples;
    use studies;
}
