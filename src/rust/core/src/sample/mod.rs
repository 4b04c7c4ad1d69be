//! Measures of a sample itself, with no model for its tail.

mod censoring_points;
mod claims;
pub mod expectile;
mod grid;
pub mod lp;
mod lp_quantiles;
mod ordered;
mod repeats;

pub use claims::Claims;
pub use grid::Grid;
pub use lp_quantiles::lp_quantiles;
pub use ordered::{Exceedances, Sample};
pub use repeats::{heap_size, Maximum, LEAST_CELL};
