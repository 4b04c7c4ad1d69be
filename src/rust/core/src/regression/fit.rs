//! A model fitted to data: its residuals, its checks, and its cases with their errors.

use super::completion::{completed, highest_bound, Observed};
use super::line_errors::LineErrors;
use super::single_index::{IndexFit, SingleIndex};
use super::{censored, checks, linear, log_scale, Data, Lines};
use crate::conditional::{Case, Censoring, FitError, Fitted, Refit};
use crate::numerics::linear::{difference, Design};
use crate::numerics::summary::mean;
use crate::outcome::{require, Fallible, Status};
use ndarray::Array2;

/// A linear scale below this share of its mean is as good as zero: dividing by it would make an
/// outlier of an ordinary residual.
const LEAST_SCALE: f64 = 0.02;
/// Under a log link scales may well differ that much. Only a group of equal responses falls below this.
const LEAST_LOG_LINKED_SCALE: f64 = 1e-6;
/// A large residual raises its own fitted scale by its leverage times its excess over the mean size, which is about this
/// in the tail. So many coefficients thin the residuals' tail, and that bias counts as an error of the scale.
const TAIL_EXCESS: f64 = 3.0;

#[derive(Clone, Debug)]
pub enum Model {
    Linear {
        robust: bool,
        log_scale: bool,
    },
    /// Linear, with responses at or below this point observed as it.
    Censored(f64),
    SingleIndex(SingleIndex),
}

impl Model {
    /// The responses of `cases` with these `innovations`.
    pub fn responses(&self, cases: &[Case], innovations: &[f64]) -> Vec<f64> {
        let respond =
            |(case, error): (&Case, &f64)| (case.location + case.scale.max(0.0) * error).max(self.limit());
        cases.iter().zip(innovations).map(respond).collect()
    }

    fn limit(&self) -> f64 {
        if let Model::Censored(limit) = self {
            *limit
        } else {
            f64::NEG_INFINITY
        }
    }
}

/// The fitted location and scale as functions of the covariates.
pub enum Shape {
    Linear(Lines),
    Index(IndexFit),
}

fn shifted(cases: Vec<Case>, offsets: &[f64]) -> Vec<Case> {
    cases
        .into_iter()
        .zip(offsets)
        .map(|(case, offset)| Case { location: case.location + offset, ..case })
        .collect()
}

impl Shape {
    fn has_log_scale(&self) -> bool {
        matches!(self, Shape::Linear(Lines { log_scale: true, .. }))
    }

    fn cases(&self, covariates: Design) -> Vec<Case> {
        match self {
            Shape::Linear(lines) => {
                let pairs = covariates.times(&lines.location).into_iter().zip(covariates.times(&lines.scale));
                let link = |scale: f64| if lines.log_scale { scale.exp() } else { scale };
                pairs.map(|(location, scale)| Case::new(location, link(scale))).collect()
            }
            Shape::Index(fit) => fit.cases_at(&covariates.times(&fit.direction)),
        }
    }
}

pub struct Fit<'a> {
    model: &'a Model,
    data: Data<'a>,
    /// Each is added to its row's location.
    offsets: &'a [f64],
    pub shape: Shape,
    /// The location and scale of each observation.
    pub cases: Vec<Case>,
    /// The observations that lie where the fit can be trusted.
    interior: Vec<usize>,
}

/// The rows that have a weight.
fn counted_rows(data: &Data) -> Vec<usize> {
    (0..data.weights.len()).filter(|&row| data.weights[row] > 0.0).collect()
}

/// The result of `work` on the rows that have a weight, less their `offsets`.
fn on_net_data<T>(data: &Data, offsets: &[f64], work: impl FnOnce(Data) -> T) -> T {
    let (rows, response) = (counted_rows(data), difference(data.response, offsets));
    if rows.len() == response.len() {
        return work(Data {
            covariates: data.covariates.reborrow(),
            response: &response,
            weights: data.weights,
        });
    }
    let gather = |values: &[f64]| rows.iter().map(|&row| values[row]).collect::<Vec<f64>>();
    let covariates: Vec<f64> = data.covariates.columns().flat_map(gather).collect();
    let covariates = Design::new(&covariates, rows.len());
    work(Data { covariates, response: &gather(&response), weights: &gather(data.weights) })
}

