//! The series of a bootstrap: the data resampled, with their exceedances drawn from a fitted tail.

use super::Confidence;
use crate::fit::index::Index;
use crate::fit::{GpFit, Tail};
use crate::measure::quantity::Quantity;
use crate::outcome::{require, Fallible, Status};
use crate::random::{uniform, Stream};
use crate::runtime::checkpoint;
use crate::sample::Exceedances;
use crate::splice::{one_index, Detail, Draws, DriftFit, Fit};
use crate::tail_form::TailForm;
use crate::tail_law::body::Body;
use crate::tail_law::scenarios::picks;
use crate::tail_law::{GpTail, TailLaw};
use rand::Rng;

/// A generalized Pareto law for the exceedances, which with the data below them makes a spliced law.
#[derive(Clone, Copy, Debug)]
pub struct TailModel {
    pub exceedances: Exceedances,
    pub fit: GpFit,
}

impl TailModel {
    /// One law of this `form` above X(k+1): Pareto for an index that comes without a scale.
    pub fn new(form: TailForm, tail: &mut Tail, k: usize) -> Fallible<Self> {
        let Some(index) = form.index() else {
            return one_index::plain_fit(tail, k).map(|(exceedances, fit)| TailModel { exceedances, fit });
        };
        let (threshold, count) = (tail.sample.threshold(k), tail.sample.exceedances(k).count);
        let fit = match index {
            Index::Gp(fitter) => tail.gp_fit(k, fitter)?,
            _ => {
                let gamma = index.estimate(tail, k)?;
                GpFit { gamma, scale: gamma * threshold }
            }
        };
        require(count > 0, Status::TiedTail)?;
        require(fit.scale > 0.0, Status::ThresholdNotPositive)?;
        Ok(TailModel { exceedances: Exceedances { count, threshold }, fit })
    }

    pub fn law(&self, tail: &Tail) -> GpTail {
        GpTail { fit: self.fit, mass: tail.share(self.exceedances.count) }
    }

    /// The `quantity` of the spliced law, which may be infinite.
    pub fn value(&self, tail: &mut Tail, quantity: &impl Quantity) -> f64 {
        let law = self.law(tail);
        quantity.value(&mut Body::new(&mut tail.sample, self.exceedances), &law, 0.0)
    }
}

/// A law of the drifting posterior for each replicate.
///
/// One fitted law would leave out how the index may change beyond the data, which is most of the error.
pub struct PosteriorTails {
    fit: DriftFit,
    draws: Draws,
    /// The position of each replicate's draw. They are spread evenly over the draws' weights.
    picks: Vec<usize>,
}

impl PosteriorTails {
    fn new(fit: DriftFit, confidence: &Confidence) -> Fallible<Self> {
        let draws = fit.posterior.draws(Detail::Tails)?;
        let picks = picks(draws.iter().map(|draw| draw.weight), confidence.replicates);
        Ok(PosteriorTails { fit, draws, picks })
    }

    /// The `quantity` of each replicate's law.
    pub fn truths(&self, tail: &mut Tail, quantity: &impl Quantity) -> Vec<f64> {
        let mut body = Body::new(&mut tail.sample, self.fit.exceedances);
        let mut last = (usize::MAX, f64::NAN);
        let truth = |&pick: &usize| {
            if pick != last.0 {
                checkpoint();
                let law = self.fit.plain_law(self.draws.get(pick));
                last = (pick, quantity.value(&mut body, &law, 0.0));
            }
            last.1
        };
        self.picks.iter().map(truth).collect()
    }

    /// A point safely below the estimate `value` and its replicates, from which errors are relative.
    pub fn origin(&self, value: f64) -> f64 {
        value.min(self.fit.exceedances.threshold) - 2.0 * self.fit.posterior.unit()
    }
}

/// What the exceedances of the replicates are drawn from.
pub enum Tails {
    Fitted(TailModel),
    Posterior(Box<PosteriorTails>),
}

impl Tails {
    /// The tails of this `form` at k.
    pub fn new(form: TailForm, confidence: &Confidence, tail: &mut Tail, k: usize) -> Fallible<Self> {
        if let TailForm::Posterior(form) = form {
            if let Fit::Drifting(fit) = Fit::new(form, tail, k, confidence.dependence)? {
                return Ok(Tails::Posterior(Box::new(PosteriorTails::new(*fit, confidence)?)));
            }
        }
        TailModel::new(form, tail, k).map(Tails::Fitted)
    }

    /// The number of values whose clustering counts, if that is not k.
    pub fn extreme_count(&self) -> Option<usize> {
        match self {
            Tails::Fitted(_) => None,
            Tails::Posterior(tails) => Some(tails.fit.extreme_count),
        }
    }

    fn threshold(&self) -> f64 {
        match self {
            Tails::Fitted(model) => model.exceedances.threshold,
            Tails::Posterior(tails) => tails.fit.exceedances.threshold,
        }
    }
}

/// Draws series from the data, with the exceedances replaced by draws from a fitted tail.
pub struct Resampler<'a> {
    data: &'a [f64],
    tails: &'a Tails,
    /// The number of exceedances.
    count: usize,
    /// The rank from the top of each exceedance, by its time.
    ranks: Vec<u32>,
    block: usize,
}

impl<'a> Resampler<'a> {
    /// Runs of `block` observations stay together, wrapping around the end of the data.
    pub fn new(data: &'a [f64], tails: &'a Tails, block: usize) -> Self {
        let mut times: Vec<usize> = (0..data.len()).filter(|&time| data[time] > tails.threshold()).collect();
        times.sort_by(|&a, &b| data[b].total_cmp(&data[a]));
        let (count, mut ranks) = (times.len(), vec![0; data.len()]);
        (0..).zip(times).for_each(|(rank, time)| ranks[time] = rank);
        Resampler { data, tails, count, ranks, block }
    }

    /// The `length` values of one `replicate`.
    pub fn draw(&self, replicate: usize, length: usize, stream: &mut Stream) -> Vec<f64> {
        match self.tails {
            Tails::Fitted(model) => self.draw_from(&GpTail { fit: model.fit, mass: 1.0 }, length, stream),
            Tails::Posterior(tails) => {
                self.draw_from(&tails.fit.plain_law(tails.draws.get(tails.picks[replicate])), length, stream)
            }
        }
    }

    /// The exceedance of rank r among m becomes the law's value at a conditional probability uniform
    /// on (r/m, (r + 1)/m). So it has exactly that law, and a cluster of large values stays one.
    fn draw_from(&self, law: &impl TailLaw, length: usize, stream: &mut Stream) -> Vec<f64> {
        let (threshold, each) = (self.tails.threshold(), law.mass() / self.count as f64);
        let (n, mut series) = (self.data.len(), Vec::with_capacity(length));
        let (mut time, mut left) = (0, 0);
        while series.len() < length {
            if left == 0 {
                (time, left) = (stream.random_range(0..n as u32) as usize, self.block);
            }
            series.push(match self.data[time] {
                value if value <= threshold => value,
                _ => threshold + law.excess_at((f64::from(self.ranks[time]) + uniform(stream)) * each),
            });
            (time, left) = (if time + 1 == n { 0 } else { time + 1 }, left - 1);
        }
        series
    }
}
