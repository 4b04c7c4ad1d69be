//! The risk of a portfolio, and each asset's Euler contribution to it.
//!
//! Each asset's weighted loss is fitted as a line in the portfolio's, on the portfolio's worst days. The slopes add
//! up to 1 and the lines to the identity, so contributions add up exactly. Read at the portfolio's quantile or
//! shortfall, a line gives the asset's mean loss at, or beyond, that quantile. The contribution to an expectile e is
//! E(W X)/E(W), with W = τ beyond e and 1 − τ elsewhere: a mixture of the line beyond e and the asset's mean.

use crate::dependence::Blocks;
use crate::fit::Tail;
use crate::interval::line::{critical_value, Line};
use crate::measure::at_level::AtLevel;
use crate::measure::marginal::worst_days;
use crate::measure::quantities::MatchingProb;
use crate::measure::Measure;
use crate::numerics::special::normal_critical_value;
use crate::numerics::summary::{mean, variance};
use crate::outcome::{Caution, Estimate, Fallible};
use crate::request::{Level, Request, Row};
use crate::runtime::checkpoint;
use crate::splice::{self, line_days, Form};
use crate::tail_form::TailForm;

/// With so many assets, some lines bend by three standard errors by chance. This many is rare among hundreds.
const BEND: f64 = 4.0;

/// The rows of each of the `assets` and then of the portfolio. Each has a row for each level, and then each k.
pub fn rows(
    request: &Request,
    assets: &[&[f64]],
    weights: &[f64],
    ks: Option<&[usize]>,
    levels: &[Level],
) -> Vec<Row> {
    let mut losses = vec![0.0; assets[0].len()];
    for (asset, weight) in assets.iter().zip(weights) {
        losses.iter_mut().zip(*asset).for_each(|(total, loss)| *total += weight * loss);
    }
    let totals = request.series_rows(&losses, ks, levels);
    let width = totals.len() / levels.len();
    let of_cell = |(cell, &(_, total)): (usize, &Row)| {
        let Level { prob, lower } = levels[cell / width];
        let sign = if lower { -1.0 } else { 1.0 };
        let signed: Vec<f64> = losses.iter().map(|loss| sign * loss).collect();
        let split = Split::new(request, &mut Tail::new(&signed), prob, total.transformed(0.0, sign));
        let of_asset = |(asset, weight): (&&[f64], &f64)| {
            checkpoint();
            let row = split
                .as_ref()
                .map_err(|&reason| reason)
                .and_then(|split| split.contribution(request, asset, sign * weight));
            row.map_or_else(Estimate::missing, |row| row.transformed(0.0, sign))
        };
        // The lines add up, so if one bends the others do.
        let rows: Vec<Estimate> = assets.iter().zip(weights).map(of_asset).collect();
        let cautions = rows.iter().fold(0, |cautions, row| cautions | row.cautions);
        rows.into_iter().map(|row| row.with_cautions(cautions)).collect::<Vec<Estimate>>()
    };
    let parts: Vec<Vec<Estimate>> = totals.iter().enumerate().map(of_cell).collect();
    let of_asset =
        |asset: usize| totals.iter().zip(&parts).map(move |(total, parts)| (total.0, parts[asset]));
    (0..assets.len()).flat_map(of_asset).chain(totals.iter().copied()).collect()
}

/// What the contributions to one row of the portfolio share.
struct Split {
    total: Estimate,
    days: Vec<usize>,
    /// The portfolio's losses on those days, and the next largest.
    losses: Vec<f64>,
    threshold: f64,
    /// The share of a contribution that comes from its line, and where that is read.
    share: f64,
    point: f64,
}

impl Split {
    fn new(request: &Request, tail: &mut Tail, prob: f64, total: Estimate) -> Fallible<Self> {
        let value = total.defined()?;
        let (beyond, share) = match request.measure {
            Measure::Shortfall => (prob, 1.0),
            // A quantile needs days on both sides of it.
            Measure::Lp(1.0) => (2.0 * prob, 1.0),
            _ => {
                let beyond = exceedance_prob(request, tail, prob)?;
                let pull = (1.0 - 2.0 * prob) * beyond;
                (beyond, pull / (pull + prob))
            }
        };
        let count = line_days(tail).max((beyond * tail.n() as f64).ceil() as usize).min(tail.n() - 1);
        let point = if share > 0.0 { (value - (1.0 - share) * tail.sample.mean()) / share } else { value };
        let threshold = tail.sample.threshold(count);
        Ok(Split {
            total,
            days: worst_days(tail, count),
            losses: tail.sample.largest(count).to_vec(),
            threshold,
            share,
            point,
        })
    }

    fn contribution(&self, request: &Request, asset: &[f64], weight: f64) -> Fallible<Estimate> {
        let (n, count) = (asset.len(), self.days.len());
        let own: Vec<f64> = self.days.iter().map(|&day| weight * asset[day]).collect();
        let block = Blocks::jackknife_length(request.confidence.dependence, n);
        let line = |from: usize, to: usize| {
            Line::new(&self.losses[from..to], self.threshold, &own[from..to], &self.days[from..to], block, n)
        };
        let whole = line(0, count)?;
        let (height, error) = whole.at(self.point);
        let bent = line(0, count / 4).and_then(|worst| Ok(worst.slope_contrast(&line(count / 4, count)?)));
        let value = self.share * height + (1.0 - self.share) * weight * mean(asset);
        let row = Estimate { value, lower: f64::NAN, upper: f64::NAN, ..self.total }.with_cautions(
            Caution::BentContribution.when(
                count >= 40 && bent.is_ok_and(|score| score.abs() > BEND) && error > 1e-9 * height.abs(),
            ),
        );
        if self.total.lower.is_nan() {
            return Ok(row);
        }
        let conf_level = request.confidence.level;
        let of_mean = (1.0 - self.share)
            * weight
            * normal_critical_value(conf_level)
            * (variance(asset) / n as f64).sqrt();
        let own_margin = (self.share * critical_value(conf_level) * error).hypot(of_mean);
        let [below, above] = [self.total.lower, self.total.upper].map(|limit| {
            if whole.slope == 0.0 {
                0.0
            } else {
                whole.slope * (limit - self.total.value)
            }
        });
        Ok(Estimate {
            lower: value - own_margin.hypot(below.min(above)),
            upper: value + own_margin.hypot(below.max(above)),
            ..row
        })
    }
}

/// The probability of exceeding the expectile at level 1 − `prob`, under the default method's law. It has
/// the prior of the `request`, if that states one.
fn exceedance_prob(request: &Request, tail: &mut Tail, prob: f64) -> Fallible<f64> {
    let form = match request.tail_form() {
        TailForm::Posterior(Form { prior, .. }) => Form { prior, ..Form::DEFAULT },
        _ => Form::DEFAULT,
    };
    let quantity = MatchingProb { from: AtLevel::new(Measure::EXPECTILE, prob), to: Measure::QUANTILE };
    let (k, mut found) = (form.automatic_k(tail)?, Ok(prob));
    splice::rows(form, &request.without_interval().confidence, tail, k, &[quantity], &mut |_, row| {
        found = row.defined()
    })?;
    found
}
