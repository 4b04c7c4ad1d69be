//! Tanh-sinh quadrature on (0, 1), which tolerates singularities at both ends.

use std::f64::consts::PI;
use std::sync::LazyLock;

/// A rule that is accurate to about 1e-12.
pub static FINE: LazyLock<TanhSinh> = LazyLock::new(|| TanhSinh::new(56, 1.0 / 16.0));
/// A rule that is accurate to about 1e-4.
pub static COARSE: LazyLock<TanhSinh> = LazyLock::new(|| TanhSinh::new(6, 0.4));

/// Nodes and weights (Takahasi and Mori 1974).
pub struct TanhSinh {
    /// The distance of each node from 0 and from 1, and its weight.
    nodes: Vec<(f64, f64, f64)>,
}

impl TanhSinh {
    /// A rule with `2 half_count + 1` nodes, `step` apart before the transformation.
    pub fn new(half_count: i32, step: f64) -> Self {
        let node = |index: i32| {
            let t = f64::from(index) * step;
            let odds = (PI * t.sinh()).exp();
            let (left, right) = (odds / (1.0 + odds), 1.0 / (1.0 + odds));
            (left, right, step * PI * t.cosh() * left * right)
        };
        TanhSinh { nodes: (-half_count..=half_count).map(node).collect() }
    }

    /// ∫₀¹ f, where `f` receives both x and 1 − x, each to full precision.
    pub fn integrate(&self, f: impl Fn(f64, f64) -> f64) -> f64 {
        self.nodes.iter().map(|&(left, right, weight)| weight * f(left, right)).sum()
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::testing::assert_close;

    #[test]
    fn singular_integrands_are_accurate() {
        let rule = TanhSinh::new(32, 0.125);
        assert_close(rule.integrate(|x, y| 1.0 / (x * y).sqrt()), PI, 1e-13);
        assert_close(rule.integrate(|x, _| -x.ln()), 1.0, 1e-13);
    }
}
