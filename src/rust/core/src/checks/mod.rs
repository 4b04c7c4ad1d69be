//! Checks of what the estimates assume: the kind of tail, how its index changes, clustering and stationarity.

pub mod extremal_index;
pub mod index_profile;
pub mod scedasis;
pub mod stationarity;
pub mod tail_kind;
