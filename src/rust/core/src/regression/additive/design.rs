//! The terms of an additive function, as a sparse matrix, and the groups of coefficients that are shrunk together.

use super::margin::Margin;
use super::rows::Rows;
use super::shrinkage::Priors;
use crate::numerics::linear::short_dot;
use crate::numerics::vector::add_multiple;
use crate::runtime::checkpoint;
use crate::stored::stored;

/// The most half waves of a surface along each of its covariates.
const SURFACE_WAVES: usize = 5;

/// The position of a basis function, and its height at one row.
pub type Entry = (usize, f64);

/// The column of the covariates that a margin reads, with that margin. A term has one, or two that are multiplied.
pub type Term = Vec<(usize, Margin)>;

stored! {
    /// A constant, and then the functions of each term.
    #[derive(Clone, Default)]
    pub struct Basis {
        pub terms: Vec<Term>,
    }
}

pub fn width_of(term: &Term) -> usize {
    term.iter().map(|(_, margin)| margin.width()).product()
}

fn levels_of(term: &Term) -> usize {
    match term[..] {
        [(_, Margin::Levels(count))] => count + 1,
        _ => 0,
    }
}

impl Basis {
    /// The factor with the most levels comes last.
    pub fn new(mut terms: Vec<Term>) -> Self {
        let most = terms.iter().map(levels_of).max().unwrap_or(0);
        terms.sort_by_key(|term| most > 0 && levels_of(term) == most);
        Basis { terms }
    }

    pub fn widths(&self) -> impl Iterator<Item = usize> + '_ {
        self.terms.iter().map(width_of)
    }

    pub fn width(&self) -> usize {
        1 + self.widths().sum::<usize>()
    }

    /// The entries of a row with these `covariates`.
    pub fn row(&self, covariates: &[f64]) -> Vec<Entry> {
        let mut entries = Vec::with_capacity(1 + 9 * self.terms.len());
        self.push_row(|column| covariates[column], &mut entries);
        entries
    }

    /// Adds the entries of a row, whose covariate in each column is its `value`.
    fn push_row(&self, value: impl Fn(usize) -> f64, entries: &mut Vec<Entry>) {
        entries.push((0, 1.0));
        let mut start = 1;
        for term in &self.terms {
            let (first, count) = term[0].1.at(value(term[0].0));
            let (second, across, width) = term.get(1).map_or(([(0, 1.0); 3], 1, 1), |(column, margin)| {
                let (second, across) = margin.at(value(*column));
                (second, across, margin.width())
            });
            for (i, a) in &first[..count] {
                entries.extend(second[..across].iter().map(|(j, b)| (start + i * width + j, a * b)));
            }
            start += term[0].1.width() * width;
        }
    }
}

/// A function of one term, whose coefficient has a normal prior. All in a `group` share the prior's variance.
pub struct Column {
    pub group: usize,
    /// The position of its first coefficient in the basis.
    pub start: usize,
    pub coefficients: Vec<f64>,
}

impl Column {
    /// The product of its coefficients with a vector over the whole basis.
    pub fn times(&self, vector: &[f64]) -> f64 {
        short_dot(&self.coefficients, &vector[self.start..])
    }
}

/// The weighted sums of products of the columns. Two levels of the last factor have none, so they need no square
/// matrix.
#[derive(Clone)]
pub struct Gram {
    pub columns: Vec<Vec<f64>>,
    /// Those of each level with the columns. The first, with the constant, is also the level's with itself.
    pub levels: Vec<Vec<f64>>,
}

/// A basis at the rows of the data.
pub struct Design {
    pub basis: Basis,
    entries: Vec<Entry>,
    per_row: usize,
    /// The number of basis functions before the levels of the last factor.
    pub dense: usize,
    /// The first is the constant, in group 0. The levels of the last factor are not among them, and form the last
    /// group.
    pub columns: Vec<Column>,
    /// The term of each group after the constant's, and the number of its levels, or 1 if it has none.
    pub groups: Vec<(usize, usize)>,
    /// The sums of products under the rows' own weights.
    pub gram: Gram,
    pub priors: Priors,
}

impl Design {
    /// The design of some `rows` of the `covariates`.
    pub fn new(basis: Basis, covariates: &[Vec<f64>], rows: &Rows) -> Self {
        let (weights, rows, mut entries) = (&rows.weights, &rows.numbers, Vec::new());
        for (done, &row) in rows.iter().enumerate() {
            if done % 4096 == 1 {
                checkpoint();
                entries.reserve_exact(entries.len() / done * (rows.len() - done));
            }
            basis.push_row(|column| covariates[column][row], &mut entries);
        }
        let mut design = Design {
            per_row: entries.len() / rows.len(),
            dense: basis.width() - basis.terms.last().map_or(0, levels_of),
            columns: vec![Column { group: 0, start: 0, coefficients: vec![1.0] }],
            groups: Vec::new(),
            gram: Gram { columns: Vec::new(), levels: Vec::new() },
            priors: Priors::body(basis.terms.len()),
            basis,
            entries,
        };
        let (products, mut start) = (design.products(weights), 1);
        for (position, term) in design.basis.terms.iter().enumerate() {
            let groups = match levels_of(term) {
                0 => smooth_groups(term, start, &products),
                _ if start == design.dense => vec![Vec::new()],
                count => vec![(start..start + count).map(|at| (at, vec![1.0])).collect()],
            };
            for functions in groups {
                design.groups.push((position, levels_of(term).max(1)));
                let group = design.groups.len();
                let column = |(start, coefficients)| Column { group, start, coefficients };
                design.columns.extend(functions.into_iter().map(column));
            }
            start += width_of(term);
        }
        design.gram = design.of_columns(&products);
        design
    }