/// Those of the `rows` whose scale can be divided by.
fn rows_with_scale(mut rows: Vec<usize>, cases: &[Case], shape: &Shape) -> Vec<usize> {
    let share = if shape.has_log_scale() { LEAST_LOG_LINKED_SCALE } else { LEAST_SCALE };
    let least = share * mean(&rows.iter().map(|&row| cases[row].scale).collect::<Vec<f64>>());
    rows.retain(|&row| cases[row].scale > least.max(0.0));
    rows
}

impl<'a> Fit<'a> {
    /// A row without weight gets a location and a scale, and has no other part.
    pub fn new(model: &'a Model, data: Data<'a>, offsets: &'a [f64]) -> Fallible<Self> {
        let rows = counted_rows(&data);
        let shape = on_net_data(&data, offsets, |net| match model {
            Model::Linear { robust, log_scale } => match (robust, log_scale) {
                (false, false) => linear::least_squares(net),
                (true, false) => linear::robust(net),
                (false, true) => log_scale::least_squares(net),
                (true, true) => log_scale::robust(net),
            }
            .map(Shape::Linear),
            Model::Censored(limit) => {
                let limits: Vec<f64> = rows.iter().map(|&row| limit - offsets[row]).collect();
                censored::fit(net, &limits).map(Shape::Linear)
            }
            Model::SingleIndex(settings) => settings.fit(net).map(Shape::Index),
        })?;
        let (cases, interior) = match &shape {
            Shape::Index(fit) if rows.len() == offsets.len() => fit.own_cases(),
            Shape::Index(fit) => {
                (shape.cases(data.covariates), fit.own_cases().1.into_iter().map(|at| rows[at]).collect())
            }
            Shape::Linear(_) => {
                let cases = shape.cases(data.covariates);
                let interior = rows_with_scale(rows, &cases, &shape);
                (cases, interior)
            }
        };
        Ok(Fit { model, data, offsets, shape, cases: shifted(cases, offsets), interior })
    }

    /// The covariance of the coefficients: those of both lines, or of the direction.
    pub fn covariance(&self) -> Option<Array2<f64>> {
        match &self.shape {
            Shape::Linear(lines) => lines.covariance.clone(),
            Shape::Index(fit) => on_net_data(&self.data, self.offsets, |data| fit.covariance(data)),
        }
    }

    /// The same with the `cases` that were stored for the observations. An earlier version may have fitted a
    /// linear model otherwise, and its residuals must go with its own cases.
    pub fn restored(self, cases: Vec<Case>) -> Self {
        match self.shape {
            Shape::Linear(_) => Fit {
                interior: rows_with_scale(counted_rows(&self.data), &cases, &self.shape),
                cases,
                ..self
            },
            Shape::Index(_) => self,
        }
    }

    pub fn converged(&self) -> bool {
        match &self.shape {
            Shape::Linear(lines) => lines.converged,
            Shape::Index(fit) => fit.converged,
        }
    }

    fn observed(&self, row: usize) -> Observed {
        let case = self.cases[row];
        Observed { value: case.residual(self.data.response[row]), bound: case.residual(self.model.limit()) }
    }

    /// The rows that give a residual: interior, and not censored.
    pub fn used_rows(&self) -> Vec<usize> {
        self.interior.iter().copied().filter(|&row| self.data.response[row] > self.model.limit()).collect()
    }

    /// The interior rows that see the tail of ε, and the point above which they all do.
    fn sighted_rows(&self) -> (Vec<usize>, f64) {
        let rows: Vec<Observed> = self.interior.iter().map(|&row| self.observed(row)).collect();
        if !matches!(self.model, Model::Censored(_)) || self.used_rows().is_empty() {
            return (self.interior.clone(), f64::NEG_INFINITY);
        }
        let highest = highest_bound(&rows);
        let sighted = self.interior.iter().zip(&rows).filter(|it| it.1.bound <= highest);
        let floor = sighted.clone().map(|it| it.1.bound).fold(f64::NEG_INFINITY, f64::max);
        (sighted.map(|it| *it.0).collect(), floor)
    }

