//! Where a spliced law passes from the data to the fit.

use super::irregularities::Irregularities;
use crate::fit::{Losses, Tail};
use crate::outcome::{require, Fallible, Status};
use crate::sample::Exceedances;

/// The fewest exceedances that a fit is attempted on.
pub const LEAST_EXCEEDANCES: usize = 3;
/// The most of a sample that is modelled. The index may drift, so values far below the tail can be
/// used, short of a break, and they show what kind of tail it is.
const LARGEST_K_SHARE: f64 = 0.4;
/// In large samples k is this multiple of √n, which meets that share at n = 1,600. That keeps time and
/// memory small, and still spans many halvings of the rank.
const K_FACTOR: f64 = 16.0;

/// The k for a sample of size `n` that has no ties and no break.
pub fn usual_k(n: usize) -> f64 {
    (K_FACTOR * (n as f64).sqrt()).min(LARGEST_K_SHARE * n as f64)
}

/// The usual k, or one that leaves out every break.
pub fn automatic_k(losses: &mut dyn Losses) -> usize {
    let tail = losses.with_claims().0;
    let mut k = k_near(tail, usual_k(tail.n()));
    while let Ok(Some(above)) = Irregularities::new(losses, k).map(|found| found.above_break) {
        k = above;
    }
    k
}

/// The k nearest to `wanted`. Ties at the threshold move it to the edge of their group.
pub fn k_near(tail: &mut Tail, wanted: f64) -> usize {
    let k = (wanted.round() as usize).max(1);
    let threshold = tail.sample.threshold(k);
    let (above, through) = (tail.sample.count_above(threshold), tail.sample.count_from(threshold));
    let nearer = k - above.min(k) <= through - k;
    if above >= LEAST_EXCEEDANCES && (nearer || through == tail.n()) {
        above
    } else if through < tail.n() {
        through
    } else {
        k
    }
}

/// The exceedances of X(k+1), if there are enough to fit.
pub fn tail_exceedances(tail: &mut Tail, k: usize) -> Fallible<Exceedances> {
    require(k >= LEAST_EXCEEDANCES, Status::SmallK)?;
    let exceedances = tail.sample.exceedances(k);
    require(exceedances.count >= LEAST_EXCEEDANCES, Status::TiedTail).map(|()| exceedances)
}
