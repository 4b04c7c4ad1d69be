//! The posterior draws behind a row, for a method that computes more from them.

use super::{rows, Form};
use crate::fit::Tail;
use crate::interval::{Confidence, Interval};
use crate::measure::quantity::{Laws, Place, Quantity};
use crate::measure::Moment;
use crate::outcome::{Estimate, Fallible, Status};
use crate::tail_law::body::Body;
use crate::tail_law::TailLaw;
use std::cell::RefCell;

pub struct Drawn {
    pub row: Estimate,
    /// The values in increasing order, with weights that sum to 1, if the row is defined.
    pub values: Vec<(f64, f64)>,
}

/// A quantity that keeps the values from which its limits are read.
struct Recorded<'a, Q> {
    quantity: &'a Q,
    values: RefCell<Vec<(f64, f64)>>,
}

impl<Q: Quantity> Quantity for Recorded<'_, Q> {
    fn moment(&self) -> Moment {
        self.quantity.moment()
    }

    fn place(&self) -> Place {
        self.quantity.place()
    }

    fn of_law(&self, body: &mut Body, law: &impl TailLaw, noise: f64) -> f64 {
        self.quantity.of_law(body, law, noise)
    }

    fn body_spread(&self, body: &mut Body, estimate: f64) -> f64 {
        self.quantity.body_spread(body, estimate)
    }

    fn quantiles<const N: usize>(
        &self,
        laws: Laws<impl TailLaw>,
        body: &mut Body,
        levels: [f64; N],
        estimate: Option<f64>,
    ) -> [f64; N] {
        let values = laws.values(self.quantity, body, estimate);
        let quantiles = levels.map(|level| (laws.rule)(&values, level));
        self.values.replace(values);
        quantiles
    }
}

/// The row and the draws of each of the `quantities`, from the `k` largest values.
pub fn draws<Q: Quantity>(
    form: Form,
    confidence: &Confidence,
    tail: &mut Tail,
    k: usize,
    quantities: &[Q],
) -> Fallible<Vec<Drawn>> {
    let recorded: Vec<Recorded<Q>> =
        quantities.iter().map(|quantity| Recorded { quantity, values: RefCell::default() }).collect();
    let mut found = vec![Estimate::missing(Status::NotAvailable); quantities.len()];
    let confidence = Confidence { interval: Interval::Posterior, ..*confidence };
    rows(form, &confidence, tail, k, &recorded, &mut |position, row| found[position] = row)?;
    Ok(found
        .into_iter()
        .zip(recorded)
        .map(|(row, it)| Drawn { row, values: it.values.into_inner() })
        .collect())
}
