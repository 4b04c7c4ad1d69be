//! The excesses as counts between a few order statistics, and their likelihood.
//!
//! The ranks of the edges fall by √2 from the threshold to the fourth largest value, and every other
//! one is a knot. The three largest values are edges too. The likelihood is the joint density of
//! these order statistics, so its cost does not grow with k. An edge that
//! falls among rounded values moves to the boundary of their cell, where the counts are exact.

use super::exposure::Exposure;
use super::threshold::LEAST_EXCEEDANCES;
use super::ties::tie_group;
use crate::numerics::vector::{exp, lanes, ln, relative_exp, relative_ln};
use crate::outcome::{require, Fallible, Status};
use crate::sample::LEAST_CELL;

/// The rank of the last knot below the maximum. A slope needs a few values to mean anything.
const LAST_RANK: usize = 4;
/// The most segments. Beyond two million exceedances they grow longer instead.
pub const MOST_SEGMENTS: usize = 20;

/// The last knot lies this share of its segment past the maximum. Otherwise the likelihood of a pair
/// of equal maxima would be unbounded, under a law that ends on them.
const OVERHANG: f64 = 0.01;

/// The least rarity that a segment of censored claims spans: half of what one of plain values does. Below a policy
/// limit the complete claims run out while the law has hardly moved on.
const LEAST_SPAN: f64 = 0.5 * std::f64::consts::LN_2;

/// A point at which the number of larger values is known.
#[derive(Clone, Copy)]
struct Edge {
    excess: f64,
    beyond: usize,
    /// Whether an observation lies exactly on it.
    observed: bool,
}

/// The stretch between two edges.
#[derive(Clone, Copy, Debug)]
pub struct Bin {
    pub segment: usize,
    /// Where in its segment it ends, from 0 to 1.
    pub end: f64,
    /// Whether it is the last of its segment.
    pub closes: bool,
    pub width: f64,
    /// The number of values strictly inside.
    pub inside: f64,
    /// 1 if a value lies exactly at its end, and otherwise 0.
    pub observed: f64,
    /// The number of values at its end or beyond. A claim that is at risk across a part of it counts by that part.
    pub survivors: f64,
    /// The number of complete values beyond its end.
    pub beyond: usize,
}

/// What the scales at its two ends make of a bin, in each of `N` lanes.
pub struct Passage<const N: usize> {
    /// ln a at its end.
    pub log_high: [f64; N],
    /// The mean of 1/a over it.
    pub rate: [f64; N],
    /// The cumulative hazard h across it.
    pub hazard: [f64; N],
    /// e⁻ʰ
    pub survival: [f64; N],
    /// (1 − e⁻ʰ)/h
    pub mean_survival: [f64; N],
    pub log_likelihood: [f64; N],
}

impl<const N: usize> Passage<N> {
    /// The log-likelihood is c ln(1 − e⁻ʰ) − r h, for c values inside and r survivors, less ln a at
    /// an observed end. The constant c ln width is left out, so that the width may be 0.
    #[inline(always)]
    pub fn new<'a>(
        bin: impl Fn(usize) -> &'a Bin,
        low: &[f64; N],
        log_low: &[f64; N],
        high: &[f64; N],
    ) -> Self {
        let inverse: [f64; N] = lanes!(|l| 1.0 / low[l]);
        let ratio: [f64; N] = lanes!(|l| high[l] * inverse[l]);
        let log_ratio: [f64; N] = lanes!(|l| ln(ratio[l]));
        let log_high: [f64; N] = lanes!(|l| log_low[l] + log_ratio[l]);
        let rate: [f64; N] = lanes!(|l| relative_ln(ratio[l], log_ratio[l]) * inverse[l]);
        let hazard: [f64; N] = lanes!(|l| bin(l).width * rate[l]);
        let survival: [f64; N] = lanes!(|l| exp(-hazard[l]));
        let mean_survival: [f64; N] = lanes!(|l| relative_exp(-hazard[l], survival[l]));
        let exposure: [f64; N] = lanes!(|l| bin(l).survivors * hazard[l] + bin(l).observed * log_high[l]);
        let log_likelihood = lanes!(|l| bin(l).inside * ln(rate[l] * mean_survival[l]) - exposure[l]);
        Passage { log_high, rate, hazard, survival, mean_survival, log_likelihood }
    }
}

