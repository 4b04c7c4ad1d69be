//! One row of a result: the estimate, its interval, and why either is missing or in doubt.

macro_rules! statuses {
    ($($name:ident => $text:literal,)*) => {
        /// Why an estimate or its interval is missing.
        #[derive(Clone, Copy, Debug, PartialEq, Eq)]
        #[repr(u8)]
        pub enum Status {
            $(#[doc = $text] $name,)*
        }

        impl Status {
            /// The text of every status, in the order of the discriminants.
            pub const TEXTS: &[&str] = &[$($text,)*];
        }
    };
}

statuses! {
    Ok => "ok",
    Constant => "the data are constant",
    TiedTail => "too few distinct values above the threshold",
    SmallK => "k is too small for this estimator",
    ThresholdNotPositive => "the threshold is not positive",
    NoMaximum => "the likelihood has no maximum",
    NoMean => "the tail index is 1 or more, so the mean is infinite",
    IndexPastPower => "the tail index is 1/(p - 1) or more, so the Lp-quantile does not exist",
    IndexNotPositive => "the tail index is not positive",
    IndexNotNegative => "the tail index is not negative",
    EndpointBelowMean => "the endpoint is below the mean",
    ReplicatesFailed => "no interval: most bootstrap replicates failed",
    LawsVariance => "no interval: the tail index is 1/2 or more",
    LpVariance => "no interval: the tail index is 1/(2(p - 1)) or more",
    NoSecondOrder => "the second-order parameters cannot be estimated",
    NoCorrection => "the bias correction is undefined",
    NoMatchingLevel => "no level matches",
    NoJointLoss => "the firm has no loss when the market is in distress",
    ShortPath => "too few values of k have an estimate to choose among",
    Collinear => "the covariates are collinear",
ScaleNotPositive => "the fitted scale is not positive",
TooCensored => "too few responses lie above the censoring point to fit every covariate",
NoDirection => "the response has no trend in the covariates to give a direction",
NoConvergence => "the ARMA-GARCH fit did not converge",
NoInput => "an estimate that it rests on is missing",
NotAvailable => "the method does not apply to this measure",
    NoVariance => "no interval: its variance is undefined",
    Overflow => "the result is too large to represent",
}

/// A value, or the reason that there is none.
pub type Fallible<T> = Result<T, Status>;

/// `Ok` if `condition` holds, and otherwise the `reason`.
pub fn require(condition: bool, reason: Status) -> Fallible<()> {
    if condition { Ok(()) } else { Err(reason) }
}

/// A reason to doubt an estimate that is defined. A row holds a set of them as bits.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Caution {
    /// A notable share of the posterior lies where the measure is infinite.
    InfiniteMoment,
    /// The level lies further out than the data can support.
    FarLevel,
    /// The largest value is repeated, as under a policy limit.
    Capped,
    /// The data are sorted, so their order says nothing about dependence.
    Sorted,
    /// The fit rests on very few observations.
    FewExceedances,
    /// The largest value dwarfs the rest of the tail.
    Outlier,
    /// The fitted law ends below the largest observation.
    EndpointBelowMaximum,
    /// The data show an index so high that the prior expects it to fall further out.
    VeryHeavy,
    /// The values that were fitted have a gap or a spike that the law cannot follow.
    Break,
}

impl Caution {
    /// The text of every caution, in the order of the bits.
    pub const TEXTS: &[&str] = &[
        "may be infinite",
        "level beyond the data's reach",
        "capped data",
        "sorted data",
        "few exceedances",
        "outlier",
        "endpoint below the maximum",
        "very heavy tail",
        "break in the tail",
    ];

    /// This caution's bit if `condition` holds, and otherwise no bit.
    pub fn when(self, condition: bool) -> u16 {
        u16::from(condition) << self as u16
    }
}

/// An estimate with its interval. A missing number is NaN, and `status` says why.
#[derive(Clone, Copy, Debug)]
pub struct Estimate {
    pub value: f64,
    pub lower: f64,
    pub upper: f64,
    /// The tail index behind the estimate.
    pub gamma: f64,
    /// The factor by which serial dependence multiplied the variance.
    pub inflation: f64,
    pub status: Status,
    /// The bits of the [`Caution`]s that apply.
    pub cautions: u16,
}

impl Estimate {
    /// An estimate without an interval.
    pub fn point(value: Fallible<f64>, gamma: f64) -> Self {
        let value = value.and_then(|value| require(value.is_finite(), Status::Overflow).map(|()| value));
        Estimate {
            value: value.unwrap_or(f64::NAN),
            lower: f64::NAN,
            upper: f64::NAN,
            gamma,
            inflation: 1.0,
            status: value.err().unwrap_or(Status::Ok),
            cautions: 0,
        }
    }

    /// A row that is missing altogether.
    pub fn missing(reason: Status) -> Self {
        Estimate::point(Err(reason), f64::NAN)
    }

    /// Adds the limits that `interval` gives for the value, if there is a value.
    pub fn with_interval(
        mut self,
        inflation: f64,
        interval: impl FnOnce(f64) -> Fallible<(f64, f64)>,
    ) -> Self {
        if self.status == Status::Ok {
            self.inflation = inflation;
            match interval(self.value) {
                Ok((lower, upper)) if lower <= upper => (self.lower, self.upper) = (lower, upper),
                Ok(_) => self.status = Status::NoVariance,
                Err(reason) => self.status = reason,
            }
        }
        self
    }

    /// Replaces the value, if there is one, and keeps its interval.
    pub fn with_value(self, value: impl FnOnce() -> f64) -> Self {
        if self.value.is_nan() {
            return self;
        }
        match value() {
            value if value.is_finite() => Estimate { value, ..self },
            _ => Estimate::point(Err(Status::Overflow), self.gamma),
        }
    }

    /// Withdraws the interval of a defined estimate.
    pub fn without_interval(self, reason: Status) -> Self {
        let status = if self.value.is_nan() { self.status } else { reason };
        Estimate { lower: f64::NAN, upper: f64::NAN, status, ..self }
    }

    /// Adds the bits of some cautions.
    pub fn with_cautions(mut self, cautions: u16) -> Self {
        self.cautions |= cautions;
        self
    }

    /// The estimate for `location + scale × X`, given this one for X.
    pub fn transformed(mut self, location: f64, scale: f64) -> Self {
        if scale < 0.0 {
            std::mem::swap(&mut self.lower, &mut self.upper);
        }
        for number in [&mut self.value, &mut self.lower, &mut self.upper] {
            *number = location + scale * *number;
        }
        self
    }
}
