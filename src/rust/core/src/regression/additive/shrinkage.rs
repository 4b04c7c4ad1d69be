//! Penalised least squares, in which each group of coefficients has a normal prior whose variance is estimated.

use super::design::{sparse_dot, Design, Entry, Gram};
use crate::numerics::linear::{symmetric, Cholesky};
use crate::numerics::vector::{add_multiple, dot};
use crate::outcome::{Fallible, Status};
use crate::runtime::checkpoint;
use crate::stored::stored;

// Variances are counted in units of the variance of the rows' weighted mean.

/// The variance from which a search starts. It is so high that no group is shrunk much at first.
pub const OPEN_VARIANCE: f64 = 100.0;
/// A group has dropped out below the first. The second keeps collinear terms from making the equations singular.
const VARIANCE_RANGE: (f64, f64) = (1e-2, 1e9);
/// The updates that pass before the sparsity applies, so that related terms can first share out what they explain.
const FREE_UPDATES: usize = 3;
const MOST_UPDATES: usize = 40;

/// How readily the groups of a design drop out, and how much doubt about them remains.
#[derive(Clone, Copy)]
pub struct Priors {
    /// The sparsity of a line. At 1/2 it drops out if it is within about two standard errors of zero.
    line: f64,
    /// That of any other group, which can take many shapes and so fits noise more easily.
    shape: f64,
    /// The least variance of a group, for the errors. A term that dropped out may only have been too small to be found,
    /// and the intervals must not take it as known to be zero. A factor's is higher by the root of its levels.
    unseen: f64,
}

impl Priors {
    /// A tail's few values seldom show more than a line, and miss much of what is there. A line needs no more sparsity,
    /// since the mean over the readings shrinks it again.
    pub const TAIL: Priors = Priors { line: 0.5, shape: 1.5, unseen: 0.5 };

    /// Those of a location, a scale or an atom. The more `terms` there are, the more lines pass by chance.
    pub fn body(terms: usize) -> Priors {
        Priors { line: (0.5 * (terms as f64).cbrt()).min(1.0), shape: 1.0, unseen: 0.2 }
    }
}

stored! {
    /// A fitted additive function. One without coefficients is zero.
    #[derive(Clone, Default)]
    pub struct Effect {
        /// One for each function of the basis.
        pub coefficients: Vec<f64>,
        /// The error of each is a sum of independent standard normal errors that all share, with these factors.
        pub loadings: Vec<Vec<f64>>,
        /// The variance of a further error of its own.
        pub own: Vec<f64>,
        /// The part of each variance that the residuals absorb: that of the function's mean over the rows.
        pub unit: f64,
        /// For each term, its standard deviation over the rows, and the logarithm of the Bayes factor in its favour.
        pub terms: Vec<(f64, f64)>,
    }
}

impl Effect {
    pub fn at(&self, row: &[Entry]) -> f64 {
        if self.coefficients.is_empty() {
            return 0.0;
        }
        sparse_dot(row, &self.coefficients)
    }

    /// The standard error at a `row`, less what the residuals absorb.
    pub fn error(&self, row: &[Entry]) -> f64 {
        let Some(first) = self.loadings.first() else { return 0.0 };
        let mut shared = vec![0.0; first.len()];
        row.iter().for_each(|&(at, height)| add_multiple(&mut shared, height, &self.loadings[at]));
        (dot(&shared, &shared) + sparse_dot(row, &self.own) - self.unit).max(0.0).sqrt()
    }

    /// The function `shift` + `factor` times this one.
    pub fn transformed(mut self, shift: f64, factor: f64) -> Self {
        let sizes = self.terms.iter_mut().map(|term| &mut term.0);
        let lengths = self.coefficients.iter_mut().chain(self.loadings.iter_mut().flatten()).chain(sizes);
        lengths.for_each(|it| *it *= factor);
        self.own.iter_mut().chain([&mut self.unit]).for_each(|it| *it *= factor * factor);
        self.coefficients[0] += shift;
        self
    }
}

/// The normal equations of a weighted regression.
pub struct Equations<'a> {
    pub design: &'a Design,
    pub gram: Gram,
    /// The weighted sum of the responses times each function of the basis.
    pub sums: Vec<f64>,
    /// The variance of a response of weight 1.
    pub noise: f64,
}

/// The posterior at given variances. Those of its errors are for a noise of 1.
pub struct Solution {
    /// The columns that have not dropped out, with their coefficients.
    kept: Vec<usize>,
    values: Vec<f64>,
    /// The rows of a triangular R, with RᵀR the covariance of those.
    root: Vec<Vec<f64>>,
    /// For each level of the last factor, its effect, its own variance, and its loadings.
    levels: Vec<(f64, f64, Vec<f64>)>,
}