impl Bin {
    /// The scale at its end, from those at the knots of its segment.
    #[inline(always)]
    pub fn end_scale(&self, low: f64, high: f64) -> f64 {
        (1.0 - self.end) * low + self.end * high
    }
}

/// The binned tail. Lengths are in `unit`s.
pub struct Bins {
    pub bins: Vec<Bin>,
    /// The excess at each knot, from 0 at the threshold to the maximum.
    pub knots: Vec<f64>,
    /// The rarity s = −ln P(X > x) that the rank of each knot suggests.
    pub rarities: Vec<f64>,
    pub unit: f64,
    /// Whether the law ends in an atom at the last knot.
    pub capped: bool,
}

impl Bins {
    /// From the decreasing `excesses` of a sample of size `n`, of which the largest may be `capped`.
    pub fn new(excesses: &[f64], capped: bool, n: usize) -> Fallible<Self> {
        let rarity = |edge: &Edge| (n as f64 / (edge.beyond as f64 + 0.5)).ln();
        Ok(Bins::between(&edges(excesses, capped)?, excesses.len(), capped, rarity, |_, _| 0.0))
    }

    /// The same for the complete `excesses` among censored and truncated claims.
    pub fn exposed(excesses: &[f64], capped: bool, exposure: &Exposure) -> Fallible<Self> {
        let outlasting = exposure.censored_from(excesses[0]);
        let mut edges = edges(excesses, capped)?;
        // The largest censored values, at ranks that halve, carry the last segment on.
        for rank in (0..usize::BITS).rev().map(|power| 1 << power).filter(|&rank| rank <= outlasting.len()) {
            let (last, excess) = (edges.len() - 1, outlasting[rank - 1]);
            if excess > edges[last].0.excess {
                edges[last].1 = false;
                edges.push((Edge { excess, beyond: 0, observed: false }, true));
            }
        }
        let (last, mut reached) = (edges.len() - 1, exposure.rarity(0.0));
        let end = exposure.rarity(edges[last].0.excess);
        for (edge, knot) in edges[..last].iter_mut().filter(|edge| edge.1) {
            let rarity = exposure.rarity(edge.excess);
            *knot = (rarity - reached).min(end - rarity) >= LEAST_SPAN;
            reached = if *knot { rarity } else { reached };
        }
        let rarity = |edge: &Edge| exposure.rarity(edge.excess);
        Ok(Bins::between(&edges, excesses.len(), capped, rarity, |from, to| exposure.extra(from, to)))
    }

    /// From the `edges` of `count` complete values, with the `extra` ones that are at risk between two excesses.
    fn between(
        edges: &[(Edge, bool)],
        count: usize,
        capped: bool,
        rarity: impl Fn(&Edge) -> f64,
        extra: impl Fn(f64, f64) -> f64,
    ) -> Self {
        let unit = edges.iter().find(|edge| edge.1).map_or(f64::NAN, |edge| edge.0.excess);
        let mut last = Edge { excess: 0.0, beyond: count, observed: false };
        let mut binned =
            Bins { bins: Vec::new(), knots: vec![0.0], rarities: vec![rarity(&last)], unit, capped };
        for segment in edges.split_inclusive(|edge| edge.1) {
            let (start, end) = (last.excess, segment[segment.len() - 1].0);
            for &(edge, closes) in segment {
                let survivors = edge.beyond + usize::from(edge.observed);
                binned.bins.push(Bin {
                    segment: binned.knots.len() - 1,
                    end: (edge.excess - start) / (end.excess - start),
                    closes,
                    width: (edge.excess - last.excess) / unit,
                    inside: (last.beyond - survivors) as f64,
                    observed: f64::from(edge.observed),
                    survivors: (survivors as f64 + extra(last.excess, edge.excess)).max(0.0),
                    beyond: edge.beyond,
                });
                last = edge;
            }
            binned.knots.push(end.excess / unit);
            binned.rarities.push(rarity(&end));
        }
        binned
    }

