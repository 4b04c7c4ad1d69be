//! One account of how the residuals' tail changes with the covariates.
//!
//! Above a threshold, the covariates change the odds of exceeding it, the scale of the excess, and its index. The first
//! maps the probabilities of a pooled law, and the other two map its values. Both maps rise, so each case has a law.
//! The residuals, mapped back, are a sample from the pooled law, which any method can fit.

use super::design::{Design, Entry};
use super::rows::Rows;
use super::scoring::{self, chance, rescaled, scale_scores, working_law, Predictor, Scores};
use super::shrinkage::Effect;
use crate::numerics::linear::Orthonormal;
use crate::numerics::sort::ranks;
use crate::numerics::special::{box_cox, inverse_box_cox};
use crate::numerics::vector::dot;
use crate::outcome::Fallible;
use crate::stored::stored;

stored! {
    pub struct Reading {
        threshold: f64,
        /// The share of the pooled law above the threshold.
        share: f64,
        /// The scale and the index of the generalized Pareto law whose index the map of the values changes.
        scale: f64,
        index: f64,
        /// The logarithm of the odds, that of the excesses' scale, and the change in their index.
        pub effects: Vec<Effect>,
        pub pooled: Vec<f64>,
    }
}

/// How the law of one case comes from the pooled law.
#[derive(Clone, Copy)]
pub struct Change {
    /// The share of the case's law above the threshold.
    share: f64,
    /// The factor of its excesses, and their index.
    factor: f64,
    index: f64,
}

impl Reading {
    /// The reading in which the `residuals` have one law.
    pub fn plain(residuals: &[f64]) -> Self {
        let effects = vec![Effect::default(); 3];
        Reading {
            threshold: f64::MAX,
            share: 0.5,
            scale: 1.0,
            index: 0.0,
            effects,
            pooled: residuals.to_vec(),
        }
    }

    /// The reading above a `threshold` of the `residuals` at the `rows`, which have the `whole` design.
    pub fn new(
        whole: &Design,
        covariates: &[Vec<f64>],
        rows: &Rows,
        residuals: &[f64],
        threshold: f64,
        with_index: bool,
    ) -> Fallible<Self> {
        let above: Vec<f64> = residuals.iter().map(|&it| f64::from(it > threshold)).collect();
        let odds = scoring::log_odds(whole, rows, &above)?;
        let excesses: Vec<f64> = residuals.iter().map(|it| it - threshold).filter(|&it| it > 0.0).collect();
        let rows = &rows.subset(|at| residuals[at] > threshold);
        let design = &Design::new(whole.basis.clone(), covariates, rows).with_priors(whole.priors);
        let flat = || Predictor::new(design, rows, vec![0.0; excesses.len()]);
        // Only differences between the rows count, since the pooled law has a scale and an index of its own.
        let centred = |found: Predictor| Ok(found.effect()?.transformed(-rows.mean(&found.values), 1.0));
        let scale = centred(flat().settle(|logarithms| {
            let sizes = rescaled(&excesses, logarithms);
            scale_scores(rows, &sizes, working_law(&sizes))
        })?)?;
        let sizes = rescaled(&excesses, &design.times(&scale.coefficients));
        let (law, mut index) = (working_law(&sizes), Effect::default());
        if with_index {
            let mut found = flat();
            found.step(index_scores(&sizes, law.gamma))?;
            index = centred(found)?;
        }
        let mut reading = Reading {
            threshold,
            share: excesses.len() as f64 / residuals.len() as f64,
            scale: law.scale,
            index: law.gamma,
            effects: vec![odds, scale, index],
            pooled: Vec::new(),
        };
        let pooled = |(row, &residual): (&[Entry], &f64)| {
            let Change { factor, index, .. } = reading.change(reading.at(row, Effect::at));
            reading.mapped(residual, |it| box_cox(inverse_box_cox(it / factor, index), reading.index))
        };
        reading.pooled = whole.rows().zip(residuals).map(pooled).collect();
        Ok(reading)
    }

    /// What `read` makes of each effect at a `row`.
    pub fn at(&self, row: &[Entry], read: fn(&Effect, &[Entry]) -> f64) -> [f64; 3] {
        std::array::from_fn(|effect| read(&self.effects[effect], row))
    }

    /// The change that the `effects` make. The scale times one plus the index does not depend on the third, which makes
    /// the errors of those two independent (Chavez-Demoulin and Davison 2005). The index never falls below zero, so no
    /// law gains an endpoint.
    pub fn change(&self, [odds, scale, index]: [f64; 3]) -> Change {
        let index = (self.index + index).max(0.0);
        Change { share: chance(odds), factor: scale.exp() * (1.0 + self.index) / (1.0 + index), index }
    }

    /// The tail probability in the pooled law that stands for `prob`.
    pub fn pooled_prob(&self, Change { share, .. }: Change, prob: f64) -> f64 {
        if prob <= share {
            prob * self.share / share
        } else {
            1.0 - (1.0 - prob) * (1.0 - self.share) / (1.0 - share)
        }
    }

    /// The residual that a `value` of the pooled law stands for.
    pub fn residual(&self, Change { factor, index, .. }: Change, value: f64) -> f64 {
        let bent =
            |it: f64| if index == self.index { it } else { box_cox(inverse_box_cox(it, self.index), index) };
        self.mapped(value, |excess| factor * bent(excess))
    }

    fn mapped(&self, value: f64, map: impl Fn(f64) -> f64) -> f64 {
        if value > self.threshold {
            self.threshold + self.scale * map((value - self.threshold) / self.scale)
        } else {
            value
        }
    }
}

/// The scores of a generalized Pareto `index`, beside those of its scale. They come from the ranks of the `sizes`, so
/// no one of those can rule them.
fn index_scores(sizes: &[f64], index: f64) -> Scores {
    let rarities: Vec<f64> = ranks(sizes).iter().map(|rank| -(-rank).ln_1p()).collect();
    let of_scale = rarities.iter().map(|&rarity| box_cox(rarity, -index)).collect();
    let mut values: Vec<f64> = rarities.iter().map(|rarity| rarity / index).collect();
    Orthonormal::new([vec![1.0; sizes.len()], of_scale]).remove_from(&mut values);
    Scores {
        slope: dot(&values, &values) / sizes.len() as f64,
        values,
        levers: None,
        reach: f64::INFINITY,
        sizes: None,
    }
}
