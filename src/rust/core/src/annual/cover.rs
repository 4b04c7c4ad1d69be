//! Layers of reinsurance, and the part of a year that they leave to each side.
//!
//! The amounts from 0 up are cut into slices. A year puts a load on each: the sum, over its claims, of the part that
//! lies in the slice. The gross, the net and the ceded year are all a sum over slices of a function of that load.

/// A layer that pays `share` × min((load − `aggregate_deductible`)₊, `limit` × (1 + `reinstatements`)).
#[derive(Clone, Debug)]
pub struct Layer {
    pub retention: f64,
    pub limit: f64,
    pub aggregate_deductible: f64,
    pub reinstatements: f64,
    /// The price of each reinstatement, in premiums. The last holds for any further ones.
    pub rates: Vec<f64>,
    pub share: f64,
}

impl Layer {
    /// Its slice, where the load counts with one slope `inside` the aggregate terms and with another `outside` them.
    pub fn slice(&self, outside: f64, inside: f64) -> Slice {
        let kinks = [0.0, self.limit * (1.0 + self.reinstatements)].map(|it| self.aggregate_deductible + it);
        Slice { from: self.retention, width: self.limit, kinks, slopes: [outside, inside, outside] }
    }
}

#[derive(Clone, Copy, Debug)]
pub struct Slice {
    pub from: f64,
    pub width: f64,
    /// The loads at which the slope changes.
    pub kinks: [f64; 2],
    pub slopes: [f64; 3],
}

impl Slice {
    fn plain(from: f64, to: f64, slope: f64) -> Slice {
        Slice { from, width: to - from, kinks: [0.0, f64::INFINITY], slopes: [slope; 3] }
    }

    pub fn to(&self) -> f64 {
        self.from + self.width
    }

    /// Whether it has no aggregate terms, so that each claim counts by itself.
    pub fn is_plain(&self) -> bool {
        self.kinks == [0.0, f64::INFINITY]
    }

    /// The stretches of the load on which the outcome rises: their start, their end and the slope.
    pub fn pieces(&self) -> impl Iterator<Item = (f64, f64, f64)> + Clone {
        let (ends, slopes) = ([0.0, self.kinks[0], self.kinks[1], f64::INFINITY], self.slopes);
        (0..3).map(move |at| (ends[at], ends[at + 1], slopes[at])).filter(|it| it.1 > it.0 && it.2 > 0.0)
    }

    /// What a `load` adds to the year.
    pub fn outcome(&self, load: f64) -> f64 {
        self.pieces().map(|(start, end, slope)| slope * (load.min(end) - start).max(0.0)).sum()
    }

    /// The load of one claim of this `amount`.
    pub fn load(&self, amount: f64) -> f64 {
        (amount - self.from).clamp(0.0, self.width)
    }

    /// The mean slope between two loads. If they are equal or the second is infinite, it is the slope at the second.
    pub fn slope(&self, from: f64, to: f64) -> f64 {
        if to > from && to.is_finite() && !self.is_plain() {
            return (self.outcome(to) - self.outcome(from)) / (to - from);
        }
        self.pieces().find(|it| it.0 <= to && to <= it.1).map_or(0.0, |it| it.2)
    }

    pub fn steepest(&self) -> f64 {
        self.pieces().fold(0.0, |most, piece| piece.2.max(most))
    }
}

/// Slices in increasing order that leave no amount out.
#[derive(Clone, Debug)]
pub struct Part(pub Vec<Slice>);

impl Part {
    /// The year that is `ceded` to the `layers`, or else the year net of them. They increase and do not overlap.
    pub fn new(layers: &[Layer], ceded: bool) -> Part {
        let (outside, mut slices, mut reached) = (f64::from(!ceded), Vec::new(), 0.0);
        for layer in layers {
            slices.push(Slice::plain(reached, layer.retention, outside));
            slices.push(layer.slice(outside, if ceded { layer.share } else { 1.0 - layer.share }));
            reached = layer.retention + layer.limit;
        }
        slices.push(Slice::plain(reached, f64::INFINITY, outside));
        slices.retain(|slice| slice.width > 0.0);
        Part(slices)
    }

    /// Whether every claim counts in full.
    pub fn is_gross(&self) -> bool {
        matches!(self.0[..], [only] if only.slopes == [1.0; 3])
    }

    /// The slices that can add to the year.
    pub fn counted(&self) -> impl DoubleEndedIterator<Item = &Slice> + Clone {
        self.0.iter().filter(|slice| slice.steepest() > 0.0)
    }

    /// What one claim of this `amount` adds to a year whose slices bear these `loads`.
    pub fn added(&self, loads: &[f64], amount: f64) -> f64 {
        let added =
            |(slice, &load): (&Slice, &f64)| slice.outcome(load + slice.load(amount)) - slice.outcome(load);
        self.0.iter().zip(loads).map(added).sum()
    }

    /// The most that a year can be.
    pub fn most(&self) -> f64 {
        self.0.iter().map(|slice| slice.outcome(f64::INFINITY)).sum()
    }

    /// The share that counts of the last part of a very large claim. The year has the claims' tail unless that is 0.
    pub fn last_slope(&self) -> f64 {
        self.0[self.0.len() - 1].slope(0.0, f64::INFINITY)
    }

    /// The amounts between which a larger claim can make a larger year.
    pub fn reach(&self) -> (f64, f64) {
        let top = |slice: &Slice| slice.from + slice.pieces().last().map_or(0.0, |it| it.1.min(slice.width));
        (self.counted().next().map_or(0.0, |it| it.from), self.counted().next_back().map_or(0.0, top))
    }

    /// The year nearest to `point` that is made only of whole limits and whole aggregate terms. Such years are the
    /// ones that can have a probability of their own.
    pub fn nearest_whole(&self, point: f64) -> f64 {
        let mut sums = vec![0.0];
        for slice in self.counted() {
            let loads =
                (0..MOST_WHOLE).map(|claims| claims as f64 * slice.width).chain(slice.kinks).chain([0.0]);
            let mut own: Vec<f64> = loads.filter(|it| it.is_finite()).map(|it| slice.outcome(it)).collect();
            own.dedup();
            sums = sums.iter().flat_map(|sum| own.iter().map(move |it| sum + it)).collect();
            sums.retain(|&sum| sum < 2.0 * point);
            sums.sort_unstable_by(f64::total_cmp);
            sums.dedup();
            sums.truncate(MOST_WHOLE * MOST_WHOLE);
        }
        sums.into_iter().min_by(|a, b| (a - point).abs().total_cmp(&(b - point).abs())).unwrap_or(0.0)
    }
}

/// The whole limits of a slice that are tried. More claims than this leave no single year a large probability.
const MOST_WHOLE: usize = 24;