    pub fn segments(&self) -> usize {
        self.knots.len() - 1
    }

    pub fn length(&self, segment: usize) -> f64 {
        self.knots[segment + 1] - self.knots[segment]
    }
}

/// The ranks of the edges from the threshold up, and whether each is a knot.
fn ranks(count: usize) -> Vec<(usize, bool)> {
    let ratio = (count + 1) as f64 / LAST_RANK as f64;
    let steps = 2 * (ratio.log2().round() as usize).min(MOST_SEGMENTS - 1);
    let rank =
        |step: usize| (LAST_RANK as f64 * ratio.powf(1.0 - step as f64 / steps as f64)).round() as usize;
    (1..=steps).map(|step| (rank(step), step % 2 == 0)).chain([(3, false), (2, false), (1, true)]).collect()
}

/// The distinct edges in increasing order, and whether each is a knot. Heaps can leave too few values to have any.
fn edges(excesses: &[f64], capped: bool) -> Fallible<Vec<(Edge, bool)>> {
    require(
        excesses.len() >= LEAST_EXCEEDANCES && tie_group(excesses, 0).end < excesses.len(),
        Status::TiedTail,
    )?;
    let boundary = |beyond: usize| {
        let excess = match beyond {
            0 => 1.5 * excesses[0] - 0.5 * excesses[tie_group(excesses, 0).end],
            _ => (excesses[beyond - 1] + excesses[beyond]) / 2.0,
        };
        Edge { excess, beyond, observed: false }
    };
    let mut edges: Vec<(Edge, bool)> = Vec::new();
    let add = |edges: &mut Vec<(Edge, bool)>, edge: Edge, knot: bool| match edges.last_mut() {
        Some(last) if edge.beyond >= last.0.beyond => last.1 |= knot,
        _ => edges.push((edge, knot)),
    };
    for (rank, knot) in ranks(excesses.len()) {
        let group = tie_group(excesses, rank - 1);
        if capped && group.start == 0 {
            edges.push((Edge { excess: excesses[0], beyond: group.end, observed: false }, true));
            break;
        }
        if group.len() < LEAST_CELL {
            add(&mut edges, Edge { excess: excesses[rank - 1], beyond: rank - 1, observed: true }, knot);
            continue;
        }
        if group.end < excesses.len() {
            add(&mut edges, boundary(group.end), false);
        }
        add(&mut edges, boundary(group.start), knot);
    }
    if let Some(((top, closes), below)) = edges.split_last_mut().filter(|last| last.0 .0.observed) {
        let start = below.iter().rfind(|edge| edge.1).map_or(0.0, |edge| edge.0.excess);
        let excess = top.excess + OVERHANG * (top.excess - start);
        *closes = false;
        edges.push((Edge { excess, beyond: 0, observed: false }, true));
    }
    Ok(edges)
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::numerics::special::inverse_box_cox;
    use crate::testing::{assert_close, gp_draws};

    /// The log-likelihood of a generalized Pareto law, whose scale is linear throughout.
    fn binned(bins: &Bins, gamma: f64, scale: f64) -> f64 {
        let (mut low, mut total) = (scale / bins.unit, 0.0);
        for bin in &bins.bins {
            let [from, to] =
                [bin.segment, bin.segment + 1].map(|knot| scale / bins.unit + gamma * bins.knots[knot]);
            let high = bin.end_scale(from, to);
            total += Passage::new(|_| bin, &[low], &[low.ln()], &[high]).log_likelihood[0];
            low = high;
        }
        total
    }

    #[test]
    fn exact_values_have_the_density_of_their_order_statistics() {
        let mut excesses = gp_draws(31, 0.3, 1);
        excesses.sort_by(|a, b| b.total_cmp(a));
        let direct = |gamma: f64, scale: f64| {
            let survival = |rank: usize| {
                excesses.get(rank - 1).map_or(1.0, |y| (-inverse_box_cox(y / scale, gamma)).exp())
            };
            let term = |pair: &[usize]| {
                (survival(pair[1]) / (scale + gamma * excesses[pair[1] - 1])).ln()
                    + (pair[0] - pair[1] - 1) as f64 * (survival(pair[0]) - survival(pair[1])).ln()
            };
            [32, 23, 16, 11, 8, 6, 4, 3, 2, 1].windows(2).map(term).sum::<f64>()
        };
        let bins = Bins::new(&excesses, false, 100).unwrap();
        assert_close(
            binned(&bins, 0.5, 1.0) - binned(&bins, 0.0, 2.0),
            direct(0.5, 1.0) - direct(0.0, 2.0),
            1e-10,
        );
        let ends = [15, 7, 3].map(|position| excesses[position] / bins.unit);
        assert_eq!(bins.knots[..4], [0.0, ends[0], ends[1], ends[2]]);
        assert_close(bins.knots[4] * bins.unit, 1.01 * excesses[0] - 0.01 * excesses[3], 1e-14);
        for (rarity, rank) in bins.rarities.iter().zip([31.5, 15.5, 7.5, 3.5, 0.5]) {
            assert_close(*rarity, f64::ln(100.0 / rank), 1e-14);
        }
    }

    #[test]
    fn rounded_values_have_the_probability_of_their_cells() {
        let cells = [(3.5, 3), (2.5, 8), (1.5, 20), (0.5, 60)];
        let excesses: Vec<f64> = cells.iter().flat_map(|&(value, count)| vec![value; count]).collect();
        let direct = |gamma: f64, scale: f64| {
            let survival = |y: f64| (-inverse_box_cox(y / scale, gamma)).exp();
            cells
                .iter()
                .map(|&(y, count)| count as f64 * (survival(y - 0.5) - survival(y + 0.5)).ln())
                .sum::<f64>()
        };
        let bins = Bins::new(&excesses, false, 300).unwrap();
        assert_close(
            binned(&bins, 0.5, 1.0) - binned(&bins, -0.2, 2.0),
            direct(0.5, 1.0) - direct(-0.2, 2.0),
            1e-10,
        );
    }

    #[test]
    fn values_at_a_cap_count_as_having_got_that_far() {
        let direct = |gamma: f64, scale: f64| {
            let survival = |y: f64| (-inverse_box_cox(y / scale, gamma)).exp();
            20.0 * (1.0 - survival(1.0)).ln()
                + 9.0 * (survival(1.0) - survival(2.0)).ln()
                + 6.0 * survival(2.5).ln()
        };
        let bins = Bins::new(&[vec![2.5; 6], vec![1.5; 9], vec![0.5; 20]].concat(), true, 100).unwrap();
        assert_close(
            binned(&bins, 0.5, 1.0) - binned(&bins, -0.2, 2.0),
            direct(0.5, 1.0) - direct(-0.2, 2.0),
            1e-10,
        );
    }

    #[test]
    fn one_distinct_value_is_no_tail() {
        assert_eq!(Bins::new(&[2.0; 9], false, 50).err(), Some(Status::TiedTail));
        assert_eq!(Bins::new(&[2.0, 1.0], false, 50).err(), Some(Status::TiedTail));
        assert!(Bins::new(&[2.0, 2.0, 2.0, 1.0], false, 50).is_ok());
    }

    #[test]
    fn the_number_of_segments_is_bounded() {
        assert_eq!(ranks(1 << 30).iter().filter(|rank| rank.1).count(), MOST_SEGMENTS);
    }
}
