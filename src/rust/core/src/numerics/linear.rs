//! Small dense linear algebra: symmetric positive definite systems and least squares.

use super::vector::{add_multiple, dot};
use ndarray::{Array2, ArrayView2, ShapeBuilder};

/// A pivot below this share of its diagonal entry is rounding error, and the matrix singular.
const LEAST_PIVOT: f64 = 1e-13;

/// A column counts as a multiple of another if no more than this share of its length is left beside it.
const COLLINEAR: f64 = 1e-7;
/// With less than this share left, rounding has cost it its right angles, and the others are taken out once more.
const CANCELLED: f64 = 0.01;

/// A design matrix, with a row for each observation.
///
/// It is stored by columns, as R stores it, and its products use [`dot`]. ndarray's own choose fused
/// instructions where a processor has them, so their results would differ between machines.
#[derive(Clone, Copy)]
pub struct Design<'a>(ArrayView2<'a, f64>);

impl<'a> Design<'a> {
    /// The matrix whose columns of `rows` values lie end to end.
    pub fn new(values: &'a [f64], rows: usize) -> Self {
        Design(ArrayView2::from_shape((rows, values.len() / rows).f(), values).expect("whole columns"))
    }

    /// The `matrix`, which must be stored by columns.
    pub fn of(matrix: &'a Array2<f64>) -> Self {
        Design(matrix.view())
    }

    /// The same for a shorter time, which ndarray's views do not allow by themselves.
    pub fn reborrow(&self) -> Design<'_> {
        Design(self.0.view())
    }

    pub fn columns(&self) -> impl Iterator<Item = &'a [f64]> {
        self.0.reversed_axes().into_outer_iter().map(|column| column.to_slice().expect("stored by columns"))
    }

    /// X b
    pub fn times(&self, coefficients: &[f64]) -> Vec<f64> {
        let mut product = vec![0.0; self.0.nrows()];
        for (column, coefficient) in self.columns().zip(coefficients) {
            add_multiple(&mut product, *coefficient, column);
        }
        product
    }

    /// Xᵀ v
    pub fn transposed_times(&self, vector: &[f64]) -> Vec<f64> {
        self.columns().map(|column| dot(column, vector)).collect()
    }

    /// Xᵀ diag(`weights`) X
    pub fn gram(&self, weights: &[f64]) -> Array2<f64> {
        let entries = self.columns().flat_map(|column| self.transposed_times(&product(column, weights)));
        square(self.0.ncols(), &entries.collect::<Vec<f64>>()).to_owned()
    }

    /// The b that minimises Σ weight (y − x·b)², or `None` if the columns are collinear.
    pub fn least_squares(&self, response: &[f64], weights: &[f64]) -> Option<Vec<f64>> {
        solve(self.gram(weights).view(), self.transposed_times(&product(response, weights)))
    }
}

/// The square matrix whose rows of `size` entries lie end to end.
pub fn square(size: usize, entries: &[f64]) -> ArrayView2<'_, f64> {
    ArrayView2::from_shape((size, size), entries).expect("an entry for each cell")
}

/// The matrix whose columns of `rows` values lie end to end, stored that way.
pub fn by_columns(rows: usize, values: Vec<f64>) -> Array2<f64> {
    Array2::from_shape_vec((rows, values.len() / rows).f(), values).expect("whole columns")
}

/// The symmetric matrix with entries `entry(i, j)` for j ≤ i.
pub fn symmetric(size: usize, entry: impl Fn(usize, usize) -> f64) -> Array2<f64> {
    let mut matrix = Array2::zeros((size, size));
    for (i, j) in (0..size).flat_map(|i| (0..=i).map(move |j| (i, j))) {
        if j == 0 {
            crate::runtime::checkpoint();
        }
        matrix[[i, j]] = entry(i, j);
        matrix[[j, i]] = matrix[[i, j]];
    }
    matrix
}

