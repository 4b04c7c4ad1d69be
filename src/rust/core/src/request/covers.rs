//! Probabilities and layers from the sample, and by a method that has no posterior.
//!
//! Above the threshold such a method's law is the one that the method's own quantiles trace, and the limits come from the
//! curves that the limits of those quantiles trace. Below it, the law is the sample's.

use super::Request;
use crate::dependence::inflation_of_mean;
use crate::fit::{Losses, Tail};
use crate::interval::limits::{log_normal_limits, share_limits};
use crate::interval::Confidence;
use crate::measure::layer::Cover;
use crate::measure::quantity::Quantity;
use crate::measure::Measure;
use crate::numerics::summary::{mean, variance};
use crate::outcome::{require, Caution, Estimate, Fallible, Status, Store};
use crate::tail_form::TailForm;
use crate::tail_law::curve::Curve;
use crate::tail_law::TailLaw;

/// The step in rarity between the quantiles of a curve, and their number. The last piece goes on without end.
const STEP: f64 = 0.25;
const NODES: usize = 80;
/// The fewest losses in a cover for the sample alone to speak for it.
const LEAST_HITS: usize = 5;
/// A smooth law can miss a lump in real claims. So its interval takes in the sample's own, at a level that leaves out
/// this many times as much: a 95% interval then covers 90% however the law errs, since it errs on one side.
const SAMPLE_ALLOWANCE: f64 = 4.0;

/// The part of a `cover` that lies above the `threshold`, under a `curve` of excesses.
fn part_above(curve: &Curve, cover: Cover, threshold: f64) -> f64 {
    let from = (cover.start() - threshold).max(0.0);
    match cover {
        Cover::Probability { .. } => curve.survival(from).0,
        Cover::Layer { retention, limit } => curve.layer(from, retention + limit - threshold),
    }
}

impl Request {
    /// Stores the row of each of the `covers`, from the `k` largest values.
    pub(super) fn traced_covers(
        &self,
        tail: &mut Tail,
        k: usize,
        covers: &[Cover],
        store: Store,
    ) -> Fallible<()> {
        if self.tail_form() == TailForm::None {
            for (position, &cover) in covers.iter().enumerate() {
                let row = self.sample_cover(tail, cover, f64::INFINITY);
                let few = tail.sample.count_above(cover.start()) < LEAST_HITS;
                store(position, row.with_cautions(Caution::FarLevel.when(few)));
            }
            return Ok(());
        }
        let (threshold, mass) = (tail.sample.threshold(k), tail.share(k));
        let probs: Vec<f64> = (0..NODES).map(|node| mass * (-STEP * node as f64).exp()).collect();
        let rows = Request { measure: Measure::QUANTILE, ..*self }.estimates(tail, &[k], &probs);
        rows[0].defined()?;
        let curve = |part: fn(&Estimate) -> f64| {
            Curve::new(0.0, &probs, rows.iter().map(|row| (part(row) - threshold).max(0.0)))
        };
        let curves = [curve(|row| row.value_or_infinity()), curve(|row| row.lower), curve(|row| row.upper)];
        let status =
            rows.iter().map(|row| row.status).find(|it| ![Status::Ok, Status::Overflow].contains(it));
        let Estimate { gamma, inflation, cautions, .. } = rows[0];
        // The published limits can leave out the error of the threshold, which rules just above it.
        let (least, most) = share_limits(mass, tail.n() as f64 / inflation, self.confidence.level);
        for (position, &cover) in covers.iter().enumerate() {
            let inside = cover.start() < threshold;
            let below = if inside {
                self.sample_cover(tail, cover, threshold)
            } else {
                Estimate::point(Ok(0.0), gamma)
            };
            if inside && cover.payment(threshold) == cover.most() {
                store(position, Estimate { gamma, ..below });
                continue;
            }
            let [value, lower, upper] = [0, 1, 2].map(|which| part_above(&curves[which], cover, threshold));
            let exists = if cover.most().is_infinite() { Measure::Shortfall.exists(gamma) } else { Ok(()) };
            let mut row =
                Estimate::point(exists.map(|()| below.value + value), gamma).with_cautions(cautions);
            if self.confidence.is_wanted() {
                row = row.with_interval(inflation, |_| {
                    status.map_or(Ok(()), Err)?;
                    let (low, high) = if inside { (below.lower, below.upper) } else { (0.0, 0.0) };
                    Ok((low + lower.min(value * least / mass), high + upper.max(value * most / mass)))
                });
            }
            let prob = curves[0].survival(cover.start() - threshold).0;
            store(position, row.with_reach_caution(tail.n(), prob).with_cautions(cover.cautions(&row)));
        }
        Ok(())
    }

    /// The `row` of a fitted law, with limits that reach those of the sample where that can speak.
    pub(super) fn with_sample_limits(
        &self,
        losses: &mut dyn Losses,
        cover: Cover,
        row: Estimate,
    ) -> Estimate {
        let level = 1.0 - SAMPLE_ALLOWANCE * (1.0 - self.confidence.level);
        let Ok(tail) = losses.complete() else { return row };
        let speaks = tail.sample.count_above(cover.start()) >= LEAST_HITS;
        if row.lower.is_nan() || level <= 0.0 || !speaks {
            return row;
        }
        let request = Request { confidence: Confidence { level, ..self.confidence }, ..*self };
        let own = request.sample_cover(tail, cover, f64::INFINITY);
        Estimate { lower: row.lower.min(own.lower), upper: row.upper.max(own.upper), ..row }
    }

    /// The sample's own answer for losses that are cut off at `ceiling`.
    fn sample_cover(&self, tail: &mut Tail, cover: Cover, ceiling: f64) -> Estimate {
        let (data, hits) = (tail.sample.data(), tail.sample.count_above(cover.start()));
        let unit = cover.payment(tail.sample.threshold(0).min(ceiling)).max(f64::MIN_POSITIVE);
        let payments: Vec<f64> = data.iter().map(|&x| cover.payment(x.min(ceiling)) / unit).collect();
        let row = Estimate::point(Ok(unit * mean(&payments)), f64::NAN);
        if !self.confidence.is_wanted() {
            return row;
        }
        let inflation = inflation_of_mean(data, &payments, hits, self.confidence.dependence);
        let (size, conf_level) = (data.len() as f64 / inflation, self.confidence.level);
        row.with_interval(inflation, |value| match cover {
            Cover::Probability { .. } => Ok(share_limits(value, size, conf_level)),
            Cover::Layer { limit, .. } => {
                require(hits > 0, Status::NoVariance)?;
                let relative = variance(&payments) / (size * (value / unit).powi(2));
                log_normal_limits(value, 0.0, relative, conf_level)
                    .map(|(lower, upper)| (lower, upper.min(limit)))
            }
        })
    }
}
