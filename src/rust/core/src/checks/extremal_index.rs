//! The extremal index θ: one over the mean number of exceedances in a cluster.

use crate::fit::Tail;
use crate::interval::limits::log_normal_limits;
use crate::numerics::summary::{mean, variance};
use crate::outcome::{require, Caution, Estimate, Fallible, Status};

/// The fewest exceedances whose gaps have a mean and a spread.
const LEAST_EXCEEDANCES: usize = 5;
/// The fewest clusters for the normal limit to be of use.
const FEW_CLUSTERS: f64 = 15.0;

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Estimator {
    /// From the moments of the times between exceedances (Ferro and Segers 2003).
    Intervals,
    /// By maximum likelihood, where gaps of up to this length lie within a cluster (Süveges and Davison 2010).
    Gaps(usize),
}

/// The estimate from the exceedances of X(k+1), with an interval if there is a `conf_level`.
///
/// With C clusters whose sizes have the squared coefficient of variation v, ln θ has the variance (1 + v)/C under
/// the intervals estimator. The likelihood nearly counts the clusters, which leaves about v/C.
pub fn row(tail: &mut Tail, k: usize, estimator: Estimator, conf_level: Option<f64>) -> Fallible<Estimate> {
    let (threshold, data) = (tail.sample.threshold(k), tail.sample.data());
    require(k >= LEAST_EXCEEDANCES, Status::SmallK)?;
    let times: Vec<f64> =
        (0..data.len()).filter(|&time| data[time] > threshold).map(|time| time as f64).collect();
    require(times.len() >= LEAST_EXCEEDANCES, Status::TiedTail)?;
    let gaps: Vec<f64> = times.windows(2).map(|pair| pair[1] - pair[0]).collect();
    let (count, share) = (gaps.len() as f64, tail.share(times.len()));
    let sum = |term: &dyn Fn(f64) -> f64| gaps.iter().map(|&gap| term(gap)).sum::<f64>();
    require(sum(&|gap| f64::from(gap > 2.0)) > 0.0, Status::OneRun)?;
    let (theta, run) = match estimator {
        Estimator::Intervals => {
            let theta = 2.0 * sum(&|gap| gap - 1.0).powi(2) / (count * sum(&|gap| (gap - 1.0) * (gap - 2.0)));
            let mut sorted = gaps.clone();
            sorted.sort_unstable_by(|a, b| b.total_cmp(a));
            (theta, sorted.get((theta * times.len() as f64) as usize).copied().unwrap_or(0.0))
        }
        Estimator::Gaps(run) => {
            let run = run as f64;
            let (between, waited) =
                (sum(&|gap| f64::from(gap > run)), share * sum(&|gap| (gap - run).max(0.0)));
            require(between > 0.0, Status::OneRun)?;
            let middle = waited + count + between;
            (4.0 * between / (middle + (middle * middle - 8.0 * between * waited).sqrt()), run)
        }
    };
    let sizes: Vec<f64> = gaps.split(|&gap| gap > run).map(|inner| inner.len() as f64 + 1.0).collect();
    let clusters = theta.min(1.0) * count;
    let few = Caution::FewClusters.when(clusters < FEW_CLUSTERS);
    let row = Estimate::point(Ok(theta.min(1.0)), f64::NAN).with_cautions(few);
    let Some(conf_level) = conf_level else { return Ok(row) };
    Ok(row.with_interval(1.0, |value| {
        // Geometric sizes have v = 1 − θ. A few clusters easily hide a spread, so that is the least.
        let spread = (variance(&sizes) / mean(&sizes).powi(2)).max(1.0 - value);
        let (own, merged) = match estimator {
            Estimator::Intervals => (1.0, 1.0),
            // Separate clusters fall within one run by chance.
            Estimator::Gaps(_) => (1.0 / count, (run * share * value).exp()),
        };
        let (lower, upper) = log_normal_limits(value, 0.0, (own + spread) / clusters, conf_level)?;
        Ok((lower, (upper * merged).min(1.0)))
    }))
}