/// aᵀ M b
pub fn bilinear(a: &[f64], matrix: ArrayView2<f64>, b: &[f64]) -> f64 {
    matrix
        .outer_iter()
        .zip(a)
        .map(|(row, a)| a * row.iter().zip(b).map(|(entry, b)| entry * b).sum::<f64>())
        .sum()
}

/// B M Bᵀ
pub fn sandwich(bread: &Array2<f64>, filling: &Array2<f64>) -> Array2<f64> {
    let rows: Vec<Vec<f64>> = bread.outer_iter().map(|row| row.to_vec()).collect();
    let filled =
        |row: &Vec<f64>| filling.outer_iter().map(|it| short_dot(&it.to_vec(), row)).collect::<Vec<f64>>();
    let filled: Vec<Vec<f64>> = rows.iter().map(filled).collect();
    symmetric(rows.len(), |i, j| short_dot(&rows[i], &filled[j]))
}

/// `None` unless the matrix is positive definite.
pub fn inverse(matrix: ArrayView2<f64>) -> Option<Array2<f64>> {
    let (factor, mut inverse) = (Cholesky::new(matrix)?, Array2::eye(matrix.nrows()));
    for mut row in inverse.rows_mut() {
        let row = row.as_slice_mut()?;
        factor.forward(row);
        factor.backward(row);
    }
    Some(inverse)
}

/// Orthonormal columns.
#[derive(Default)]
pub struct Orthonormal {
    pub columns: Vec<Vec<f64>>,
    /// The position of each among the columns that were offered, and that one's coordinates.
    pub kept: Vec<usize>,
    coordinates: Vec<Vec<f64>>,
}

impl Orthonormal {
    /// A basis of the span of the `columns`, in their order.
    pub fn new(columns: impl IntoIterator<Item = Vec<f64>>) -> Self {
        Orthonormal::default().beside(columns)
    }

    /// A basis of what the `columns` add to this span.
    pub fn beside(&self, columns: impl IntoIterator<Item = Vec<f64>>) -> Self {
        let mut added = Orthonormal::default();
        for (position, mut column) in columns.into_iter().enumerate() {
            crate::runtime::checkpoint();
            let length = dot(&column, &column).sqrt();
            self.remove_from(&mut column);
            let mut coordinates = added.remove_from(&mut column);
            let mut left = dot(&column, &column).sqrt();
            if left <= COLLINEAR * length {
                continue;
            }
            if left < CANCELLED * length {
                add_multiple(&mut coordinates, 1.0, &added.remove_from(&mut column));
                left = dot(&column, &column).sqrt();
            }
            column.iter_mut().for_each(|value| *value /= left);
            coordinates.push(left);
            added.columns.push(column);
            added.kept.push(position);
            added.coordinates.push(coordinates);
        }
        added
    }

    /// Takes the span out of the `values`, and gives the coordinates of what it took.
    pub fn remove_from(&self, values: &mut [f64]) -> Vec<f64> {
        let remove = |unit: &Vec<f64>| {
            let along = dot(unit, values);
            add_multiple(values, -along, unit);
            along
        };
        self.columns.iter().map(remove).collect()
    }

    /// The triangular matrix that turns coefficients of this basis into those of the columns that were kept.
    pub fn map(&self) -> Array2<f64> {
        let mut map = Array2::eye(self.len());
        for (j, coordinates) in self.coordinates.iter().enumerate() {
            for i in 0..=j {
                let earlier: f64 = (i..j).map(|l| map[[i, l]] * coordinates[l]).sum();
                map[[i, j]] = (map[[i, j]] - earlier) / coordinates[j];
            }
        }
        map
    }

    pub fn len(&self) -> usize {
        self.columns.len()
    }

    pub fn is_empty(&self) -> bool {
        self.columns.is_empty()
    }

    /// The sum of squares of the projection of `values` on the span.
    pub fn explained(&self, values: &[f64]) -> f64 {
        self.columns.iter().map(|column| dot(column, values).powi(2)).sum()
    }
}

/// The elementwise product.
#[inline(always)]
pub fn product(a: &[f64], b: &[f64]) -> Vec<f64> {
    a.iter().zip(b).map(|(a, b)| a * b).collect()
}

