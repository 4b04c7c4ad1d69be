//! Laws that are generalized Pareto in pieces.

use super::GpTail;

/// The excess at which a piece starts, and the law of the excess over that, which holds until the next piece.
pub type Piece = (f64, GpTail);

/// A law above a threshold whose continuous part is made of pieces.
pub trait Piecewise {
    /// From the threshold up.
    fn pieces(&self) -> impl Iterator<Item = Piece>;

    /// The density at an `excess` of 0 or more.
    fn density(&self, excess: f64) -> f64 {
        let Some((start, law)) = self.pieces().take_while(|piece| piece.0 <= excess).last() else {
            return 0.0;
        };
        match law.rarity(excess - start) {
            f64::INFINITY => 0.0,
            rarity => law.mass * (-(1.0 + law.fit.gamma) * rarity).exp() / law.fit.scale,
        }
    }
}

impl Piecewise for GpTail {
    fn pieces(&self) -> impl Iterator<Item = Piece> {
        std::iter::once((0.0, *self))
    }
}

/// ∫ P(Y > y) dy from the excess `from` to the excess `to`, which may be infinite.
pub fn area(pieces: impl Iterator<Item = Piece>, from: f64, to: f64) -> f64 {
    let (mut pieces, mut total) = (pieces.peekable(), 0.0);
    while let Some((start, law)) = pieces.next().filter(|piece| piece.0 < to) {
        let (low, high) = (start.max(from), pieces.peek().map_or(to, |next| next.0.min(to)));
        if high > low {
            total += law.area(low - start, high - low);
        }
    }
    total
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::fit::GpFit;
    use crate::testing::assert_close;

    #[test]
    fn areas_and_densities_have_their_closed_forms() {
        let law = |gamma| GpTail { fit: GpFit { gamma, scale: 1.0 }, mass: 0.5 };
        assert_close(area(law(1.0).pieces(), 1.0, 3.0), 0.5 * 2f64.ln(), 1e-14);
        assert_close(area(law(2.0).pieces(), 4.0, 12.0), 1.0, 1e-14);
        assert_close(area(law(0.0).pieces(), 1.0, f64::INFINITY), 0.5 / 1f64.exp(), 1e-14);
        assert_close(area(law(-1.0).pieces(), 0.5, 7.0), 0.0625, 1e-14);
        assert_eq!(area(law(1.0).pieces(), 0.0, f64::INFINITY), f64::INFINITY);
        assert_eq!([0.5, 1.5].map(|excess| law(-1.0).density(excess)), [0.5, 0.0]);
        assert_close(law(1.0).density(1.0), 0.125, 1e-14);
    }
}
