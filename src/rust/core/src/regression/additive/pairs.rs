//! Finds the pairs of covariates whose effects do not simply add.

use super::body::Setting;
use super::design::{sparse_dot, Term};
use super::margin::Margin;
use crate::laws::chi_squared_survival;
use crate::numerics::linear::{product, Orthonormal};
use crate::numerics::sort::ranks;
use crate::numerics::summary::mean;
use crate::runtime::map;

const MOST_PAIRS: usize = 3;
/// The chance that a pair is tried although none matters.
const PAIR_LEVEL: f64 = 0.05;
/// The most products of waves by which a pair is tested. That admits a factor of twelve levels with a number.
const MOST_PRODUCTS: usize = 26;

/// The pairs of a `setting`'s partners, other than those among its terms, whose products still explain the ranks of the `residuals`
/// or of their sizes.
pub fn telling_pairs(setting: &Setting, residuals: &[f64]) -> Vec<Term> {
    let (Setting { terms, partners, covariates, rows }, n) = (setting, residuals.len());
    let sizes: Vec<f64> = residuals.iter().map(|it| it.abs()).collect();
    // Ranks on (0, 1) have the variance 1/12.
    let scores = [residuals, &sizes].map(|it| ranks(it).iter().map(|rank| 12f64.sqrt() * (rank - 0.5)).collect::<Vec<f64>>());
    let waves = |(column, margin): &(usize, Margin)| {
        let at_rows = |(wave, _): &(Vec<f64>, f64)| {
            let height = |&row: &usize| {
                let (entries, count) = margin.at(covariates[*column][row]);
                sparse_dot(&entries[..count], wave)
            };
            let heights: Vec<f64> = rows.numbers.iter().map(height).collect();
            let centre = mean(&heights);
            heights.iter().map(|it| it - centre).collect()
        };
        margin.waves(2).iter().map(at_rows).collect::<Vec<Vec<f64>>>()
    };
    let (waves, constant): (Vec<_>, _) = (partners.iter().map(waves).collect(), Orthonormal::new([vec![1.0; n]]));
    let is_stated = |i: usize, j: usize| {
        terms.iter().any(|it| it.len() == 2 && (it[0].0, it[1].0) == (partners[i].0, partners[j].0))
    };
    let pairs: Vec<(usize, usize)> = (0..partners.len())
        .flat_map(|j| (0..j).map(move |i| (i, j)))
        .filter(|&(i, j)| waves[i].len() * waves[j].len() <= MOST_PRODUCTS && !is_stated(i, j))
        .collect();
    let test = |pair: usize| {
        let (i, j) = pairs[pair];
        let span = constant.beside(waves[i].iter().flat_map(|a| waves[j].iter().map(|b| product(a, b))));
        let explained = span.explained(&scores[0]).max(span.explained(&scores[1]));
        (chi_squared_survival(explained, span.len().max(1) as f64), -explained, pair)
    };
    let mut tests = map(pairs.len(), 40 * n, test);
    tests.retain(|test| test.0 * (2 * pairs.len()) as f64 <= PAIR_LEVEL);
    tests.sort_by(|a, b| a.0.total_cmp(&b.0).then(a.1.total_cmp(&b.1)));
    let term = |test: &(f64, f64, usize)| vec![partners[pairs[test.2].0].clone(), partners[pairs[test.2].1].clone()];
    tests.iter().take(MOST_PAIRS).map(term).collect()
}
