//! Small dense linear algebra: symmetric positive definite systems and least squares.

use super::vector::dot;

/// A matrix that R owns, stored by columns.
#[derive(Clone, Copy)]
pub struct Matrix<'a> {
    values: &'a [f64],
    rows: usize,
}

impl<'a> Matrix<'a> {
    pub fn new(values: &'a [f64], rows: usize) -> Self {
        Matrix { values, rows }
    }

    pub fn rows(&self) -> usize {
        self.rows
    }

    pub fn columns(&self) -> std::slice::Chunks<'a, f64> {
        self.values.chunks(self.rows)
    }

    /// X b
    pub fn times(&self, coefficients: &[f64]) -> Vec<f64> {
        let mut product = vec![0.0; self.rows];
        for (column, coefficient) in self.columns().zip(coefficients) {
            product.iter_mut().zip(column).for_each(|(sum, x)| *sum += coefficient * x);
        }
        product
    }

    /// Xᵀ v
    pub fn transposed_times(&self, vector: &[f64]) -> Vec<f64> {
        self.columns().map(|column| dot(column, vector)).collect()
    }

    /// Xᵀ diag(`weights`) X
    pub fn gram(&self, weights: &[f64]) -> Vec<f64> {
        self.columns().flat_map(|column| self.transposed_times(&product(column, weights))).collect()
    }

    /// The b that minimises Σ weight (y − x·b)², or `None` if the columns are collinear.
    pub fn least_squares(&self, response: &[f64], weights: &[f64]) -> Option<Vec<f64>> {
        solve(self.gram(weights), self.transposed_times(&product(response, weights)))
    }
}

/// The symmetric matrix with entries `entry(i, j)` for j ≤ i, by columns.
pub fn symmetric(size: usize, entry: impl Fn(usize, usize) -> f64) -> Vec<f64> {
    let mut matrix = vec![0.0; size * size];
    for (i, j) in (0..size).flat_map(|i| (0..=i).map(move |j| (i, j))) {
        if j == 0 {
            crate::runtime::checkpoint();
        }
        matrix[i * size + j] = entry(i, j);
        matrix[j * size + i] = matrix[i * size + j];
    }
    matrix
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
pub fn solve(matrix: Vec<f64>, mut right: Vec<f64>) -> Option<Vec<f64>> {
    let factor = Cholesky::new(matrix, right.len())?;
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
    /// `None` unless the matrix is positive definite. Only its lower triangle, by rows, is read.
    pub fn new(mut matrix: Vec<f64>, size: usize) -> Option<Self> {
        for i in 0..size {
            for j in 0..=i {
                let entry = matrix[i * size + j];
                let rest = entry - short_dot(&matrix[i * size..][..j], &matrix[j * size..][..j]);
                matrix[i * size + j] = if j < i {
                    rest / matrix[j * size + j]
                } else {
                    (rest > 1e-13 * entry.abs()).then(|| rest.sqrt())?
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
        let line = Matrix::new(&[1.0, 1.0, 1.0, 0.0, 1.0, 3.0], 3)
            .least_squares(&[2.0, 5.0, 11.0], &[1.0, 2.0, 0.5])
            .unwrap();
        assert!((line[0] - 2.0).abs() + (line[1] - 3.0).abs() < 1e-13);
        assert!(Matrix::new(&[1.0, 2.0, 2.0, 4.0], 2).least_squares(&[1.0, 1.0], &[1.0, 1.0]).is_none());
    }
}
