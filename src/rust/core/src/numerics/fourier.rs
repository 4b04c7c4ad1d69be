//! The fast Fourier transform.

use num_complex::Complex64;
use once_cell::sync::Lazy;
use std::f64::consts::PI;

/// The longest transform.
const MOST_POINTS: usize = 2048;

/// For each power of two h, the h factors e^(−iπ j/h), from position h on.
static TURNS: Lazy<Vec<Complex64>> = Lazy::new(|| {
    let turn = |at: usize| {
        let half = 1usize << at.max(1).ilog2();
        Complex64::cis(-PI * at.saturating_sub(half) as f64 / half as f64)
    };
    (0..MOST_POINTS).map(turn).collect()
});

/// Replaces the n `values` by Σₖ valuesₖ e^(−2πi j k/n), for each j. Their number is a power of two, from 2 up.
pub fn fourier(values: &mut [Complex64]) {
    let bits = values.len().ilog2();
    for at in 0..values.len() {
        let mirror = at.reverse_bits() >> (usize::BITS - bits);
        if at < mirror {
            values.swap(at, mirror);
        }
    }
    for half in (0..bits).map(|bit| 1 << bit) {
        let turns = &TURNS[half..2 * half];
        for block in values.chunks_exact_mut(2 * half) {
            let (low, high) = block.split_at_mut(half);
            for ((low, high), turn) in low.iter_mut().zip(high).zip(turns) {
                let turned = *high * turn;
                (*low, *high) = (*low + turned, *low - turned);
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::testing::gp_draws;

    #[test]
    fn it_is_the_sum_that_defines_it() {
        for size in [2, 16, MOST_POINTS] {
            let values: Vec<Complex64> =
                gp_draws(2 * size, 0.0, 1).chunks(2).map(|it| Complex64::new(it[0], it[1])).collect();
            let mut fast = values.clone();
            fourier(&mut fast);
            for term in [0, 1, size / 2, size - 1] {
                let turn = |at: usize| Complex64::cis(-2.0 * PI * (at * term % size) as f64 / size as f64);
                let direct: Complex64 = values.iter().enumerate().map(|(at, value)| value * turn(at)).sum();
                assert!((fast[term] - direct).norm() < 1e-10);
            }
        }
    }
}
