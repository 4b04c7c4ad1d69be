//! Marginal Expected Shortfall by regression on the market's k worst days.
//!
//! The firm's losses on those days, in the market's order, are fitted as a + b e. The e are the ordered
//! excesses of a guide over its own threshold u, and the marginal shortfall is a + b (shortfall − u), with
//! the guide's shortfall from its spliced posterior. The market is the right guide if the firm's loss is
//! linear in it, and the firm's own tail if the two are extreme together. Few samples tell these apart, so
//! the posterior is an even mixture of both.

use super::recorded::{self, Drawn};
use super::threshold::k_near;
use super::{one_index, Form};
use crate::dependence::{Blocks, Dependence};
use crate::fit::Tail;
use crate::interval::line::{Line, LineMixture};
use crate::interval::{Confidence, Interval};
use crate::measure::at_level::AtLevel;
use crate::measure::marginal::{sparse_caution, worst_days, Distress};
use crate::measure::quantities::MatchingProb;
use crate::measure::quantity::Quantity;
use crate::measure::Measure;
use crate::method::{sample, Task};
use crate::numerics::summary::mean;
use crate::numerics::vector::range;
use crate::outcome::{require, Caution, Estimate, Fallible, Status, Store};
use std::ops::Range;

/// The fewest days to which a line and its error can be fitted.
const LEAST_DAYS: usize = 5;

/// A line has no shape to estimate, so it can use this many times the days that one tail index would.
const DAYS_FACTOR: f64 = 1.5;
/// A line bends if its slopes on the worst few days and on the rest differ by this many standard errors.
const BEND: f64 = 3.0;
/// The fewest days that give such a slope.
const LEAST_FOR_SLOPE: usize = 10;

/// The firm's losses on the market's worst days, and its own guide.
struct Days {
    times: Vec<usize>,
    losses: Vec<f64>,
    block: usize,
    /// The firm's gains. A hedge gains when the market loses, so its own guide is its lower tail.
    reflected: Option<Vec<f64>>,
}

impl Days {
    fn new(firm: &mut Tail, market: &mut Tail, k: usize, dependence: Dependence) -> Self {
        let (times, data) = (worst_days(market, k), firm.sample.data());
        let losses: Vec<f64> = times.iter().map(|&day| data[day]).collect();
        let block = Blocks::jackknife_length(dependence, data.len());
        let reflected = (mean(&losses) < firm.sample.mean()).then(|| data.iter().map(|x| -x).collect());
        Days { times, losses, block, reflected }
    }

    /// The line on the `guide` over the days of these `ranks`.
    fn line(&self, guide: &mut Tail, ranks: Range<usize>) -> Fallible<Line> {
        let (n, threshold) = (guide.n(), guide.sample.threshold(ranks.end));
        let xs = &guide.sample.largest(ranks.end)[ranks.clone()];
        Line::new(xs, threshold, &self.losses[ranks.clone()], &self.times[ranks], self.block, n)
    }

    /// Whether the losses level off against the market, or are straight on neither guide. Losses that only
    /// steepen against the market are served by the firm's own guide.
    fn bend(&self, firm: &mut Tail, market: &mut Tail) -> bool {
        let k = self.times.len();
        let steepening = |guide: &mut Tail, worst: usize| {
            Some(self.line(guide, 0..worst).ok()?.slope_contrast(&self.line(guide, worst..k).ok()?))
        };
        let sign = if self.reflected.is_some() { -1.0 } else { 1.0 };
        let mut levels_off = |worst: usize| {
            worst >= LEAST_FOR_SLOPE && steepening(market, worst).is_some_and(|score| sign * score < -BEND)
        };
        if levels_off(k / 4) || levels_off(k / 8) {
            return true;
        }
        let bends = |guide: &mut Tail| steepening(guide, k / 4).map(|score| score.abs() > BEND);
        k / 4 >= LEAST_FOR_SLOPE && bends(market) == Some(true) && {
            let own = match &self.reflected {
                Some(gains) => bends(&mut Tail::new(gains)),
                None => bends(firm),
            };
            own != Some(false)
        }
    }
}

/// The worst days of the `market` to which a line is fitted, unless it bends.
pub fn line_days(market: &mut Tail) -> usize {
    let most = (DAYS_FACTOR * one_index::automatic_k(market) as f64).min(market.n() as f64 / 2.0);
    k_near(market, most)
}

/// Halved for as long as the losses bend.
pub fn automatic_k(firm: &mut Tail, market: &mut Tail) -> usize {
    let mut k = line_days(market);
    while k / 2 >= 4 * LEAST_FOR_SLOPE && Days::new(firm, market, k, Dependence::Auto).bend(firm, market) {
        match k_near(market, k as f64 / 2.0) {
            fewer if fewer < k => k = fewer,
            _ => break,
        }
    }
    k
}

