//! Linear location and scale by two stages of weighted regression (section 3.1, and its Remark 6).

use super::quantile::{joint_covariance, Quantile};
use super::{Data, Lines};
use crate::numerics::linear::{difference, inverse, product, sandwich, symmetric, Design};
use crate::numerics::summary::{interpolated_quantile, mean, quantile};
use crate::numerics::vector::dot;
use crate::outcome::{require, Fallible, Status};
use ndarray::linalg::kron;

/// No observation weighs more than one whose scale is this share of the mean. The preliminary scale
/// can come close to zero, or cross it, at the edge of the data.
const LEAST_WEIGHTED_SCALE: f64 = 0.05;
/// Nor does any weigh more than one with half the scale that the residuals show at that edge: among this
/// share of the rows, and at least so many, whose preliminary scale is lowest.
const EDGE: (f64, usize) = (0.05, 20);

/// The preliminary `scales`, raised where they would give a few rows most of the weight. `typical` is the
/// scale that some of the absolute residuals `sizes` show.
fn weighting_scales(scales: &[f64], sizes: &[f64], typical: impl Fn(&mut [f64]) -> f64) -> Vec<f64> {
    let count = ((EDGE.0 * scales.len() as f64) as usize).max(EDGE.1).min(scales.len());
    let mut rows: Vec<usize> = (0..scales.len()).collect();
    rows.select_nth_unstable_by(count - 1, |&a, &b| scales[a].total_cmp(&scales[b]));
    let at_edge = typical(&mut rows[..count].iter().map(|&row| sizes[row]).collect::<Vec<f64>>());
    let least = (LEAST_WEIGHTED_SCALE * mean(scales)).max(0.5 * at_edge).max(f64::MIN_POSITIVE);
    scales.iter().map(|scale| scale.max(least)).collect()
}

pub fn sizes_about(covariates: Design, response: &[f64], location: &[f64]) -> Vec<f64> {
    difference(response, &covariates.times(location)).iter().map(|residual| residual.abs()).collect()
}

/// The scores of a location and of a scale for each standardised residual: itself, and its size less the
/// part of that which the location's error passes on.
pub fn moment_scores(residuals: &[f64]) -> [Vec<f64>; 2] {
    let skew = mean(&residuals.iter().map(|residual| residual.signum()).collect::<Vec<f64>>());
    let sizes: Vec<f64> = residuals.iter().map(|residual| residual.abs() - skew * residual).collect();
    [residuals, &sizes].map(|scores| {
        let centre = mean(scores);
        scores.iter().map(|score| score - centre).collect()
    })
}

/// By least squares. The scale is that of the absolute residuals, so that E|ε| = 1.
pub fn least_squares(Data { covariates, response, weights: prior }: Data) -> Fallible<Lines> {
    let stage = |weights: &[f64]| {
        let location = covariates.least_squares(response, weights)?;
        let sizes = sizes_about(covariates, response, &location);
        Some((location, covariates.least_squares(&sizes, weights)?, sizes))
    };
    let (_, preliminary, sizes) = stage(prior).ok_or(Status::Collinear)?;
    let scales = weighting_scales(&covariates.times(&preliminary), &sizes, |sizes| mean(sizes));
    let unit = mean(&scales);
    let weights: Vec<f64> =
        scales.iter().zip(prior).map(|(scale, prior)| prior * (scale / unit).powi(-2)).collect();
    let (location, scale, sizes) = stage(&weights).ok_or(Status::Collinear)?;

    // Both sets of coefficients have one sandwich, times the covariance of the two scores.
    let scales = weighting_scales(&covariates.times(&scale), &sizes, |sizes| mean(sizes));
    let residuals = difference(response, &covariates.times(&location));
    let scores = moment_scores(
        &residuals.iter().zip(&scales).map(|(residual, scale)| residual / scale).collect::<Vec<f64>>(),
    );
    let of_scores = symmetric(2, |i, j| dot(&scores[i], &scores[j]) / scores[0].len() as f64);
    let covariance = inverse(covariates.gram(&weights).view()).map(|bread| {
        let pulls = product(&weights, &scales);
        kron(&of_scores, &sandwich(&bread, &covariates.gram(&product(&pulls, &pulls))))
    });
    Ok(Lines { location, scale, log_scale: false, covariance, converged: true })
}

/// The median distance from the median, among the responses that differ from it.
pub fn robust_spread(response: &[f64]) -> f64 {
    let centre = quantile(response, 0.5);
    let sizes = response.iter().map(|y| (y - centre).abs()).filter(|&size| size > 0.0);
    let mut sizes: Vec<f64> = sizes.collect();
    if sizes.is_empty() {
        return f64::MIN_POSITIVE;
    }
    interpolated_quantile(&mut sizes, 0.5)
}

/// By weighted medians, in the spirit of Newey and Powell (1990), so that no moment is needed. The location is
/// the median of the response, and the scale that of the absolute residuals.
pub fn robust(Data { covariates, response, weights: prior }: Data) -> Fallible<Lines> {
    let (n, median) = (response.len(), |values: &mut [f64]| interpolated_quantile(values, 0.5));
    let mut location = covariates.least_squares(response, prior).ok_or(Status::Collinear)?;
    let mut scale = vec![0.0; location.len()];
    let spread = robust_spread(response);
    let (mut scales, mut lines) = (vec![spread; n], None);
    // The first stage finds the size of the residuals, which the corners of the second need.
    for stage in 0..3 {
        let corners: Vec<f64> = scales.iter().map(|scale| super::corner_share(n) * scale).collect();
        let weights: Vec<f64> =
            scales.iter().zip(prior).map(|(scale, prior)| prior * spread / scale).collect();
        let of_response = Quantile {
            covariates: covariates.reborrow(),
            response,
            level: 0.5,
            corners: &corners,
            weights: &weights,
        };
        let (found, location_converged) = of_response.solve(location).ok_or(Status::Collinear)?;
        let sizes = sizes_about(covariates, response, &found);
        let of_sizes = Quantile {
            covariates: covariates.reborrow(),
            response: &sizes,
            level: 0.5,
            corners: &corners,
            weights: &weights,
        };
        let (size, scale_converged) = of_sizes.solve(scale).ok_or(Status::Collinear)?;
        (location, scale) = (found, size);
        let fitted = covariates.times(&scale);
        if stage == 2 {
            // An error in the location moves the sizes near their median by their mean sign.
            let signed = difference(response, &covariates.times(&location));
            let near = (0..n).filter(|&row| (sizes[row] - fitted[row]).abs() < corners[row]);
            let skew = mean(&near.map(|row| signed[row].signum()).chain([0.0]).collect::<Vec<f64>>());
            let errors = of_response.error(&location).zip(of_sizes.error(&scale));
            let covariance = errors.map(|(first, second)| {
                joint_covariance(covariates, &[&first, &second], [&[1.0, 0.0], &[-skew, 1.0]])
            });
            lines = Some((covariance, location_converged && scale_converged));
        }
        require(mean(&fitted) > 0.0, Status::ScaleNotPositive)?;
        scales = if stage == 0 { vec![mean(&fitted); n] } else { weighting_scales(&fitted, &sizes, median) };
    }
    let (covariance, converged) = lines.unwrap_or((None, false));
    Ok(Lines { location, scale, log_scale: false, covariance, converged })
}
