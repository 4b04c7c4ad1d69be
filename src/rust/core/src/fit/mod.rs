//! Fits to the tail of an ordered sample.

pub mod anchor;
pub mod choice;
mod gp;
mod heaviness;
pub mod index;
pub mod link;
pub mod logs;
mod losses;
pub mod ml;
pub mod moment_bias;
pub mod profile;
pub mod second_order;

pub use gp::{Fitter, GpFit};
pub use losses::{GivenLosses, Losses};

use crate::dependence::{Clustering, Dependence};
use crate::outcome::{Caution, Cautions, Fallible};
use crate::sample::{Maximum, Sample, LEAST_CELL};
use logs::LogMoments;
use std::collections::BTreeMap;

/// A sample with everything that has been fitted to it, so that methods share the work.
pub struct Tail<'a> {
    pub sample: Sample<'a>,
    logs: LogMoments,
    ml_fits: BTreeMap<usize, Fallible<GpFit>>,
    /// By the bits of the power, and k.
    lp_anchors: BTreeMap<(u64, usize), f64>,
    second_order: Option<Fallible<second_order::SecondOrder>>,
    clustering: Option<Clustering>,
    light: Option<bool>,
    maximum: Option<Maximum>,
    chosen_ks: BTreeMap<[u64; 3], Fallible<usize>>,
}

impl<'a> Tail<'a> {
    /// `data` must be finite, not empty, and in time order.
    pub fn new(data: &'a [f64]) -> Self {
        Tail {
            sample: Sample::new(data),
            logs: LogMoments::default(),
            ml_fits: BTreeMap::new(),
            lp_anchors: BTreeMap::new(),
            second_order: None,
            clustering: None,
            light: None,
            maximum: None,
            chosen_ks: BTreeMap::new(),
        }
    }

    pub fn n(&self) -> usize {
        self.sample.n()
    }

    /// The share k/n of the sample that lies above the threshold.
    pub fn share(&self, k: usize) -> f64 {
        k as f64 / self.n() as f64
    }

    /// The factor 1 + 2 Σ R_t(1, 1) by which the clustering of the `k` largest inflates variances.
    pub fn inflation(&mut self, k: usize, dependence: Dependence) -> f64 {
        if dependence == Dependence::None {
            return 1.0;
        }
        if self.clustering.as_ref().map_or(true, |known| known.dependence() != dependence) {
            self.clustering = Some(Clustering::new(self.sample.data(), dependence));
        }
        self.clustering.as_mut().map_or(1.0, |clustering| clustering.inflation(&mut self.sample, k))
    }

    /// The k that `choose` gives, which is asked only once for each `key`.
    pub fn remembered_k(
        &mut self,
        key: [u64; 3],
        choose: impl FnOnce(&mut Self) -> Fallible<usize>,
    ) -> Fallible<usize> {
        let k = self.chosen_ks.get(&key).copied().unwrap_or_else(|| choose(self));
        *self.chosen_ks.entry(key).or_insert(k)
    }

    /// The length of the runs that a bootstrap must keep together: 1 for independent data.
    pub fn bootstrap_block(&mut self, k: usize, dependence: Dependence) -> usize {
        let independent =
            self.inflation(k, dependence) == 1.0 && !matches!(dependence, Dependence::Blocks(_));
        self.clustering.as_ref().filter(|_| !independent).map_or(1, Clustering::block_length)
    }

    pub fn maximum(&mut self) -> Maximum {
        *self.maximum.get_or_insert_with(|| Maximum::of(&mut self.sample))
    }

    /// The cautions that the `k` largest values give rise to, for a method whose law takes no heed of a cap.
    pub fn cautions(&mut self, k: usize) -> Cautions {
        let (open, top) = (self.maximum() == Maximum::Open, self.sample.largest(k + 1));
        let one_value = k >= LEAST_CELL && top[top.partition_point(|&x| x >= top[0]).min(k)] == top[k];
        Caution::PastCap.when(!open) | Caution::TiedValues.when(open && one_value) | self.common_cautions(k)
    }

    /// The cautions that the `k` largest values give rise to under any method.
    pub fn common_cautions(&mut self, k: usize) -> Cautions {
        let sorted = self.clustering.as_ref().is_some_and(Clustering::data_are_sorted);
        let top = self.sample.largest(k + 1);
        let outlier = k >= 5 && top[1] > top[k] && top[0] - top[k] > 100.0 * (top[1] - top[k]);
        Caution::Sorted.when(sorted) | Caution::Outlier.when(outlier)
    }
}
