//! All that the exceedances show besides a smooth law: rounding, heaps, a cap and a break.
//!
//! Each is decided here, once. The threshold, the fit and its cautions read the result.

use super::bins::Bins;
use super::breaks::above_break;
use super::exposure::Exposure;
use super::threshold::tail_exceedances;
use super::ties::{Heap, Split};
use crate::fit::Losses;
use crate::outcome::{Caution, Cautions, Fallible};
use crate::sample::{Exceedances, Grid, Maximum};

pub struct Irregularities {
    pub exceedances: Exceedances,
    /// The grid to which they were rounded, if there is one.
    pub grid: Option<Grid>,
    /// The law ends at a cap, and goes on past any other maximum.
    pub maximum: Maximum,
    /// The atoms that the fit leaves out, from the top down.
    pub heaps: Vec<Heap>,
    /// The number of observations above the highest break, if there is one.
    pub above_break: Option<usize>,
    /// The values that lie in no heap, as the likelihood sees them.
    pub bins: Bins,
}

impl Irregularities {
    /// Those of the exceedances of X(k+1).
    pub fn new(losses: &mut dyn Losses, k: usize) -> Fallible<Self> {
        let (tail, claims) = losses.with_claims();
        let exceedances = tail_exceedances(tail, k)?;
        // A censored claim as large as every complete one shows that the losses go on.
        let goes_on =
            claims.and_then(|it| it.censored.last()).is_some_and(|&most| most >= tail.sample.threshold(0));
        let maximum = if goes_on { Maximum::Open } else { tail.maximum() };
        let capped = matches!(maximum, Maximum::Cap(_));
        let Split { excesses, heaps } = Split::new(&mut tail.sample, exceedances, maximum.count());
        let bins = match claims {
            None => Bins::new(&excesses, capped, tail.n()),
            Some(claims) => {
                Bins::exposed(&excesses, capped, &Exposure::new(claims, exceedances.threshold, &heaps))
            }
        }?;
        let heaped_above = |excess: f64| {
            heaps.iter().filter(|heap| heap.excess > excess).map(|heap| heap.count).sum::<usize>()
        };
        let above_break = above_break(&bins).map(|count| count + heaped_above(excesses[count]));
        let grid = Grid::of(&mut tail.sample, exceedances.count);
        Ok(Irregularities { exceedances, grid, maximum, heaps, above_break, bins })
    }

    /// The number of exceedances that lie in heaps.
    pub fn heaped(&self) -> usize {
        self.heaps.iter().map(|heap| heap.count).sum()
    }

    pub fn cautions(&self) -> Cautions {
        Caution::Capped.when(self.bins.capped)
            | Caution::PastCap.when(matches!(self.maximum, Maximum::Repeated(_)))
            | Caution::Break.when(self.above_break.is_some())
    }
}