impl Equations<'_> {
    fn total(&self) -> f64 {
        self.gram.columns[0][0]
    }

    /// The solution if the groups have these `variances`. The levels of the last factor are eliminated first, so the
    /// time grows only in proportion to their number.
    pub fn solve(&self, variances: &[f64]) -> Fallible<Solution> {
        checkpoint();
        let (design, gram) = (self.design, &self.gram);
        let penalty = |group: usize| if group == 0 { 0.0 } else { self.total() / variances[group - 1] };
        let kept: Vec<usize> =
            (0..design.columns.len()).filter(|&at| penalty(design.columns[at].group).is_finite()).collect();
        let picked = |row: &Vec<f64>| kept.iter().map(|&at| row[at]).collect::<Vec<f64>>();
        let mut matrix: Vec<Vec<f64>> = kept.iter().map(|&at| picked(&gram.columns[at])).collect();
        let mut right: Vec<f64> = kept.iter().map(|&at| design.columns[at].times(&self.sums)).collect();
        let is_kept = |_: &_| penalty(variances.len()).is_finite();
        let own =
            |(row, &sum): (&Vec<f64>, &f64)| (sum, 1.0 / (row[0] + penalty(variances.len())), picked(row));
        let mut levels: Vec<_> =
            gram.levels.iter().zip(&self.sums[design.dense..]).filter(is_kept).map(own).collect();
        for (sum, own, row) in &levels {
            add_multiple(&mut right, -sum * own, row);
            matrix.iter_mut().enumerate().for_each(|(i, it)| add_multiple(&mut it[..=i], -row[i] * own, row));
        }
        kept.iter().enumerate().for_each(|(i, &at)| matrix[i][i] += penalty(design.columns[at].group));
        let factor = Cholesky::new(symmetric(kept.len(), |i, j| matrix[i][j]).view());
        let (root, mut values) = (factor.ok_or(Status::Collinear)?.inverse_rows(), vec![0.0; kept.len()]);
        root.iter().for_each(|row| add_multiple(&mut values, dot(row, &right), row));
        for (value, own, row) in &mut levels {
            *value = (*value - dot(row, &values)) * *own;
            *row = root.iter().map(|it| -dot(it, row) * *own).collect();
        }
        Ok(Solution { kept, values, root, levels })
    }

    /// Searches for the `variances` by the update of Schall (1991): a group's sum of squares over its degrees of
    /// freedom.
    ///
    /// A constant, the sparsity, is added to those. Without it the update finds the restricted likelihood's maximum.
    /// With it a group that explains little drops out altogether.
    pub fn choose(&self, variances: &mut [f64]) -> Fallible<()> {
        let is_fresh = variances.iter().all(|&it| it == OPEN_VARIANCE);
        for update in if is_fresh { 0 } else { FREE_UPDATES }..MOST_UPDATES {
            let mut sums = vec![(0, 0.0, 0.0); variances.len()];
            for (group, value, error) in self.solve(variances)?.parts(self.design) {
                sums[group].0 += 1;
                sums[group].1 += value * value * self.total() / self.noise;
                sums[group].2 += 1.0 - error * self.total() / variances[group];
            }
            let mut moved = 0.0f64;
            for (variance, (count, squares, freedom)) in
                variances.iter_mut().zip(sums).filter(|it| *it.0 > 0.0)
            {
                let sparsity = if count == 1 { self.design.priors.line } else { self.design.priors.shape };
                let freedom = freedom.max(1e-9) + if update < FREE_UPDATES { 0.0 } else { sparsity };
                let new = (squares / freedom).min(VARIANCE_RANGE.1);
                moved = moved.max((new / *variance).ln().abs());
                *variance = if new > VARIANCE_RANGE.0 { new } else { 0.0 };
            }
            if moved < 0.03 && update >= FREE_UPDATES {
                break;
            }
        }
        Ok(())
    }

    /// The effect at these `variances`, whose errors allow for terms that are too small to be found.
    pub fn effect(&self, variances: &[f64]) -> Fallible<Effect> {
        let (design, found) = (self.design, self.solve(variances)?);
        let least = |(variance, group): (&f64, &(usize, usize))| {
            variance.max(design.priors.unseen * (group.1 as f64).sqrt())
        };
        let wide = self.solve(&variances.iter().zip(&design.groups).map(least).collect::<Vec<f64>>())?;
        let mut loadings = vec![vec![0.0; wide.kept.len()]; design.dense];
        for (j, column) in design.columns.iter().enumerate() {
            let shared: Vec<f64> = wide.root.iter().map(|row| row.get(j).copied().unwrap_or(0.0)).collect();
            let parts = loadings[column.start..].iter_mut().zip(&column.coefficients);
            parts.for_each(|(sums, &factor)| add_multiple(sums, factor, &shared));
        }
        let own = wide.own_variances(design).into_iter().map(|own| own * self.noise).collect();
        loadings.extend(wide.levels.into_iter().map(|level| level.2));
        loadings.iter_mut().flatten().for_each(|it| *it *= self.noise.sqrt());
        let terms = (0..design.basis.terms.len()).map(|term| self.worth(term, &found, variances)).collect();
        Ok(Effect {
            coefficients: found.coefficients(design),
            loadings,
            own,
            unit: self.noise / self.total(),
            terms,
        })
    }

    /// The standard deviation of a `term` over the rows, and the logarithm of its Bayes factor. That is the ratio of
    /// the prior's density at zero to the posterior's.
    fn worth(&self, term: usize, found: &Solution, variances: &[f64]) -> (f64, f64) {
        let (design, gram, total) = (self.design, &self.design.gram, self.design.gram.columns[0][0]);
        let is_own = |group: usize| group > 0 && design.groups[group - 1].0 == term;
        let own: Vec<usize> =
            (0..found.kept.len()).filter(|&at| is_own(design.columns[found.kept[at]].group)).collect();
        let levels = if is_own(variances.len()) { &found.levels[..] } else { &[] };
        let with = |column: usize| {
            own.iter().map(|&at| gram.columns[column][found.kept[at]] * found.values[at]).sum::<f64>()
        };
        let of_levels = |power: i32| {
            levels.iter().zip(&gram.levels).map(|(it, row)| row[0] * it.0.powi(power)).sum::<f64>()
        };
        let squares =
            own.iter().map(|&at| found.values[at] * with(found.kept[at])).sum::<f64>() + of_levels(2);
        let size = (squares / total - ((with(0) + of_levels(1)) / total).powi(2)).max(0.0).sqrt();
        let covariance = symmetric(own.len(), |i, j| {
            found.root[own[i]..].iter().map(|row| row[own[i]] * row[own[j]]).sum()
        });
        let Some(factor) = Cholesky::new(covariance.view()) else { return (size, 0.0) };
        let mut scores: Vec<f64> = own.iter().map(|&at| found.values[at]).collect();
        factor.forward(&mut scores);
        let of_columns = own.iter().enumerate().map(|(i, &at)| {
            (scores[i], factor.at(i, i).powi(2), variances[design.columns[found.kept[at]].group - 1])
        });
        let parts = of_columns
            .chain(levels.iter().map(|it| (it.0 / it.1.sqrt(), it.1, variances[variances.len() - 1])));
        let twice = parts
            .map(|(score, error, prior)| score * score / self.noise + (error * self.total() / prior).ln());
        (size, twice.sum::<f64>() / 2.0)
    }
}

