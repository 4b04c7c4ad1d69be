//! The prior on the index along the tail: a mixture of Gaussian processes, one for each kind of tail.
//!
//! At the rarity s = −ln P(X > x) the index is
//!
//! γ(s) = limit + transient × exp(−0.62 (s − 2)) + roughness(s) × W(s),
//!
//! where the limit and the transient are normal, and W has variance 1 and correlation
//! exp(−|s − s′|/memory). Far beyond the data only the limit is left.
//!
//! The numbers are round ones near those that balance the error and the coverage of extreme measures over real data
//! sets, families of laws and steady tails. `vignette("which-method")` says which, and gives the results on others
//! that were kept aside.

use crate::numerics::linear::{square, Cholesky};
use crate::numerics::special::logistic;

/// The number of pieces between the maximum and the limit, and the rarity that each spans. They
/// reach levels a thousand times rarer than the data do.
pub const STEPS: usize = 6;
pub const STEP: f64 = 1.2;

/// The rate at which the transient fades, and the rarity at which it has its stated size.
const FADING: (f64, f64) = (0.62, 2.0);
/// The rarity at which the roughness is halfway from its near to its far value: the top 6%.
const SETTLING: f64 = 2.75;

/// A heap shows that the losses are of several types, and a rarer type may take over further out. So
/// heaps add a second process of this roughness and memory, which has no direction.
const HEAP_PROCESS: (f64, f64) = (0.55, 1.9);
/// The rarity by which each heap, up to [`MOST_HEAPS`], moves the onset of that process from the
/// maximum back into the data. One flat rate says little, and several show a mixture.
const HEAP_ONSET: f64 = 1.3;
const MOST_HEAPS: usize = 3;
/// The steepness of that onset, so that it takes about two segments.
const HEAP_STEEPNESS: f64 = 2.0;

/// What is known of the index before the data are seen.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Prior {
    /// The tail is of any of the [`KINDS`].
    General,
    /// The index hardly changes along the tail, and is normal with this mean and standard deviation.
    Steady { mean: f64, sd: f64 },
}

impl Prior {
    /// A steady index of any size. It is so vague that it pulls even an index of 1 down by very little.
    pub const ANY_STEADY: Prior = Prior::Steady { mean: 0.0, sd: 1.0 };
}

/// The least standard deviation of a stated index. The draws cannot follow a narrower ridge.
const LEAST_SD: f64 = 0.004;
/// The transient and the roughness of a stated index, which keep its prior from being singular. They are this share of
/// its standard deviation, but no more than this, which is small beside the error of an index from any real sample.
const WOBBLE: (f64, f64) = (0.25, 0.01);

/// One component of the prior.
#[derive(Clone, Copy)]
struct Kind {
    weight: f64,
    /// The mean and the standard deviation.
    limit: (f64, f64),
    transient: (f64, f64),
    /// Near the threshold, and far out.
    roughness: (f64, f64),
    memory: f64,
}

impl Kind {
    fn steady(mean: f64, sd: f64) -> Kind {
        let wobble = (WOBBLE.0 * sd).min(WOBBLE.1);
        Kind {
            weight: 1.0,
            limit: (mean, sd),
            transient: (0.0, wobble),
            roughness: (wobble, wobble),
            memory: 2.0,
        }
    }
}

/// The search for each kind's mode starts from that of the one before.
#[rustfmt::skip]
const KINDS: [Kind; 5] = [
    // Tails that turn, as claims do: any index at first, and then a mild one.
    Kind { weight: 0.25, limit: (0.08, 0.05), transient: (-0.3, 0.2), roughness: (1.5, 0.3), memory: 8.0 },
    // Heavy tails that set in slowly, as those of returns do.
    Kind { weight: 0.25, limit: (0.2, 0.15), transient: (-0.15, 0.25), roughness: (0.15, 0.2), memory: 0.5 },
    // Light tails, like the normal.
    Kind { weight: 0.25, limit: (-0.12, 0.05), transient: (-0.5, 0.2), roughness: (0.05, 0.05), memory: 1.5 },
    // Short tails.
    Kind { weight: 0.16, limit: (-0.4, 0.25), transient: (-0.2, 0.15), roughness: (0.1, 0.1), memory: 2.0 },
    // A steady index of any size.
    Kind { weight: 0.09, limit: (0.0, 1.0), transient: (0.0, 0.03), roughness: (0.03, 0.03), memory: 2.0 },
];

