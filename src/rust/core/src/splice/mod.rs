//! The default method: the data up to a threshold, spliced with a posterior for the law above it.
//!
//! Write a(x) for the survival function over the density. A generalized Pareto tail has a linear a(x), with slope γ.
//! Here a(x) is linear between knots at order statistics (Northrop and Coleman 2014), so the index γ may drift. The
//! slopes have a prior that is a mixture of Gaussian laws. Beyond the maximum they go on under that prior, and end in a
//! limit that decides which moments exist.
//!
//! The files are listed in the order of the method.

// 1. Choose the threshold.
pub mod threshold;

// 2. Sort out the values above it: ties and heaps, who is at risk among censored claims, bins, and breaks. The last
// file puts all that in one value.
mod ties;

mod exposure;

mod bins;

mod breaks;

mod irregularities;

// 3. State the prior, and find the posterior's mode under each kind of tail.
mod prior;

mod mode;

// 4. Draw weighted laws at fixed points around those modes.
mod points;

mod draws;

mod posterior;

mod indices;

// 5. Give each law its heaps and its mass, or fall back on one index where none can drift.
mod law;

mod counts;

mod fit;

pub mod one_index;

// 6. Read an estimate, an interval and cautions off the laws, or describe the laws themselves.
mod cautions;

mod rows;

mod recorded;

pub mod describe;

// 7. Offer all that as a method, also for a firm's marginal shortfall.
mod marginal;

mod method;

pub use fit::{DriftFit, Fit};
pub use marginal::line_days;
pub use method::{Form, Splice};
pub use points::Detail;
pub use posterior::{Draw, Draws};
pub use prior::Prior;
pub use rows::rows;
