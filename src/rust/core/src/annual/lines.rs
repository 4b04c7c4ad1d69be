//! The total of independent lines that each have a fit of their own.
//!
//! Each line is first held at the law that its estimated quantiles trace. Then one line at a time is let free, which
//! shows what its fit adds to the total's estimate and to its error. Those errors are nearly independent.

use super::claim::Spliced;
use super::count::{Count, Rate};
use super::cover::Part;
use super::line::Line;
use super::total::Total;
use super::Annual;
use crate::conditional::nodes;
use crate::measure::at_level::AtLevel;
use crate::measure::quantity::Quantity;
use crate::measure::Measure;
use crate::outcome::{Caution, Estimate, Status};
use crate::request::Row;
use crate::sample::{Exceedances, Sample};
use crate::tail_law::body::Body;
use crate::tail_law::curve::Curve;

/// The rarity past the median up to which a line's quantiles are traced in short steps.
const REACH: f64 = 16.0;
/// A line that is held has an index of at most this share of that at which the measure is infinite. Whether it is, the
/// line says when it is free.
const HEAVIEST: f64 = 0.95;

/// The correlation of the errors of two lines. Their data are independent, but the prior pulls like tails the same way.
/// Without it, the interval of six log-normal lines covers 83% of the time.
const SHARED_ERROR: f64 = 0.2;

/// A line with one law of claims.
pub struct Known {
    law: Curve,
    count: Count,
}

/// What a line is asked for, with one row for each.
pub enum Ask<'a> {
    Quantiles(&'a [AtLevel]),
    Years(&'a [Annual<'a>]),
}

/// What `work` makes of the `known` lines, with this `part` of each.
pub fn with_lines<T>(known: &[&Known], part: &Part, work: &mut dyn FnMut(&[Line]) -> T) -> T {
    // The body is one atom at 0.
    let mut samples: Vec<Sample> = known.iter().map(|_| Sample::new(&[0.0, 1.0])).collect();
    let mut bodies: Vec<Body> =
        samples.iter_mut().map(|it| Body::new(it, Exceedances { count: 1, threshold: 0.0 })).collect();
    let claims: Vec<_> = bodies.iter_mut().zip(known).map(|(body, it)| Spliced::new(body, &it.law)).collect();
    work(
        &claims
            .iter()
            .zip(known)
            .map(|(claim, it)| Line { claim, count: it.count, part })
            .collect::<Vec<_>>(),
    )
}

/// The `measure` of the total at each of the tail probabilities `probs`. The lines have these `rates`, and `ask` puts a
/// question to the one at a position.
pub fn total_rows<E>(
    measure: Measure,
    probs: &[f64],
    part: &Part,
    rates: &[Rate],
    ask: impl Fn(usize, Ask) -> Result<Vec<Row>, E>,
) -> Result<Vec<Row>, E> {
    let (nodes, mut known) = (nodes(REACH), Vec::new());
    for (position, rate) in rates.iter().enumerate() {
        let rows = ask(position, Ask::Quantiles(&AtLevel::each(Measure::QUANTILE, &nodes)))?;
        if let Err(reason) = rows[0].1.defined() {
            return Ok(vec![(0, Estimate::missing(reason)); probs.len()]);
        }
        let heaviest = HEAVIEST / Annual::new(measure, 0.0, *rate, part).moment().0;
        let law = Curve::new(0.0, &nodes, rows.iter().map(|row| row.1.value_or_infinity().max(0.0)));
        known.push(Known { law: law.no_heavier(heaviest), count: rate.count });
    }
    let (all, mut free): (Vec<&Known>, _) = (known.iter().collect(), Vec::new());
    for (position, &rate) in rates.iter().enumerate() {
        let others = &[&all[..position], &all[position + 1..]].concat();
        let years: Vec<Annual> =
            probs.iter().map(|&prob| Annual { measure, prob, rate, part, others }).collect();
        free.push(ask(position, Ask::Years(&years))?);
    }
    let row = |(at, &prob): (usize, &f64)| {
        let held = with_lines(&all, part, &mut |lines| Total { measure, prob, lines }.exact());
        (0, combined(held, part.most() * rates.len() as f64, free.iter().map(|rows| rows[at].1)))
    };
    Ok(probs.iter().enumerate().map(row).collect())
}

/// The total's row, from its value when all lines are `held` and its `rows` when each is free. It has a `most`.
fn combined(held: f64, most: f64, rows: impl Iterator<Item = Estimate> + Clone) -> Estimate {
    let margin = |side: fn(Estimate) -> f64| {
        let (apart, together) =
            (rows.clone().map(side).fold(0.0, f64::hypot), rows.clone().map(side).sum::<f64>());
        ((1.0 - SHARED_ERROR).sqrt() * apart).hypot(SHARED_ERROR.sqrt() * together)
    };
    let (down, up) = (margin(|row| row.value - row.lower), margin(|row| row.upper - row.value));
    let mut total = Estimate::point(Ok(held), f64::NAN);
    for row in rows {
        total = Estimate {
            value: total.value + row.value - held,
            gamma: total.gamma.max(row.gamma),
            inflation: total.inflation.max(row.inflation),
            status: if total.status == Status::Ok || row.value.is_nan() { row.status } else { total.status },
            ..total.with_cautions(row.cautions)
        };
    }
    let [value, lower, upper] = [0.0, -down, up].map(|shift| (total.value + shift).clamp(0.0, most));
    Estimate { value, lower, upper, ..total }.with_cautions(Caution::InfiniteMoment.when(upper.is_infinite()))
}
