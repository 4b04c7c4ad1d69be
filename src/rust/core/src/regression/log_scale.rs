//! A linear location, and a scale whose logarithm is linear, so that it is positive everywhere.

use super::linear::{moment_scores, sizes_about};
use super::quantile::{joint_covariance, Quantile};
use super::{corner_share, Data, Lines};
use crate::numerics::linear::{difference, inverse, product, sandwich, solve, Design};
use crate::numerics::summary::{mean, quantile};
use crate::numerics::vector::{add_multiple, dot};
use crate::outcome::{require, Fallible, Status};
use ndarray::{aview1, Array2};

/// The rounds of weighting. The first has equal weights, and the third has settled far within its error.
const ROUNDS: usize = 3;
/// A group whose responses are all equal has no scale. Sizes are at least this share of the typical one, which keeps
/// its logarithm finite.
const LEAST_SIZE: f64 = 1e-9;
/// No row weighs more than one whose scale is this share of the median, which keeps the equations well conditioned.
const LEAST_WEIGHTED_SCALE: f64 = 1e-3;
/// A row that is fitted exactly shows no size. It gets the typical one with this weight, and so a wide error.
const LEAST_SPARE: f64 = 0.01;
/// Each step of Newton's method moves a logarithm by at most this, since the loss is far from quadratic beyond.
const LONGEST_STEP: f64 = 2.0;
const MOST_STEPS: usize = 200;
/// The search ends when no logarithm moves by more.
const TOLERANCE: f64 = 1e-9;

fn scales_of(covariates: Design, coefficients: &[f64]) -> Vec<f64> {
    covariates.times(coefficients).into_iter().map(f64::exp).collect()
}

/// The `scales` over their median, and no smaller than weights can bear.
fn relative(scales: &[f64]) -> Vec<f64> {
    let unit = quantile(scales, 0.5).max(LEAST_WEIGHTED_SCALE * mean(scales));
    scales.iter().map(|scale| (scale / unit).max(LEAST_WEIGHTED_SCALE)).collect()
}

/// One less the leverage of each row under the `weights`.
fn spare_shares(covariates: Design, weights: &[f64]) -> Option<Vec<f64>> {
    let (bread, mut spare) = (inverse(covariates.gram(weights).view())?, vec![1.0; weights.len()]);
    for (row, column) in bread.outer_iter().zip(covariates.columns()) {
        add_multiple(&mut spare, -1.0, &product(&covariates.times(&row.to_vec()), &product(column, weights)));
    }
    Some(spare)
}

/// The θ that minimises Σ weight (size/σ + ln σ) for σ = exp(x·θ), and whether the search reached it.
fn mean_size_fit(covariates: Design, sizes: &[f64], weights: &[f64]) -> Option<(Vec<f64>, bool)> {
    let mut coefficients = covariates.least_squares(&vec![mean(sizes).ln(); sizes.len()], weights)?;
    for _ in 0..MOST_STEPS {
        let ratios: Vec<f64> = sizes
            .iter()
            .zip(scales_of(covariates, &coefficients))
            .map(|(size, scale)| size / scale)
            .collect();
        let curvature = product(&ratios, weights);
        let mut hessian = covariates.gram(&curvature);
        hessian.scaled_add(1e-6, &covariates.gram(weights));
        let step = solve(hessian.view(), covariates.transposed_times(&difference(&curvature, weights)))?;
        let longest = covariates.times(&step).iter().fold(0.0, |most: f64, it| most.max(it.abs()));
        add_multiple(&mut coefficients, 1.0 / (1.0 + longest / LONGEST_STEP), &step);
        if longest < TOLERANCE {
            return Some((coefficients, true));
        }
    }
    Some((coefficients, false))
}

/// The `covariance` of a location and a log-scale, with what an error in the first passes on to the second. That is the
/// `skew` of the signs times its regression, over the `scales`, on the covariates.
fn with_skew(
    covariance: &Array2<f64>,
    covariates: Design,
    weights: &[f64],
    scales: &[f64],
    skew: f64,
) -> Option<Array2<f64>> {
    let (size, mut map) = (covariance.nrows() / 2, Array2::eye(covariance.nrows()));
    let bread = inverse(covariates.gram(weights).view())?;
    let moved = covariates
        .gram(&weights.iter().zip(scales).map(|(weight, scale)| weight / scale).collect::<Vec<f64>>());
    for (i, j) in (0..size).flat_map(|i| (0..size).map(move |j| (i, j))) {
        map[[size + i, j]] = -skew * (&bread.row(i) * &aview1(&moved.row(j).to_vec())).sum();
    }
    Some(sandwich(&map, covariance))
}

