//! The statistical constants of the splice with one index, `via_splice(drift = FALSE)`.
//!
//! They were chosen by simulation on textbook laws. Changing one changes released results.

/// The automatic k is `K_FACTOR` n^`K_POWER`. It grows slowly, so that the bias of one index fades.
pub const K_FACTOR: f64 = 8.5;
pub const K_POWER: f64 = 0.38;
/// The most of a small sample that counts as its tail.
pub const LARGEST_K_SHARE: f64 = 0.25;

/// The mode of the prior on γ, at an index that is usual for losses.
pub const PRIOR_MODE: f64 = 0.29;
/// The scale and degrees of freedom of the prior's Student half below its mode, which leaves room
/// for short tails.
pub const PRIOR_BELOW: (f64, f64) = (0.6, 4.0);
/// The same above the mode, where indices near 1 are rare.
pub const PRIOR_ABOVE: (f64, f64) = (0.22, 3.0);

/// The normal score of the Gamma variable at the centre. It offsets the upward skew of the scale.
pub const CENTRAL_SCORE: f64 = 0.25;
/// The centre is the median while the measure is finite up to the second of these posterior
/// probabilities, and moves down in proportion until it is finite only up to the first.
pub const FINITE_SHARES: (f64, f64) = (0.05, 0.9);
/// The share of its half that the lower limit leaves out. The posterior leans upwards on light
/// tails, where an equal-tailed interval would lie above the truth too often.
pub const LOWER_TAIL_SHARE: f64 = 0.7;

/// The least effective count, which keeps the Gamma law proper and its approximation sound.
pub const LEAST_COUNT: f64 = 4.0;
/// Serial averaging thins a heavy tail at moderate thresholds, so that its index comes out too low.
/// The estimate for a clustered series therefore leans up to this many times more on the prior.
pub const MOST_LEAN: f64 = 3.0;
/// The index from which a tail gets all of that lean. At 0 it gets none.
pub const FULLY_HEAVY: f64 = 0.1;
