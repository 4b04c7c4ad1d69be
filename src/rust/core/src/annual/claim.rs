//! The law of one claim, as a year's total needs it.

use crate::measure::at_level::AtLevel;
use crate::measure::layer::rounded_layer;
use crate::measure::quantity::Quantity;
use crate::numerics::quadrature::COARSE;
use crate::tail_law::body::Body;
use crate::tail_law::{Distance, TailLaw};
use std::cell::RefCell;

/// A claim within this share of an amount is taken to reach it.
const REACHES: f64 = 1e-7;
/// The same as a share of a grid's step.
const BELOW_POINT: f64 = 1e-4;

/// A spliced law of amounts of 0 or more. It hides the kind of tail, so that the sums over claims are compiled once.
pub trait Claim {
    /// ∫ P(X > x) dx between two amounts, for values that are rounded as the data are.
    fn layer(&self, from: f64, to: f64) -> f64;

    /// The same without the rounding, which is quicker.
    fn unrounded_layer(&self, from: f64, to: f64) -> f64;

    /// P(X > `amount`)
    fn survival(&self, amount: f64) -> f64;

    /// The value of a measure, with `noise` in its body.
    fn measure(&self, at: AtLevel, noise: f64) -> f64;

    /// An `amount`, rounded as the data are.
    fn recorded(&self, amount: f64) -> f64;

    /// The threshold, and the law above it.
    fn tail(&self) -> (f64, &dyn TailLaw);

    /// P(X ≥ `amount`)
    fn reaching(&self, amount: f64) -> f64;

    /// E((X − `point`)₊/`unit`)^`power` over the claims above the threshold.
    fn moment_above(&self, point: f64, unit: f64, power: f64) -> f64 {
        let (threshold, law) = self.tail();
        law.sides(Distance { gap: (point - threshold) / unit, unit, power }, &COARSE).0
    }
}

pub struct Spliced<'b, 's, 'a, L> {
    body: RefCell<&'b mut Body<'s, 'a>>,
    law: &'b L,
}

impl<'b, 's, 'a, L> Spliced<'b, 's, 'a, L> {
    pub fn new(body: &'b mut Body<'s, 'a>, law: &'b L) -> Self {
        Spliced { body: RefCell::new(body), law }
    }
}

impl<L: TailLaw> Claim for Spliced<'_, '_, '_, L> {
    fn layer(&self, from: f64, to: f64) -> f64 {
        rounded_layer(&mut self.body.borrow_mut(), self.law, from, to)
    }

    fn unrounded_layer(&self, from: f64, to: f64) -> f64 {
        self.body.borrow_mut().layer(self.law, from, to)
    }

    fn survival(&self, amount: f64) -> f64 {
        self.body.borrow_mut().survival(self.law, amount)
    }

    fn reaching(&self, amount: f64) -> f64 {
        // A grid takes an amount that is just below one of its points for that point.
        let step = self.body.borrow().grid.filter(|grid| grid.holds(amount)).map(|grid| grid.step);
        match amount {
            f64::INFINITY => 0.0,
            _ if amount <= 0.0 => 1.0,
            _ => self.survival(amount - step.map_or(REACHES * amount, |it| BELOW_POINT * it)),
        }
    }

    fn measure(&self, at: AtLevel, noise: f64) -> f64 {
        at.of_law(&mut self.body.borrow_mut(), self.law, noise)
    }

    fn recorded(&self, amount: f64) -> f64 {
        let body = self.body.borrow();
        body.grid.filter(|_| amount > body.threshold).map_or(amount, |grid| grid.round(amount))
    }

    fn tail(&self) -> (f64, &dyn TailLaw) {
        (self.body.borrow().threshold, self.law)
    }
}
