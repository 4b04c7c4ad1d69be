//! The rows that a function is fitted to.

use crate::numerics::vector::dot;

/// A correlation in time counts up to this, which already takes 39 rows as one.
const MOST_CORRELATION: f64 = 0.95;

pub struct Rows {
    /// Their numbers in the data, in rising order.
    pub numbers: Vec<usize>,
    pub weights: Vec<f64>,
    /// Any orders of their positions that run along time.
    pub orders: Vec<Vec<usize>>,
    /// Whether any term may stay in a function that is fitted to them.
    pub admit_terms: bool,
}

impl Rows {
    /// Those at the positions that are `kept`.
    pub fn subset(&self, kept: impl Fn(usize) -> bool) -> Rows {
        let positions: Vec<usize> = (0..self.numbers.len()).filter(|&at| kept(at)).collect();
        let mut places = vec![None; self.numbers.len()];
        positions.iter().enumerate().for_each(|(place, &at)| places[at] = Some(place));
        Rows {
            numbers: positions.iter().map(|&at| self.numbers[at]).collect(),
            weights: positions.iter().map(|&at| self.weights[at]).collect(),
            orders: self.orders.iter().map(|it| it.iter().filter_map(|&at| places[at]).collect()).collect(),
            admit_terms: self.admit_terms,
        }
    }

    /// Their entries of a column of the data.
    pub fn gather(&self, column: &[f64]) -> Vec<f64> {
        self.numbers.iter().map(|&row| column[row]).collect()
    }

    /// A column of the data that has these `values` at the rows.
    pub fn scatter(&self, values: &[f64]) -> Vec<f64> {
        let mut column = vec![0.0; self.numbers.last().map_or(0, |last| last + 1)];
        self.numbers.iter().zip(values).for_each(|(&row, &value)| column[row] = value);
        column
    }

    pub fn mean(&self, values: &[f64]) -> f64 {
        dot(&self.weights, values) / self.weights.iter().sum::<f64>()
    }

    /// The factor by which correlation in time raises the variance of a sum of `scores`, under an autoregression.
    pub fn inflation(&self, scores: &[f64]) -> f64 {
        let correlation = |order: &Vec<usize>| {
            order.windows(2).map(|pair| scores[pair[0]] * scores[pair[1]]).sum::<f64>() / dot(scores, scores)
        };
        let correlation = self.orders.iter().map(correlation).fold(0.0, f64::max).min(MOST_CORRELATION);
        (1.0 + correlation) / (1.0 - correlation)
    }
}