pub fn rows(form: Form, task: Task, firm: &mut Tail, market: &mut Tail, store: Store) -> Fallible<()> {
    let Task { measure, probs, confidence, .. } = task;
    let k = market.sample.exceedances(task.k).count;
    require(k >= LEAST_DAYS, if task.k < LEAST_DAYS { Status::SmallK } else { Status::TiedTail })?;
    let (days, data) = (Days::new(firm, market, k, confidence.dependence), firm.sample.data());
    let cautions = Caution::BentExposure.when(days.bend(firm, market)) | sparse_caution(&days.losses);
    let (lowest, highest) = range(&days.losses);
    let mut lower_tail = days.reflected.as_deref().map(Tail::new);
    let line = |guide: &mut Tail| days.line(guide, 0..k);

    let beyond: Vec<Distress> = AtLevel::each(measure, probs).into_iter().map(Distress).collect();
    let (by_market, of_market) = (line(market)?, draws(form, confidence, market, &beyond)?);
    let shortfalls = AtLevel::each(Measure::Shortfall, &distress_probs(form, task, market)?);
    let guided = |guide: &mut Tail| -> Fallible<_> {
        Ok((line(guide)?, draws(form, confidence, guide, &shortfalls)?))
    };
    // A firm whose own tail is too tied to fit is left to the market.
    let own: Option<(Line, Vec<Drawn>)> = match &mut lower_tail {
        Some(lower_tail) => guided(lower_tail),
        None => guided(firm),
    }
    .ok();

    let (least, most) = range(data);
    let support =
        (if least >= 0.0 { 0.0 } else { f64::NEG_INFINITY }, if most <= 0.0 { 0.0 } else { f64::INFINITY });
    for (level, (&prob, drawn)) in probs.iter().zip(&of_market).enumerate() {
        if shortfalls[level].prob >= market.share(k) {
            store(
                level,
                sample::marginal::row(measure, prob, confidence, firm, market)
                    .unwrap_or_else(Estimate::missing),
            );
            continue;
        }
        if lowest == highest {
            let row = Estimate::point(Ok(lowest), f64::NAN).with_cautions(cautions);
            store(level, if confidence.is_wanted() { row.without_interval(Status::NoVariance) } else { row });
            continue;
        }
        let own = own.as_ref().map(|(line, drawn)| (line, &drawn[level]));
        let guides: Vec<(&Line, &Drawn)> = [(&by_market, drawn)].into_iter().chain(own).collect();
        store(level, pooled_row(&guides, support, confidence).with_cautions(cautions));
    }
    Ok(())
}

/// The posterior draws of `quantities` at the guide's own automatic k.
fn draws(
    form: Form,
    confidence: &Confidence,
    guide: &mut Tail,
    quantities: &[impl Quantity],
) -> Fallible<Vec<Drawn>> {
    let k = form.automatic_k(guide)?;
    recorded::draws(form, confidence, guide, k, quantities)
}

/// The probability that the market exceeds the task's measure, at each level.
fn distress_probs(form: Form, task: Task, market: &mut Tail) -> Fallible<Vec<f64>> {
    if task.measure == Measure::QUANTILE {
        return Ok(task.probs.to_vec());
    }
    let matching = |from| MatchingProb { from, to: Measure::QUANTILE };
    let quantities: Vec<MatchingProb> =
        AtLevel::each(task.measure, task.probs).into_iter().map(matching).collect();
    let (mut probs, k) = (task.probs.to_vec(), form.automatic_k(market)?);
    let confidence = Confidence { interval: Interval::None, ..*task.confidence };
    super::rows(form, &confidence, market, k, &quantities, &mut |level, row| {
        probs[level] = if row.value > 0.0 { row.value } else { probs[level] };
    })?;
    Ok(probs)
}

/// The median and equal tails of the mixture over the `guides`, within the `support`. The first guide is
/// the market, and the last gives the index.
fn pooled_row(guides: &[(&Line, &Drawn)], support: (f64, f64), confidence: &Confidence) -> Estimate {
    let gamma = guides[guides.len() - 1].1.row.gamma;
    if let Some(reason) = guides.iter().find_map(|guide| guide.1.row.defined().err()) {
        return Estimate::point(Err(reason), gamma);
    }
    let mixture =
        LineMixture::new(guides.iter().map(|&(line, drawn)| (line, &drawn.values[..])).collect(), support);
    let cautions = guides.iter().fold(0, |cautions, guide| cautions | guide.1.row.cautions);
    let mut row = Estimate::point(Ok(mixture.quantile(0.5)), gamma).with_cautions(cautions);
    row.inflation = guides[0].1.row.inflation;
    if !confidence.is_wanted() {
        return row;
    }
    let outside = (1.0 - confidence.level) / 2.0;
    let row = row
        .with_interval(row.inflation, |_| Ok((mixture.quantile(outside), mixture.quantile(1.0 - outside))));
    row.with_cautions(Caution::InfiniteMoment.when(row.lower.is_infinite() || row.upper.is_infinite()))
}
