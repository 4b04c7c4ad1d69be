//! The laws by name.

use super::Law;
use std::f64::consts::SQRT_2;

/// The name is unknown, or the parameters do not suit it.
#[derive(Debug, PartialEq)]
pub struct InvalidLaw;

fn weibull(power: f64) -> Law {
    Law::GammaPower { shape: 1.0, power }
}

fn burr(a: f64, b: f64) -> Law {
    Law::OddsPower { a: 1.0, b, power: 1.0 / a }
}

fn pareto(alpha: f64) -> Law {
    burr(1.0, alpha).moved(1.0, 1.0)
}

impl Law {
    /// The standard form of a law, with no location or scale unless it has none without them.
    pub fn named(name: &str, parameters: &[f64]) -> Result<Law, InvalidLaw> {
        let signed = matches!(name, "gp" | "gev" | "lognormal");
        if !parameters.iter().all(|&value| value.is_finite() && (signed || value > 0.0)) {
            return Err(InvalidLaw);
        }
        Ok(match (name, parameters) {
            ("normal", []) => Law::GammaPower { shape: 0.5, power: 0.5 }.symmetric().moved(0.0, SQRT_2),
            ("student", &[df]) => {
                Law::OddsPower { a: 0.5, b: df / 2.0, power: 0.5 }.symmetric().moved(0.0, df.sqrt())
            }
            ("logistic", []) => Law::Logistic,
            ("laplace", []) => weibull(1.0).symmetric(),
            ("exponential", []) | ("gp", [0.0]) => weibull(1.0),
            ("gamma", &[shape]) => Law::GammaPower { shape, power: 1.0 },
            ("inverse_gamma", &[shape]) => Law::GammaPower { shape, power: -1.0 },
            ("weibull", &[shape]) => weibull(1.0 / shape),
            ("frechet", &[shape]) => weibull(-1.0 / shape),
            ("reverse_frechet", &[shape]) => weibull(1.0 / shape).moved(1.0, -1.0),
            ("symmetric_frechet", &[shape]) => weibull(-1.0 / shape).symmetric(),
            ("gumbel", []) | ("gev", [0.0]) => Law::Gumbel,
            ("gev", &[gamma]) => weibull(-gamma).moved(-1.0 / gamma, 1.0 / gamma),
            ("lognormal", &[mu, sigma]) if sigma > 0.0 => Law::LogNormal { sigma }.moved(0.0, mu.exp()),
            ("beta", &[a, b]) => Law::BetaPower { a, b, power: 1.0 },
            ("kumaraswamy", &[a, b]) => Law::BetaPower { a: 1.0, b, power: 1.0 / a },
            ("gp", &[gamma]) if gamma < 0.0 => {
                Law::BetaPower { a: 1.0, b: -1.0 / gamma, power: 1.0 }.moved(0.0, -1.0 / gamma)
            }
            ("gp", &[gamma]) => burr(1.0, 1.0 / gamma).moved(0.0, 1.0 / gamma),
            ("pareto", &[alpha]) => pareto(alpha),
            ("symmetric_pareto", &[alpha]) => pareto(alpha).symmetric(),
            ("hall_weiss", &[alpha, beta]) => pareto(alpha).mixed(pareto(alpha + beta), 0.5),
            ("burr", &[a, b]) => burr(a, b),
            ("symmetric_burr", &[gamma]) => burr(1.0 / gamma, 1.0).symmetric(),
            ("dagum", &[a, b]) => Law::OddsPower { a: b, b: 1.0, power: 1.0 / a },
            ("fisher", &[df1, df2]) => {
                Law::OddsPower { a: df1 / 2.0, b: df2 / 2.0, power: 1.0 }.moved(0.0, df2 / df1)
            }
            ("geometric", &[success]) if success <= 1.0 => Law::Geometric { success },
            _ => return Err(InvalidLaw),
        })
    }
}
