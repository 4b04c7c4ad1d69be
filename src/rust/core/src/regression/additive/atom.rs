//! A least response that many rows have, and the odds of exceeding it.

use super::design::{Basis, Design, Term};
use super::pairs::{explained, Setting};
use super::scoring::{self, odds_scores};
use super::shrinkage::Effect;
use crate::laws::chi_squared_survival;
use crate::numerics::vector::range;
use crate::outcome::Fallible;
use crate::stored::stored;

stored! {
    pub struct Atom {
        pub value: f64,
        /// The least response above it.
        pub next: f64,
        pub basis: Basis,
        pub odds: Effect,
    }
}

impl Setting<'_> {
    /// The atom of the `response`, the notable pairs that its odds lack, and the p-value of a test that the odds do not
    /// depend on the weights.
    pub fn atom(&self, response: &[f64]) -> Fallible<(Atom, Vec<Term>, f64)> {
        let value = range(response).0;
        let next = response.iter().copied().filter(|&it| it > value).fold(f64::INFINITY, f64::min);
        let above: Vec<f64> = response.iter().map(|&it| f64::from(it > value)).collect();
        let fit = |design: &Design, _| {
            // No pooled sample absorbs the error of the mean odds.
            let odds = Effect { unit: 0.0, ..scoring::log_odds(design, self.rows, &above)? };
            let scores = vec![odds_scores(&above, &design.times(&odds.coefficients)).values];
            Ok((Atom { value, next, basis: design.basis.clone(), odds }, scores))
        };
        let ((atom, scores), missed) = self.with_pairs(fit, |found| found.1.clone())?;
        let logarithms = self.rows.weights.iter().map(|weight| weight.ln()).collect();
        Ok((atom, missed, chi_squared_survival(explained([logarithms].into_iter(), &scores).0[0], 1.0)))
    }
}
