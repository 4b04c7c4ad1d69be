//! The posterior of the whole law above a threshold: its drifting index, its heaps and its mass.

use super::counts::{share_at_score, Counts};
use super::irregularities::Irregularities;
use super::law::DriftTail;
use super::points::Detail;
use super::posterior::{Draw, Draws, Posterior};
use super::prior::Prior;
use super::ties::Heap;
use super::{one_index, Form};
use crate::dependence::Dependence;
use crate::fit::Losses;
use crate::outcome::{Caution, Cautions, Fallible, Status};
use crate::sample::Exceedances;
use crate::tail_law::body::Body;
use crate::tail_law::mixtures::Heaped;
use crate::tail_law::scenarios::Scenario;

/// A law of the posterior.
pub type Law<'a> = Heaped<'a, DriftTail<'a>>;

/// Which of the two splices serves a sample.
pub enum Fit {
    Drifting(Box<DriftFit>),
    /// It has cautions if it was not asked for.
    OneIndex(Cautions),
}

impl Fit {
    /// An index cannot drift across a single value, nor across a gap beyond the reach of the arithmetic. The splice with
    /// one index then takes over, unless the claims are censored.
    pub fn new(form: Form, losses: &mut dyn Losses, k: usize, dependence: Dependence) -> Fallible<Self> {
        if !form.drift {
            return Ok(Fit::OneIndex(0));
        }
        match DriftFit::new(form.prior, losses, k, dependence) {
            Err(reason @ (Status::TiedTail | Status::NoMaximum)) if losses.complete().is_ok() => {
                Ok(Fit::OneIndex(
                    Caution::Break.when(reason == Status::NoMaximum)
                        | Caution::TiedValues.when(reason == Status::TiedTail),
                ))
            }
            fit => Ok(Fit::Drifting(Box::new(fit?))),
        }
    }
}

/// The posterior of the law above a threshold, when its index drifts.
pub struct DriftFit {
    pub exceedances: Exceedances,
    pub posterior: Posterior,
    /// Enough draws for medians and means.
    pub central_draws: Draws,
    /// The number of values that are extreme enough to show how extremes cluster. Most of those that are modelled are not.
    pub extreme_count: usize,
    /// The factor by which clustering multiplies the variance of their number.
    pub inflation: f64,
    counts: Counts,
    /// The excess of each heap, and its share of the exceedances.
    atoms: Vec<(f64, f64)>,
    /// The sum of those shares.
    heaped_share: f64,
}

impl DriftFit {
    pub fn new(prior: Prior, losses: &mut dyn Losses, k: usize, dependence: Dependence) -> Fallible<Self> {
        let irregularities = Irregularities::new(losses, k)?;
        let (exceedances, (tail, claims)) = (irregularities.exceedances, losses.with_claims());
        let extreme_count = exceedances.count.min(one_index::automatic_k(tail));
        let inflation = tail.inflation(extreme_count, dependence).max(1.0);
        // Lower values of a dependent series often cluster more.
        let at_threshold = if inflation > 1.0 { tail.inflation(k, dependence).max(inflation) } else { 1.0 };
        let counts = Counts::new(losses, exceedances, at_threshold);
        let share = |heap: &Heap| match claims {
            None => heap.count as f64 / exceedances.count as f64,
            Some(claims) => heap.size(claims, exceedances.threshold) / counts.share,
        };
        let atoms: Vec<(f64, f64)> =
            irregularities.heaps.iter().map(|heap| (heap.excess, share(heap))).collect();
        let heaped_share = atoms.iter().map(|atom| atom.1).sum();
        let posterior = Posterior::new(prior, irregularities, inflation)?;
        let central_draws = posterior.draws(Detail::Centre)?;
        Ok(DriftFit {
            exceedances,
            posterior,
            central_draws,
            extreme_count,
            inflation,
            counts,
            atoms,
            heaped_share,
        })
    }

    /// What `work` makes of the data below the threshold.
    pub fn with_body<T>(&self, losses: &mut dyn Losses, work: impl FnOnce(&mut Body) -> T) -> T {
        Body::with(losses, self.exceedances, self.posterior.irregularities.grid, work)
    }

    /// The number of independent values that the extreme ones amount to, if so many lie outside heaps.
    pub fn extreme_events(&self) -> f64 {
        let smooth = self.exceedances.count - self.posterior.irregularities.heaped();
        self.extreme_count.min(smooth) as f64 / self.inflation
    }

    /// The scenario of each of the `draws`.
    pub fn scenarios<'a>(&'a self, draws: &'a Draws) -> Vec<Scenario<Law<'a>>> {
        let observed = self.heaped_share;
        let scenario = |draw: Draw<'a>| {
            let [mass_score, body_score, heap_score] = draw.scores;
            let heaped = match self.atoms.len() {
                0 => 0.0,
                _ => share_at_score(observed, observed * self.counts.events, heap_score),
            };
            self.counts.scenario([mass_score, body_score], draw.weight, |mass| self.law(draw, mass, heaped))
        };
        draws.iter().map(scenario).collect()
    }

    /// The law of a draw, with the masses that were observed.
    pub fn plain_law<'a>(&'a self, draw: Draw<'a>) -> Law<'a> {
        self.law(draw, self.counts.share, self.heaped_share)
    }

    /// The law of a draw with the given `mass`, of which the share `heaped` lies in heaps.
    fn law<'a>(&'a self, Draw { pieces, lane, .. }: Draw<'a>, mass: f64, heaped: f64) -> Law<'a> {
        Heaped {
            smooth: DriftTail { pieces, lane, mass: mass * (1.0 - heaped), unit: self.posterior.unit() },
            heaps: &self.atoms,
            each: mass * heaped / self.heaped_share.max(f64::MIN_POSITIVE),
        }
    }
}
