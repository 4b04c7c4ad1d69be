//! Probability laws, and their expectiles, quantiles and shortfalls through one solver.
//!
//! Nearly every named law is a power of a Gamma, Beta or Beta-prime variable, moved or mirrored.
//! Those families have closed partial moments, and both tails are computed directly so that neither
//! loses precision to 1 − x.

mod functions;
mod incomplete;
mod named;
mod solve;

pub use incomplete::{beta_tails, chi_squared_survival, normal_tails};
pub use named::InvalidLaw;

/// A law on the real line. [`Law::named`] checks parameters; the variants assume that they are valid.
#[derive(Clone, Debug, PartialEq)]
pub enum Law {
    /// G^power, for G ~ Gamma(shape).
    GammaPower {
        shape: f64,
        power: f64,
    },
    /// B^power, for B ~ Beta(a, b) and a positive power.
    BetaPower {
        a: f64,
        b: f64,
        power: f64,
    },
    /// (B/(1 − B))^power, for the same.
    OddsPower {
        a: f64,
        b: f64,
        power: f64,
    },
    /// exp(sigma Z), for a standard normal Z.
    LogNormal {
        sigma: f64,
    },
    Logistic,
    Gumbel,
    /// The number of failures before the first success.
    Geometric {
        success: f64,
    },
    /// A positive law with a random sign.
    Symmetric(Box<Law>),
    /// location + scale × X. The scale may be negative.
    Affine {
        law: Box<Law>,
        location: f64,
        scale: f64,
    },
    /// The first law with probability `weight`, and otherwise the second.
    Mixture {
        laws: Box<[Law; 2]>,
        weight: f64,
    },
}

impl Law {
    /// The law of `location + scale × X`.
    pub fn moved(self, location: f64, scale: f64) -> Law {
        Law::Affine { law: Box::new(self), location, scale }
    }

    /// The law of X with a random sign.
    pub fn symmetric(self) -> Law {
        Law::Symmetric(Box::new(self))
    }

    /// This law with probability `weight`, and otherwise `other`.
    pub fn mixed(self, other: Law, weight: f64) -> Law {
        Law::Mixture { laws: Box::new([self, other]), weight }
    }
}

/// The principal branch of Lambert's W, the inverse of w e^w, for x ≥ −1/e.
pub fn lambert(x: f64) -> f64 {
    if x <= -(-1f64).exp() {
        -1.0
    } else {
        lambert_w::lambert_w0(x)
    }
}
