//! A quantity that the package does not know gets its estimate and interval from the one mechanism.

use super::*;
use crate::dependence::Dependence;
use crate::measure::quantities::Endpoint;
use crate::measure::quantity::Place;
use crate::measure::Moment;
use crate::method::Settings;
use crate::outcome::Caution;
use crate::random::Seed;
use crate::tail_law::body::Body;
use crate::tail_law::TailLaw;
use crate::testing::{assert_close, gp_draws};

struct Drift(bool);

impl Settings for Drift {
    fn text(&self, _: &str) -> Option<&str> {
        None
    }

    fn number(&self, _: &str) -> Option<f64> {
        None
    }

    fn flag(&self, name: &str) -> Option<bool> {
        (name == "drift").then_some(self.0)
    }
}

fn request(name: &str, drift: bool) -> Request {
    let (interval, dependence) = (Interval::Posterior, Dependence::None);
    Request {
        measure: Measure::QUANTILE,
        method: Method::new(name, &Drift(drift)).unwrap(),
        confidence: Confidence { interval, level: 0.95, dependence, replicates: 0, seed: Seed(0) },
    }
}

/// E (X − loss)₊^order, for an order of 0 or 1. It is used above the threshold only.
struct Beyond {
    loss: f64,
    order: f64,
}

impl Quantity for Beyond {
    fn moment(&self) -> Moment {
        Moment(self.order)
    }

    fn place(&self) -> Place {
        Place::Loss(self.loss)
    }

    fn of_law(&self, body: &mut Body, law: &impl TailLaw, _: f64) -> f64 {
        let (stop_loss, survival) = body.stop_loss(law, self.loss);
        if self.order == 0.0 {
            survival
        } else {
            stop_loss
        }
    }

    fn body_spread(&self, _: &mut Body, _: f64) -> f64 {
        0.0
    }
}

#[test]
fn the_posterior_of_a_probability_inverts_that_of_the_quantile() {
    let data = gp_draws(2000, 0.2, 3);
    for drift in [false, true] {
        let request = request("splice", drift);
        let quantile = request.tail_rows(&mut Tail::new(&data), None, &[1e-3])[0].1;
        let losses = [quantile.value, quantile.upper, 1e4].map(|loss| Beyond { loss, order: 0.0 });
        let rows: Vec<Estimate> =
            request.quantity_rows(&mut Tail::new(&data), None, &losses).iter().map(|row| row.1).collect();
        assert_close(rows[0].value, 1e-3, 0.01);
        assert_close(rows[1].upper, 1e-3, 0.01);
        assert!((rows[0].gamma - quantile.gamma).abs() < 0.01);
        assert_eq!([rows[0].cautions, rows[2].cautions], [0, Caution::FarLevel.when(true)]);
    }
}

#[test]
fn each_quantity_is_judged_by_its_own_moment() {
    let data = gp_draws(4000, 2.5, 4);
    let quantities = [0.0, 1.0, 1.0, 0.0].map(|order| Beyond { loss: 1e5, order });
    let rows = request("splice", false).quantity_rows(&mut Tail::new(&data), Some(&[300, 400]), &quantities);
    let statuses: Vec<Status> = rows.iter().map(|row| row.1.status).collect();
    assert_eq!(statuses, [&[Status::Ok; 2][..], &[Status::NoMean; 4], &[Status::Ok; 2]].concat());
    assert_eq!((rows[1].0, rows[1].1.value), (400, rows[7].1.value));
}

#[test]
fn the_interval_of_an_endpoint_holds_the_true_one() {
    let row =
        request("splice", false).quantity_rows(&mut Tail::new(&gp_draws(3000, -0.5, 5)), None, &[Endpoint])
            [0]
        .1;
    assert!(row.lower < 2.0 && 2.0 < row.upper && row.upper < 2.5, "{row:?}");
}

#[test]
fn a_method_without_a_posterior_has_no_answer() {
    let rows =
        request("sample", false).quantity_rows(&mut Tail::new(&gp_draws(100, 0.0, 6)), None, &[Endpoint]);
    assert_eq!(rows[0].1.status, Status::NotAvailable);
}
