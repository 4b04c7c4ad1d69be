//! How far a high quantile of the residuals is off, in the rows that a check points to.

use crate::numerics::summary::{interpolated_quantile, quantile};
use crate::numerics::vector::dot;

/// An end of a pattern lies beyond so many of its standard deviations. A fifth of a normal law lies beyond the first,
/// and the second finds a large misfit in a few rows. A cut by value keeps a level of a factor together, however rare.
const ENDS: [f64; 2] = [0.84, 2.0];
/// A pattern is also cut into bands of this width, up to its outer ends. The misfit may wave along it, and cancel in an end.
/// A band takes the place of the worst end only if it is clearly worse, and holds under this share of the rows.
const BAND: f64 = 0.25;
/// The parts are ranked by their misfit less so many standard errors, or the smallest would win by its noise.
const DISCOUNT: f64 = 2.0;
/// The quantile leaves a whole percentage of an end's rows above it: the least that makes so many rows.
const LEAST_ABOVE: f64 = 5.0;
/// A lower quantile is not a high one, so an end with too few rows for this level is not measured.
const LOWEST_LEVEL: f64 = 0.75;

/// The error of a high quantile, measured from the location, in a part of the rows.
#[derive(Clone, Copy)]
pub struct Misfit {
    /// The share of the rows in that part.
    pub share: f64,
    pub level: f64,
    /// The quantile in that part over the model's, less 1.
    pub excess: f64,
    pub standard_error: f64,
}

impl Misfit {
    pub const UNKNOWN: Misfit =
        Misfit { share: f64::NAN, level: f64::NAN, excess: f64::NAN, standard_error: f64::NAN };

    /// The worst part of a centred `pattern`, for `residuals` that are censored at `floor`. The pattern was
    /// chosen to fit them, so the share `by_chance` of its variance is taken out.
    pub fn along(pattern: &[f64], by_chance: f64, residuals: &[f64], floor: f64) -> Misfit {
        let spread = (dot(pattern, pattern) / pattern.len() as f64).sqrt();
        let between = |(low, high): (f64, f64)| {
            let rows =
                residuals.iter().zip(pattern).filter(|it| *it.1 > low * spread && *it.1 < high * spread);
            let mut part: Vec<f64> = rows.map(|it| *it.0).collect();
            let count = part.len() as f64;
            let level =
                Some(1.0 - (100.0 * LEAST_ABOVE / count).ceil() / 100.0).filter(|&it| it >= LOWEST_LEVEL)?;
            let step = (level * (1.0 - level) / count).sqrt();
            let [low, modelled, high] = [-step, 0.0, step].map(|it| quantile(residuals, level + it));
            let ratio = interpolated_quantile(&mut part, level) / modelled;
            (modelled > floor.max(0.0)).then(|| Misfit {
                share: count / residuals.len() as f64,
                level,
                excess: (ratio - 1.0) * (1.0 - by_chance).max(0.0).sqrt(),
                standard_error: (high - low) / (2.0 * modelled),
            })
        };
        let clear = |it: &Misfit| it.excess.abs() - DISCOUNT * it.standard_error;
        let worst_of = |parts: Vec<Misfit>| parts.into_iter().max_by(|a, b| clear(a).total_cmp(&clear(b)));
        let ends = ENDS.into_iter().flat_map(|end| [(f64::NEG_INFINITY, -end), (end, f64::INFINITY)]);
        let end = worst_of(ends.filter_map(between).collect()).unwrap_or(Misfit::UNKNOWN);
        let starts = (0..(2.0 * ENDS[1] / BAND) as i32).map(|band| BAND * f64::from(band) - ENDS[1]);
        let bands = starts.filter_map(|start| between((start, start + BAND))).filter(|it| it.share < BAND);
        let is_worse = |band: &Misfit| clear(band) > end.excess.abs() + DISCOUNT * end.standard_error;
        let worst = worst_of(bands.collect()).filter(is_worse).unwrap_or(end);
        // A quantile that lies further out than the model's is noisier in proportion.
        Misfit { standard_error: worst.standard_error * (1.0 + worst.excess.max(0.0)), ..worst }
    }
}
