//! Finds the pairs of covariates whose effects do not simply add.

use super::design::{sparse_dot, width_of, Basis, Design, Term};
use super::margin::Margin;
use super::rows::Rows;
use crate::laws::chi_squared_survival;
use crate::numerics::linear::{product, Orthonormal};
use crate::numerics::summary::mean;
use crate::outcome::Fallible;
use crate::runtime::map;

const MOST_PAIRS: usize = 3;
/// The chance that a pair is tried although none matters.
const PAIR_LEVEL: f64 = 0.05;
/// The most basis functions of a surface that was not asked for. That admits a factor of 32 levels with a number.
const WIDEST_SURFACE: usize = 200;
/// A pair that the model lacks is reported if it explains this share of a score's variance. It then moves a typical row
/// by a seventh of the noise.
const NOTABLE_SHARE: f64 = 0.02;
/// A pair is tested unless both its covariates have more levels than this.
const MOST_CROSSED_LEVELS: usize = 12;

/// What a function is fitted to, but for the response.
pub struct Setting<'a> {
    pub terms: Vec<Term>,
    /// The margins from which pairs may be added.
    pub partners: Vec<(usize, Margin)>,
    pub covariates: &'a [Vec<f64>],
    pub rows: &'a Rows,
}

fn levels(margin: &Margin) -> usize {
    if let Margin::Levels(count) = margin {
        *count
    } else {
        0
    }
}

impl Setting<'_> {
    /// What `fit` makes of the design, once that has the pairs that its `scores` call for, and the notable pairs that
    /// it still lacks. A second fit is given the first. Scores have mean 0 and variance 1 where the function is right.
    pub fn with_pairs<T>(
        &self,
        fit: impl Fn(&Design, Option<T>) -> Fallible<T>,
        scores: impl Fn(&T) -> Vec<Vec<f64>>,
    ) -> Fallible<(T, Vec<Term>)> {
        let fitted = |terms: &[Term], first| {
            fit(&Design::new(Basis::new(terms.to_vec()), self.covariates, self.rows), first)
        };
        let mut found = fitted(&self.terms, None)?;
        let mut pairs = self.telling_pairs(&self.terms, &scores(&found));
        let added: Vec<Term> = pairs
            .iter()
            .map(|it| it.0.clone())
            .filter(|it| width_of(it) <= WIDEST_SURFACE)
            .take(MOST_PAIRS)
            .collect();
        if !added.is_empty() {
            let (is_all, terms) = (added.len() == pairs.len(), [self.terms.clone(), added].concat());
            found = fitted(&terms, Some(found))?;
            pairs = if is_all { Vec::new() } else { self.telling_pairs(&terms, &scores(&found)) };
        }
        Ok((found, pairs.into_iter().filter(|it| it.1 > NOTABLE_SHARE).map(|it| it.0).collect()))
    }

    /// The pairs beside the `terms` whose products explain one of the `scores`, from the clearest on, with the share
    /// that each explains.
    fn telling_pairs(&self, terms: &[Term], scores: &[Vec<f64>]) -> Vec<(Term, f64)> {
        let (partners, n) = (&self.partners, self.rows.numbers.len());
        let is_few = |at: usize| levels(&partners[at].1) <= MOST_CROSSED_LEVELS;
        let waves: Vec<_> =
            (0..partners.len()).map(|at| if is_few(at) { self.waves(at) } else { Vec::new() }).collect();
        let is_there = |i: usize, j: usize| {
            terms.iter().any(|it| it.len() == 2 && (it[0].0, it[1].0) == (partners[i].0, partners[j].0))
        };
        let pairs: Vec<[usize; 2]> = (0..partners.len())
            .flat_map(|j| (0..j).map(move |i| [i, j]))
            .filter(|&[i, j]| (is_few(i) || is_few(j)) && !is_there(i, j))
            .collect();
        let test = |pair: usize| {
            let mut ends = pairs[pair];
            ends.sort_by_key(|&at| levels(&partners[at].1));
            let (explained, freedom) = match levels(&partners[ends[1]].1) {
                0 => explained(
                    waves[ends[0]].iter().flat_map(|a| waves[ends[1]].iter().map(|b| product(a, b))),
                    scores,
                ),
                _ => self.explained_by_level(ends[1], &waves[ends[0]], scores),
            };
            let largest = explained.into_iter().fold(0.0, f64::max);
            (chi_squared_survival(largest, freedom.max(1.0)), (largest - freedom) / n as f64, pair)
        };
        let mut tests = map(pairs.len(), 40 * n, test);
        tests.retain(|test| test.0 * (scores.len() * pairs.len()) as f64 <= PAIR_LEVEL);
        tests.sort_by(|a, b| a.0.total_cmp(&b.0).then(b.1.total_cmp(&a.1)));
        tests
            .iter()
            .map(|test| (pairs[test.2].iter().map(|&at| partners[at].clone()).collect(), test.1))
            .collect()
    }

    /// The smoothest functions of a `partner` at the rows, less their means.
    fn waves(&self, partner: usize) -> Vec<Vec<f64>> {
        let (column, margin) = &self.partners[partner];
        let entries: Vec<_> =
            self.rows.numbers.iter().map(|&row| margin.at(self.covariates[*column][row])).collect();
        let at_rows = |(wave, _): &(Vec<f64>, f64)| {
            let heights: Vec<f64> =
                entries.iter().map(|(entries, count)| sparse_dot(&entries[..*count], wave)).collect();
            let centre = mean(&heights);
            heights.iter().map(|it| it - centre).collect()
        };
        margin.waves(2).iter().map(at_rows).collect()
    }

    /// What the `waves` explain within the levels of a `factor`, added up. The time does not grow with the levels.
    fn explained_by_level(&self, factor: usize, waves: &[Vec<f64>], scores: &[Vec<f64>]) -> (Vec<f64>, f64) {
        let (column, margin) = &self.partners[factor];
        let mut groups = vec![Vec::new(); levels(margin)];
        self.rows
            .numbers
            .iter()
            .enumerate()
            .for_each(|(at, &row)| groups[self.covariates[*column][row] as usize].push(at));
        let mut sums = (vec![0.0; scores.len()], 0.0);
        for group in groups {
            let own = |values: &Vec<f64>| group.iter().map(|&at| values[at]).collect::<Vec<f64>>();
            let found = explained(waves.iter().map(own), &scores.iter().map(own).collect::<Vec<_>>());
            sums.0.iter_mut().zip(found.0).for_each(|(sum, part)| *sum += part);
            sums.1 += found.1;
        }
        sums
    }
}

/// The sum of squares of each of the `scores` that the `columns` explain beside a constant, and its degrees of freedom.
pub fn explained(columns: impl Iterator<Item = Vec<f64>>, scores: &[Vec<f64>]) -> (Vec<f64>, f64) {
    let span = Orthonormal::new([vec![1.0; scores[0].len()]]).beside(columns);
    (scores.iter().map(|score| span.explained(score)).collect(), span.len() as f64)
}
