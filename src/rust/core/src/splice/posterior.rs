//! The posterior of a drifting index: a normal approximation under each kind of tail, and weighted draws from them.

use super::bins::Bins;
use super::draws::{draw_block, Pieces, Source};
use super::irregularities::Irregularities;
use super::mode::{rough_scales, Mode};
use super::points::{self, Detail, SCORES};
use super::prior::{slope_laws, Prior, SlopeLaw, STEPS};
use crate::numerics::vector::positive_part;
use crate::outcome::{require, Fallible, Status};
use crate::runtime::checkpoint;

/// The share of a block that each kind gives up. A kind that would get less gets none, which saves
/// drawing a whole block for it, and the shares stay continuous.
const NEGLIGIBLE_BLOCKS: f64 = 0.03;

/// How many times likelier the data must be under the general prior to contradict a stated one. Under the stated prior,
/// fewer than one sample in so many can do that.
const CONFLICT_ODDS: f64 = 30.0;

/// The normal approximation under each kind of tail.
pub struct Posterior {
    pub prior: Prior,
    pub contradicts_prior: bool,
    pub irregularities: Irregularities,
    /// The power to which the likelihood is raised. It is below 1 if the exceedances cluster.
    likelihood_weight: f64,
    kinds: Kinds,
}

/// Each kind's share of the approximate posterior, its prior and its mode.
type Kinds = Vec<(f64, SlopeLaw, Mode)>;

/// Weighted laws from the posterior.
pub struct Draws {
    /// The pieces of one block after another.
    pieces: Vec<Pieces>,
    pieces_per_law: usize,
    points: Vec<Point>,
}

struct Point {
    block: usize,
    lane: usize,
    weight: f64,
    scores: [f64; 3],
}

/// One law of the posterior: a lane of a block.
#[derive(Clone, Copy)]
pub struct Draw<'a> {
    pub pieces: &'a [Pieces],
    pub lane: usize,
    /// The weights of all draws sum to 1.
    pub weight: f64,
    /// Standard normal scores, independent of the fit, for other sources of uncertainty.
    pub scores: [f64; 3],
}

/// The kinds of a `prior`, and the logarithm of the data's probability under it, up to a constant.
fn modes(prior: Prior, data: &Irregularities, likelihood_weight: f64) -> Fallible<(Kinds, f64)> {
    let (mut kinds, rough) = (Kinds::new(), rough_scales(&data.bins));
    for law in slope_laws(prior, &data.bins.rarities, data.heaps.len()) {
        let start = kinds.last().map_or(&rough, |kind| &kind.2.scales);
        if let Some(mode) = Mode::new(&data.bins, likelihood_weight, &law, start) {
            kinds.push((mode.log_evidence, law, mode));
        }
    }
    require(!kinds.is_empty(), Status::NoMaximum)?;
    let best = kinds.iter().map(|kind| kind.0).fold(f64::NEG_INFINITY, f64::max);
    kinds.iter_mut().for_each(|kind| kind.0 = (kind.0 - best).exp());
    let total: f64 = kinds.iter().map(|kind| kind.0).sum();
    kinds.iter_mut().for_each(|kind| kind.0 /= total);
    Ok((kinds, best + total.ln()))
}

impl Posterior {
    /// The posterior from exceedances whose information is divided by `inflation`.
    pub fn new(prior: Prior, irregularities: Irregularities, inflation: f64) -> Fallible<Self> {
        let likelihood_weight = 1.0 / inflation;
        let (kinds, log_evidence) = modes(prior, &irregularities, likelihood_weight)?;
        let contradicts_prior = prior != Prior::General
            && modes(Prior::General, &irregularities, likelihood_weight)
                .is_ok_and(|general| general.1 - log_evidence > CONFLICT_ODDS.ln());
        Ok(Posterior { prior, contradicts_prior, irregularities, likelihood_weight, kinds })
    }

    pub fn bins(&self) -> &Bins {
        &self.irregularities.bins
    }

    /// The unit of the lengths in the draws.
    pub fn unit(&self) -> f64 {
        self.bins().unit
    }

    /// The number of pieces that lie within the data.
    pub fn segments(&self) -> usize {
        self.bins().segments()
    }

    /// The laws at fixed points.
    ///
    /// The kinds divide the blocks by their shares. A block on a border serves both kinds, each with
    /// its part of the weight, so the draws change continuously with the data.
    pub fn draws(&self, detail: Detail) -> Fallible<Draws> {
        checkpoint();
        let blocks = detail.blocks();
        let pieces_per_law = self.segments() + STEPS + 1;
        let most = blocks + self.kinds.len();
        let (mut pieces, mut points) =
            (Vec::with_capacity(most * pieces_per_law), Vec::with_capacity(most * points::WIDTH));
        let mut from = 0.0;
        let trimmed = |share: f64| positive_part(share * blocks as f64 - NEGLIGIBLE_BLOCKS);
        let stretch = blocks as f64 / self.kinds.iter().map(|kind| trimmed(kind.0)).sum::<f64>();
        for (share, prior, mode) in self.kinds.iter().filter(|kind| trimmed(kind.0) > 0.0) {
            let source = Source { bins: self.bins(), likelihood_weight: self.likelihood_weight, prior, mode };
            let to = from + stretch * trimmed(*share);
            for position in from as usize..(to.ceil() as usize).min(blocks) {
                let part = to.min(position as f64 + 1.0) - from.max(position as f64);
                let (block, scores) = (pieces.len() / pieces_per_law, &SCORES[position]);
                pieces.resize(pieces.len() + pieces_per_law, Pieces::default());
                let own = &mut pieces[block * pieces_per_law..];
                for (lane, weight) in draw_block(&source, scores, own).into_iter().enumerate() {
                    // A law so far out that its arithmetic fails has no weight to speak of.
                    if weight.is_finite() && own[0].stop_loss[lane] > 0.0 {
                        let scores = std::array::from_fn(|spare| scores.spare[spare][lane]);
                        points.push(Point { block, lane, weight: part * weight, scores });
                    }
                }
            }
            from = to;
        }
        let total: f64 = points.iter().map(|point| point.weight).sum();
        require(total.is_normal(), Status::NoMaximum)?;
        points.iter_mut().for_each(|point| point.weight /= total);
        Ok(Draws { pieces, pieces_per_law, points })
    }
}

impl Draws {
    pub fn get(&self, position: usize) -> Draw<'_> {
        let Point { block, lane, weight, scores } = self.points[position];
        Draw {
            pieces: &self.pieces[block * self.pieces_per_law..][..self.pieces_per_law],
            lane,
            weight,
            scores,
        }
    }

    pub fn iter(&self) -> impl Iterator<Item = Draw<'_>> {
        (0..self.points.len()).map(|position| self.get(position))
    }
}
