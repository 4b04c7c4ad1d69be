//! The fast Fourier transform.

use super::vector::{lanes, vectorised};
use num_complex::Complex64;
use once_cell::sync::Lazy;
use std::f64::consts::PI;

/// The longest transform.
const MOST_POINTS: usize = 2048;

/// For each power of two h, the cosines and the sines of the h angles −π j/h, from position h on.
static TURNS: Lazy<[Vec<f64>; 2]> = Lazy::new(|| {
    let angle = |at: usize| {
        let half = 1usize << at.max(1).ilog2();
        -PI * at.saturating_sub(half) as f64 / half as f64
    };
    [f64::cos, f64::sin].map(|part| (0..MOST_POINTS).map(angle).map(part).collect())
});

/// Each position with its bits reversed.
static MIRRORS: Lazy<Vec<u16>> =
    Lazy::new(|| (0..MOST_POINTS as u16).map(|at| at.reverse_bits() >> (16 - MOST_POINTS.ilog2())).collect());

vectorised! {
    /// Σₖ valuesₖ e^(−2πi j k/n) for each j below n, the number of `values`. That is a power of two, from 4 up.
    pub fn fourier(values: &[Complex64]) -> Vec<Complex64> {
        let (size, quarter) = (values.len(), values.len() / 4);
        let (mut real, mut imaginary) = (vec![0.0; size], vec![0.0; size]);
        // The first two rounds need no products. The others run faster with the real parts apart from the imaginary ones.
        let starts = MIRRORS.iter().step_by(4).map(|&mirror| mirror as usize >> (MOST_POINTS / size).ilog2());
        for ((real, imaginary), start) in real.chunks_exact_mut(4).zip(imaginary.chunks_exact_mut(4)).zip(starts) {
            let [a, b, c, d] = [0, 1, 2, 3].map(|at| values[start + at * quarter]);
            let turned = Complex64::new(b.im - d.im, d.re - b.re);
            let four = [a + c + (b + d), a - c + turned, a + c - (b + d), a - c - turned];
            real.copy_from_slice(&four.map(|it| it.re));
            imaginary.copy_from_slice(&four.map(|it| it.im));
        }
        for half in (1..size.ilog2() - 1).map(|round| 2 << round) {
            let (cosines, sines) = (&TURNS[0][half..2 * half], &TURNS[1][half..2 * half]);
            for (real, imaginary) in real.chunks_exact_mut(2 * half).zip(imaginary.chunks_exact_mut(2 * half)) {
                let ((low_re, high_re), (low_im, high_im)) = (real.split_at_mut(half), imaginary.split_at_mut(half));
                for at in (0..half).step_by(4) {
                    let four = |values: &[f64]| <[f64; 4]>::try_from(&values[at..at + 4]).expect("there are four");
                    let (a, b, c, d) = (four(low_re), four(low_im), four(high_re), four(high_im));
                    let (cosine, sine) = (four(cosines), four(sines));
                    let re: [f64; 4] = lanes!(|l| c[l] * cosine[l] - d[l] * sine[l]);
                    let im: [f64; 4] = lanes!(|l| c[l] * sine[l] + d[l] * cosine[l]);
                    let store = |slots: &mut [f64], new: [f64; 4]| slots[at..at + 4].copy_from_slice(&new);
                    store(low_re, lanes!(|l| a[l] + re[l]));
                    store(low_im, lanes!(|l| b[l] + im[l]));
                    store(high_re, lanes!(|l| a[l] - re[l]));
                    store(high_im, lanes!(|l| b[l] - im[l]));
                }
            }
        }
        real.into_iter().zip(imaginary).map(|(re, im)| Complex64::new(re, im)).collect()
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::testing::gp_draws;

    #[test]
    fn it_is_the_sum_that_defines_it() {
        for size in [4, 16, MOST_POINTS] {
            let values: Vec<Complex64> =
                gp_draws(2 * size, 0.0, 1).chunks(2).map(|it| Complex64::new(it[0], it[1])).collect();
            let fast = fourier(&values);
            for term in [0, 1, size / 2, size - 1] {
                let turn = |at: usize| Complex64::cis(-2.0 * PI * (at * term % size) as f64 / size as f64);
                let direct: Complex64 = values.iter().enumerate().map(|(at, value)| value * turn(at)).sum();
                assert!((fast[term] - direct).norm() < 1e-10);
            }
        }
    }
}