impl Solution {
    /// Those of the basis.
    pub fn coefficients(&self, design: &Design) -> Vec<f64> {
        let mut all = vec![0.0; design.basis.width()];
        for (&at, &value) in self.kept.iter().zip(&self.values) {
            add_multiple(&mut all[design.columns[at].start..], value, &design.columns[at].coefficients);
        }
        all[design.dense..].iter_mut().zip(&self.levels).for_each(|(it, level)| *it = level.0);
        all
    }

    /// For each function of the basis, the variance of the error that it shares with no other.
    pub fn own_variances(&self, design: &Design) -> Vec<f64> {
        let mut all = vec![0.0; design.basis.width()];
        all[design.dense..].iter_mut().zip(&self.levels).for_each(|(it, level)| *it = level.1);
        all
    }

    /// The group of each shrunken coefficient, counted from 0, with its value and the variance of its error.
    fn parts(&self, design: &Design) -> Vec<(usize, f64, f64)> {
        let mut errors = vec![0.0; self.kept.len()];
        for row in &self.root {
            errors.iter_mut().zip(row).for_each(|(sum, it)| *sum += it * it);
        }
        let column = |at: usize| (design.columns[self.kept[at]].group - 1, self.values[at], errors[at]);
        let level = |it: &(f64, f64, Vec<f64>)| (design.groups.len() - 1, it.0, it.1 + dot(&it.2, &it.2));
        (1..self.kept.len()).map(column).chain(self.levels.iter().map(level)).collect()
    }
}
