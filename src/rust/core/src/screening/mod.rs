//! What the values and the times of a series say about its meaning, before anything is estimated.

pub mod coverage;
pub mod times;
pub mod values;

fn gaps_of(sorted: &[f64]) -> Vec<f64> {
    sorted.windows(2).map(|pair| pair[1] - pair[0]).collect()
}

fn distinct(sorted: &[f64]) -> Vec<f64> {
    let mut values = sorted.to_vec();
    values.dedup();
    values
}

/// The length of each run of equal values.
fn run_lengths<T: PartialEq>(values: &[T]) -> Vec<f64> {
    let mut lengths = Vec::new();
    for (at, value) in values.iter().enumerate() {
        match lengths.last_mut() {
            Some(length) if values[at - 1] == *value => *length += 1.0,
            _ => lengths.push(1.0),
        }
    }
    lengths
}

/// The share of the `items` that pass a `test`.
fn share<T>(items: &[T], test: impl Fn(&T) -> bool) -> f64 {
    items.iter().filter(|item| test(item)).count() as f64 / items.len() as f64
}
