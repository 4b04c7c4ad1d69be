//! The prior on the index along the tail: a mixture of Gaussian processes, one for each kind of tail.
//!
//! At the rarity s = −ln P(X > x) the index is
//!
//! γ(s) = limit + transient × exp(−0.62 (s − 2)) + roughness(s) × W(s),
//!
//! where the limit and the transient are normal, and W has variance 1 and correlation
//! exp(−|s − s′|/memory). Far beyond the data only the limit is left.
//!
//! The numbers minimise the error and the interval score of extreme expectiles over real data sets and
//! families of laws, under bounds on coverage. `vignette("which-method")` says which, and gives the
//! results on others that were kept aside. Judge a change by `sh tools/study.sh real-data`.

use crate::numerics::linear::{square, Cholesky};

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

/// One component of the prior.
struct Kind {
    weight: f64,
    /// The mean and the standard deviation.
    limit: (f64, f64),
    transient: (f64, f64),
    /// Near the threshold, and far out.
    roughness: (f64, f64),
    memory: f64,
}

/// The search for each kind's mode starts from that of the one before.
#[rustfmt::skip]
const KINDS: [Kind; 9] = [
    // Tails that turn, as claims do: any index at first, and then a mild one.
    Kind { weight: 0.25, limit: (0.08, 0.06), transient: (-0.35, 0.15), roughness: (1.0, 0.19), memory: 13.0 },
    // Tails that may bend anywhere.
    Kind { weight: 0.03, limit: (0.0, 0.1), transient: (0.3, 0.4), roughness: (0.6, 0.5), memory: 2.5 },
    // Very heavy tails, whose index changes slowly.
    Kind { weight: 0.02, limit: (0.55, 0.24), transient: (0.05, 0.09), roughness: (0.1, 0.12), memory: 8.0 },
    // Pareto tails.
    Kind { weight: 0.075, limit: (0.38, 0.125), transient: (0.0, 0.04), roughness: (0.055, 0.15), memory: 0.6 },
    // Heavy tails that set in slowly, as those of returns do.
    Kind { weight: 0.145, limit: (0.32, 0.1), transient: (-0.16, 0.27), roughness: (0.2, 0.25), memory: 0.3 },
    // Tails that thin out, like the log-normal and the exponential.
    Kind { weight: 0.08, limit: (0.07, 0.07), transient: (0.12, 0.22), roughness: (0.22, 0.15), memory: 0.4 },
    // Light tails, like the normal.
    Kind { weight: 0.238, limit: (-0.08, 0.05), transient: (-0.53, 0.19), roughness: (0.05, 0.055), memory: 1.5 },
    // Short tails.
    Kind { weight: 0.16, limit: (-0.48, 0.28), transient: (-0.17, 0.1), roughness: (0.075, 0.13), memory: 2.5 },
    // Tails with no mean. This kind is a safeguard, and was not tuned.
    Kind { weight: 0.002, limit: (1.5, 0.8), transient: (0.0, 0.05), roughness: (0.05, 0.05), memory: 2.0 },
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

/// The law under each kind, for knots at `rarities` and data with so many `heaps`.
pub fn slope_laws(rarities: &[f64], heaps: usize) -> impl Iterator<Item = SlopeLaw> {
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
    KINDS.iter().filter_map(move |kind| {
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

fn logistic(x: f64) -> f64 {
    1.0 / (1.0 + (-x).exp())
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