    /// The residuals, with the given `cases`.
    pub fn fitted(&self, cases: Vec<Case>) -> Fallible<Fitted> {
        let residuals: Vec<f64> = self.used_rows().into_iter().map(|row| self.observed(row).value).collect();
        require(!residuals.is_empty(), Status::ScaleNotPositive)?;
        let censoring = matches!(self.model, Model::Censored(_)).then(|| {
            let rows: Vec<Observed> =
                self.sighted_rows().0.into_iter().map(|row| self.observed(row)).collect();
            Censoring {
                limit: self.model.limit(),
                observed_share: residuals.len() as f64 / self.interior.len() as f64,
                observed: rows.iter().filter(|row| row.value > row.bound).count(),
                completed: completed(&rows),
            }
        });
        Ok(Fitted { residuals, censoring, cases })
    }

    /// The [`checks::Rows::checks`], with `variables` whose columns lie end to end.
    pub fn checks(&self, variables: &[f64]) -> [checks::Check; 3] {
        let (rows, floor) = self.sighted_rows();
        let gather = |values: &[f64]| rows.iter().map(|&row| values[row]).collect::<Vec<f64>>();
        let index = match &self.shape {
            Shape::Index(fit) => Some(gather(&self.data.covariates.times(&fit.direction))),
            Shape::Linear(_) => None,
        };
        let tested = checks::Rows {
            covariates: self.data.covariates.columns().map(gather).collect(),
            cases: rows.iter().map(|&row| self.cases[row]).collect(),
            residuals: rows.iter().map(|&row| self.observed(row).value.max(floor)).collect(),
            floor,
            index,
            log_scale: self.shape.has_log_scale(),
            weights: gather(self.data.weights),
        };
        tested.checks(&variables.chunks(self.cases.len()).map(gather).collect::<Vec<Vec<f64>>>())
    }

    /// The errors of `cases`, whose covariates are `new`.
    pub fn errors(&self, new: Design, cases: &[Case]) -> Vec<FitError> {
        let errors = match &self.shape {
            Shape::Index(fit) => on_net_data(&self.data, self.offsets, |data| fit.errors(data, new)),
            Shape::Linear(_) => self
                .line_errors(new.reborrow(), cases)
                .map(|errors| (0..cases.len()).map(|case| errors.of_sums(case, &[[1.0; 2]])).collect()),
        };
        errors.unwrap_or_else(|| vec![FitError::UNKNOWN; cases.len()])
    }

    /// How the errors of those cases go together, if the model is linear and its coefficients are identified.
    pub fn line_errors<'b>(&'b self, new: Design<'b>, cases: &'b [Case]) -> Option<LineErrors<'b>> {
        let Shape::Linear(lines) = &self.shape else { return None };
        let (rows, size) = (self.sighted_rows().0, lines.location.len());
        let means = |divisor: &dyn Fn(usize) -> f64| {
            let of_column =
                |it: &[f64]| mean(&rows.iter().map(|&row| it[row] / divisor(row)).collect::<Vec<f64>>());
            self.data.covariates.columns().map(of_column).collect()
        };
        let by_means = matches!(self.model, Model::Linear { robust: false, .. });
        Some(LineErrors {
            covariance: lines.covariance.as_ref()?,
            absorbed: means(&|row| self.cases[row].scale),
            centres: lines.log_scale.then(|| means(&|_| 1.0)),
            thinning: f64::from(by_means) * TAIL_EXCESS * (size - 1) as f64 / rows.len() as f64,
            new,
            cases,
        })
    }
}

/// Rebuilds the responses at the same covariates and refits, for the cases `new` with their `offsets`.
pub struct Refitting<'a> {
    fit: &'a Fit<'a>,
    model: Model,
    new: Design<'a>,
    offsets: &'a [f64],
}

impl<'a> Refitting<'a> {
    pub fn new(fit: &'a Fit<'a>, new: Design<'a>, offsets: &'a [f64]) -> Self {
        let model = match (fit.model, &fit.shape) {
            (Model::SingleIndex(settings), Shape::Index(found)) => Model::SingleIndex(settings.near(found)),
            (model, _) => model.clone(),
        };
        Refitting { fit, model, new, offsets }
    }
}

impl Refit for Refitting<'_> {
    fn length(&self) -> usize {
        self.fit.data.response.len()
    }

    fn refit(&self, innovations: &[f64]) -> Fallible<Fitted> {
        let response = self.fit.model.responses(&self.fit.cases, innovations);
        let Data { covariates, weights, .. } = &self.fit.data;
        let data = Data { covariates: covariates.reborrow(), response: &response, weights };
        let refitted = Fit::new(&self.model, data, self.fit.offsets)?;
        refitted.fitted(shifted(refitted.shape.cases(self.new), self.offsets))
    }
}