    pub fn with_priors(self, priors: Priors) -> Self {
        Design { priors, ..self }
    }

    pub fn rows(&self) -> impl Iterator<Item = &[Entry]> {
        self.entries.chunks(self.per_row)
    }

    /// The function with these `coefficients` of the basis, at each row.
    pub fn times(&self, coefficients: &[f64]) -> Vec<f64> {
        self.rows().map(|row| sparse_dot(row, coefficients)).collect()
    }

    /// The sum over the rows of each basis function times the `values`.
    pub fn transposed_times(&self, values: &[f64]) -> Vec<f64> {
        let mut sums = vec![0.0; self.basis.width()];
        for (row, value) in self.rows().zip(values) {
            row.iter().for_each(|(at, height)| sums[*at] += value * height);
        }
        sums
    }

    pub fn weighted_gram(&self, weights: &[f64]) -> Gram {
        self.of_columns(&self.products(weights))
    }

    /// For each basis function, the weighted sums of its products with the dense ones.
    fn products(&self, weights: &[f64]) -> Vec<Vec<f64>> {
        let mut sums = vec![vec![0.0; self.dense]; self.basis.width()];
        let dense_entries = self.per_row - usize::from(self.dense < sums.len());
        for (done, (row, weight)) in self.rows().zip(weights).enumerate() {
            if done % 4096 == 0 {
                checkpoint();
            }
            for (place, &(i, a)) in row.iter().enumerate() {
                let (sums, a) = (&mut sums[i][..], weight * a);
                row[..dense_entries.min(place + 1)].iter().for_each(|&(j, b)| sums[j] += a * b);
            }
        }
        for (i, j) in (0..self.dense).flat_map(|i| (0..i).map(move |j| (i, j))) {
            sums[i][j] += sums[j][i];
            sums[j][i] = sums[i][j];
        }
        sums
    }

    fn of_columns(&self, products: &[Vec<f64>]) -> Gram {
        let of_row = |row: &Vec<f64>| self.columns.iter().map(|it| it.times(row)).collect::<Vec<f64>>();
        let mut rows: Vec<Vec<f64>> = products.iter().map(of_row).collect();
        let of_column = |column: &Column| {
            let mut sums = vec![0.0; self.columns.len()];
            let parts = column.coefficients.iter().zip(&rows[column.start..]);
            parts.for_each(|(&factor, row)| add_multiple(&mut sums, factor, row));
            sums
        };
        Gram { columns: self.columns.iter().map(of_column).collect(), levels: rows.split_off(self.dense) }
    }
}

pub fn sparse_dot(row: &[Entry], coefficients: &[f64]) -> f64 {
    row.iter().map(|(at, height)| height * coefficients[*at]).sum()
}

/// The groups of functions of a smooth `term`, whose basis begins at `start`: a line and a curve beside it, or else one
/// group of waves. Over the rows, each function has mean 0, and the variances in a group add up to 1.
fn smooth_groups(term: &Term, start: usize, products: &[Vec<f64>]) -> Vec<Vec<(usize, Vec<f64>)>> {
    let mean_product = |a: &[f64], b: &[f64]| {
        let sum: f64 = a.iter().zip(&products[start..]).map(|(a, row)| a * short_dot(b, &row[start..])).sum();
        sum / products[0][0]
    };
    let beside = |mut function: Vec<f64>, unit: &[f64]| {
        let along = mean_product(&function, unit);
        add_multiple(&mut function, -along, unit);
        function
    };
    let damped = |wave: &[f64], roughness: f64| wave.iter().map(|it| it / roughness).collect::<Vec<f64>>();
    let groups = match &term[..] {
        [(_, Margin::Knots(knots))] => vec![vec![Margin::line(knots)], Margin::bends(knots)],
        [(_, margin)] => vec![margin.waves(usize::MAX).iter().map(|it| damped(&it.0, it.1 * it.1)).collect()],
        _ => {
            let [first, second] = [0, 1].map(|at| term[at].1.waves(SURFACE_WAVES));
            let surface = |(a, i): &(Vec<f64>, f64), (b, j): &(Vec<f64>, f64)| {
                a.iter().flat_map(|a| damped(b, (i * i + j * j) / a)).collect()
            };
            vec![first.iter().flat_map(|a| second.iter().map(|b| surface(a, b))).collect()]
        }
    };
    let (mut units, mut kept) = (vec![vec![1.0; width_of(term)]], Vec::new());
    for group in groups {
        let total = |group: &[Vec<f64>]| group.iter().map(|it| mean_product(it, it)).sum::<f64>();
        let whole = total(&group);
        let group: Vec<Vec<f64>> =
            group.into_iter().map(|it| units.iter().fold(it, |it, unit| beside(it, unit))).collect();
        // Rows with one value show no line, and rows with two show no curve.
        if total(&group) > 1e-9 * whole {
            let size = total(&group).sqrt();
            units.push(damped(&group[0], size));
            kept.push(group.iter().map(|function| (start, damped(function, size))).collect());
        }
    }
    kept
}
