//! Measures of a sample itself, with no model for its tail.

pub mod expectile;
pub mod lp;
mod ordered;

pub use ordered::{Exceedances, Sample, sort_interruptibly};