/// The Gaussian law of the slopes under one kind: those of the segments, the steps, and the limit.
pub struct SlopeLaw {
    pub log_weight: f64,
    pub mean: Vec<f64>,
    /// The factor of the covariance.
    pub factor: Cholesky,
}

/// The rarity at the middle of each segment and step, from the `rarities` of the knots.
pub fn middles(rarities: &[f64]) -> Vec<f64> {
    let steps = (0..STEPS).map(|step| rarities[rarities.len() - 1] + STEP * (step as f64 + 0.5));
    rarities.windows(2).map(|pair| (pair[0] + pair[1]) / 2.0).chain(steps).collect()
}

/// The law under each kind of the `prior`, for knots at `rarities` and data with so many `heaps`.
pub fn slope_laws(prior: Prior, rarities: &[f64], heaps: usize) -> impl Iterator<Item = SlopeLaw> {
    let (kinds, heaps) = match prior {
        Prior::General => (KINDS.to_vec(), heaps),
        Prior::Steady { mean, sd } => (vec![Kind::steady(mean, sd.max(LEAST_SD))], 0),
    };
    let at = middles(rarities);
    let size = at.len() + 1;
    let fading: Vec<f64> = at.iter().map(|s| (-FADING.0 * (s - FADING.1)).exp()).chain([0.0]).collect();
    let settled: Vec<f64> = at.iter().map(|s| logistic(s - SETTLING)).collect();
    let mut shared = vec![0.0; size * size];
    if heaps > 0 {
        let onset = rarities[rarities.len() - 1] - HEAP_ONSET * heaps.min(MOST_HEAPS) as f64;
        let roughness = at.iter().map(|s| HEAP_PROCESS.0 * logistic(HEAP_STEEPNESS * (s - onset)));
        add_process(&mut shared, &at, roughness, HEAP_PROCESS.1);
    }
    kinds.into_iter().filter_map(move |kind| {
        let mut covariance = shared.clone();
        for (row, own) in covariance.chunks_mut(size).zip(&fading) {
            for (entry, other) in row.iter_mut().zip(&fading) {
                *entry += kind.limit.1.powi(2) + kind.transient.1.powi(2) * own * other;
            }
        }
        let (near, far) = kind.roughness;
        add_process(
            &mut covariance,
            &at,
            settled.iter().map(|share| near + (far - near) * share),
            kind.memory,
        );
        let mean = fading.iter().map(|fading| kind.limit.0 + kind.transient.0 * fading).collect();
        Some(SlopeLaw {
            log_weight: kind.weight.ln(),
            mean,
            factor: Cholesky::new(square(size, &covariance))?,
        })
    })
}

/// Adds the covariance of `roughness` × W at the rarities `at` to a lower triangle with one more row.
fn add_process(covariance: &mut [f64], at: &[f64], roughness: impl Iterator<Item = f64>, memory: f64) {
    // For each earlier point, its roughness times its correlation with the present one.
    let mut carried: Vec<f64> = Vec::with_capacity(at.len());
    for (i, (row, own)) in covariance.chunks_mut(at.len() + 1).zip(roughness).enumerate() {
        let link = ((at[i.saturating_sub(1)] - at[i]) / memory).exp();
        carried.iter_mut().for_each(|earlier| *earlier *= link);
        carried.push(own);
        row.iter_mut().zip(&carried).for_each(|(entry, earlier)| *entry += own * earlier);
    }
}