/// By least squares, and Laplace's quasi-likelihood for the scale, so that E|ε| = 1.
///
/// A residual with the leverage h is too small by √(1 − h), and says 1 − h as much. Without that a small group's scale
/// would fall, gain it weight, and fall further.
pub fn least_squares(data: Data) -> Fallible<Lines> {
    let (Data { covariates, response, weights: prior }, n) = (data, data.response.len());
    let mut scales = vec![1.0; n];
    let mut round = || {
        let weights: Vec<f64> =
            relative(&scales).iter().zip(prior).map(|(it, prior)| prior / (it * it)).collect();
        let location = covariates.least_squares(response, &weights).ok_or(Status::Collinear)?;
        let sizes = sizes_about(covariates, response, &location);
        let (spare, typical) = (spare_shares(covariates, &weights).ok_or(Status::Collinear)?, mean(&sizes));
        require(typical > 0.0, Status::ScaleNotPositive)?;
        let corrected = |(size, &spare): (&f64, &f64)| match spare {
            _ if spare < LEAST_SIZE => typical,
            _ => (size / spare.sqrt()).max(LEAST_SIZE * typical),
        };
        let sizes: Vec<f64> = sizes.iter().zip(&spare).map(corrected).collect();
        let of_sizes: Vec<f64> =
            spare.iter().zip(prior).map(|(it, prior)| it.max(LEAST_SPARE) * prior).collect();
        let (scale, converged) = mean_size_fit(covariates, &sizes, &of_sizes).ok_or(Status::Collinear)?;
        scales = scales_of(covariates, &scale);
        Ok((Lines { location, scale, log_scale: true, covariance: None, converged }, weights, of_sizes))
    };
    let (lines, weights, of_sizes) =
        (1..ROUNDS).fold(round(), |last: Fallible<_>, _| last.and_then(|_| round()))?;

    let residuals = difference(response, &covariates.times(&lines.location));
    let standard: Vec<f64> = (0..n).map(|row| residuals[row] / scales[row]).collect();
    let skew = mean(&standard.iter().map(|residual| residual.signum()).collect::<Vec<f64>>());
    let [first, second] = moment_scores(&standard);
    let scores = [first.clone(), second.iter().zip(first).map(|(size, own)| size + skew * own).collect()];
    let pulls =
        [product(&weights, &scales), prior.iter().zip(&of_sizes).map(|(a, b)| (a * b).sqrt()).collect()];
    let covariance = || {
        let size = lines.location.len();
        let (mut bread, mut filling) =
            (Array2::zeros((2 * size, 2 * size)), Array2::zeros((2 * size, 2 * size)));
        let breads =
            [inverse(covariates.gram(&weights).view())?, inverse(covariates.gram(&of_sizes).view())?];
        for (a, b) in [(0, 0), (0, 1), (1, 0), (1, 1)] {
            let of_scores = dot(&scores[a], &scores[b]) / standard.len() as f64;
            for ((i, j), entry) in covariates.gram(&product(&pulls[a], &pulls[b])).indexed_iter() {
                filling[[a * size + i, b * size + j]] = of_scores * entry;
                bread[[a * size + i, b * size + j]] = f64::from(a == b) * breads[a][[i, j]];
            }
        }
        with_skew(&sandwich(&bread, &filling), covariates, &of_sizes, &scales, skew)
    };
    Ok(Lines { covariance: covariance(), ..lines })
}

/// By weighted medians: of the response, and of the logarithms of the absolute residuals.
pub fn robust(data: Data) -> Fallible<Lines> {
    let (Data { covariates, response, weights: prior }, n) = (data, data.response.len());
    let (covariates, corner) = (covariates.reborrow(), corner_share(n));
    let mut location = covariates.least_squares(response, prior).ok_or(Status::Collinear)?;
    let (spread, log_corners) = (super::linear::robust_spread(response), vec![corner; n]);
    let (mut scales, mut lines) = (vec![spread; n], Err(Status::Collinear));
    for _ in 0..=ROUNDS {
        let corners: Vec<f64> = scales.iter().map(|scale| corner * scale.max(LEAST_SIZE * spread)).collect();
        let weights: Vec<f64> = relative(&scales).iter().zip(prior).map(|(it, prior)| prior / it).collect();
        let of_response = Quantile {
            covariates: covariates.reborrow(),
            response,
            level: 0.5,
            corners: &corners,
            weights: &weights,
        };
        let (found, location_converged) = of_response.solve(location).ok_or(Status::Collinear)?;
        let signed = difference(response, &covariates.times(&found));
        let logs: Vec<f64> = signed.iter().map(|it| it.abs().max(LEAST_SIZE * spread).ln()).collect();
        let of_sizes = Quantile {
            covariates: covariates.reborrow(),
            response: &logs,
            level: 0.5,
            corners: &log_corners,
            weights: prior,
        };
        let start = covariates.least_squares(&logs, prior).ok_or(Status::Collinear)?;
        let (scale, scale_converged) = of_sizes.solve(start).ok_or(Status::Collinear)?;
        scales = scales_of(covariates, &scale);
        let near = (0..n).filter(|&row| (logs[row] - scales[row].ln()).abs() < corner);
        let skew = mean(&near.map(|row| signed[row].signum()).chain([0.0]).collect::<Vec<f64>>());
        let covariance = of_response.error(&found).zip(of_sizes.error(&scale)).and_then(|(first, second)| {
            let apart = joint_covariance(covariates, &[&first, &second], [&[1.0, 0.0], &[0.0, 1.0]]);
            with_skew(&apart, covariates, prior, &scales, skew)
        });
        let converged = location_converged && scale_converged;
        location = found.clone();
        lines = Ok(Lines { location: found, scale, log_scale: true, covariance, converged });
    }
    lines
}