/// The elementwise difference.
pub fn difference(a: &[f64], b: &[f64]) -> Vec<f64> {
    a.iter().zip(b).map(|(a, b)| a - b).collect()
}

/// The x with `matrix` x = `right`; `None` unless the matrix is positive definite.
pub fn solve(matrix: ArrayView2<f64>, mut right: Vec<f64>) -> Option<Vec<f64>> {
    let factor = Cholesky::new(matrix)?;
    factor.forward(&mut right);
    factor.backward(&mut right);
    Some(right)
}

/// The lower triangular L with L Lᵀ equal to a symmetric matrix.
pub struct Cholesky {
    size: usize,
    entries: Vec<f64>,
}

impl Cholesky {
    /// `None` unless the matrix is positive definite. Only its lower triangle is read.
    pub fn new(matrix: ArrayView2<f64>) -> Option<Self> {
        let size = matrix.nrows();
        let mut matrix = matrix.as_slice().map_or_else(|| matrix.iter().copied().collect(), <[f64]>::to_vec);
        for i in 0..size {
            for j in 0..=i {
                let entry = matrix[i * size + j];
                let rest = entry - short_dot(&matrix[i * size..][..j], &matrix[j * size..][..j]);
                matrix[i * size + j] = if j < i {
                    rest / matrix[j * size + j]
                } else {
                    (rest > LEAST_PIVOT * entry.abs()).then(|| rest.sqrt())?
                };
            }
        }
        Some(Cholesky { size, entries: matrix })
    }

    /// The entry of L in row `i` and column `j` ≤ `i`.
    #[inline(always)]
    pub fn at(&self, i: usize, j: usize) -> f64 {
        self.entries[i * self.size + j]
    }

    /// Replaces v by L⁻¹v. A shorter v uses the leading block of L.
    pub fn forward(&self, vector: &mut [f64]) {
        for i in 0..vector.len() {
            vector[i] = (vector[i] - short_dot(&self.entries[i * self.size..], &vector[..i])) / self.at(i, i);
        }
    }

    /// Replaces v by L⁻ᵀv.
    pub fn backward(&self, vector: &mut [f64]) {
        for i in (0..self.size).rev() {
            let later: f64 = (i + 1..self.size).map(|l| self.at(l, i) * vector[l]).sum();
            vector[i] = (vector[i] - later) / self.at(i, i);
        }
    }

    /// The rows of L⁻¹, each up to the diagonal.
    pub fn inverse_rows(&self) -> Vec<Vec<f64>> {
        let mut rows: Vec<Vec<f64>> = Vec::with_capacity(self.size);
        for i in 0..self.size {
            let mut row = vec![0.0; i + 1];
            row[i] = 1.0 / self.at(i, i);
            for (j, earlier) in rows.iter().enumerate() {
                add_multiple(&mut row, -self.at(i, j) / self.at(i, i), earlier);
            }
            rows.push(row);
        }
        rows
    }

    /// The logarithm of the determinant of the leading block of L with `size` rows.
    pub fn log_determinant(&self, size: usize) -> f64 {
        (0..size).map(|i| self.at(i, i).ln()).sum()
    }
}

/// Σ a b over the shorter of the two, for vectors too short to gain from [`dot`].
pub fn short_dot(a: &[f64], b: &[f64]) -> f64 {
    a.iter().zip(b).map(|(a, b)| a * b).sum()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn an_exact_line_is_recovered_and_collinear_columns_are_not() {
        let line = Design::new(&[1.0, 1.0, 1.0, 0.0, 1.0, 3.0], 3)
            .least_squares(&[2.0, 5.0, 11.0], &[1.0, 2.0, 0.5])
            .unwrap();
        assert!((line[0] - 2.0).abs() + (line[1] - 3.0).abs() < 1e-13);
        assert!(Design::new(&[1.0, 2.0, 2.0, 4.0], 2).least_squares(&[1.0, 1.0], &[1.0, 1.0]).is_none());
    }
}
