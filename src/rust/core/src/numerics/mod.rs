//! General numerical tools, with no statistics in them.

pub mod calendar;
pub mod fourier;
pub mod linear;
pub mod minimise;
pub mod quadrature;
pub mod roots;
pub mod sort;
pub mod special;
pub mod summary;
pub mod vector;
