//! How many years a record covers.
//!
//! A record is either a grid of readings, at any step and perhaps in one season of each year, or a list of events.
//! Events cover all the time between the first and the last. A grid covers the steps that were read.

use super::{distinct, gaps_of, run_lengths, share};
use crate::numerics::summary::{mean, quantile, variance};

/// A day, in years.
pub const DAY: f64 = 1.0 / 365.2425;
/// The days of a year before each of its months.
const MONTH_STARTS: [f64; 12] = [0., 31., 59., 90., 120., 151., 181., 212., 243., 273., 304., 334.];
/// Leap days move a date by up to this much against years of equal length.
const LEAP_DRIFT: f64 = 2.0 * DAY;
/// Time that is lacking matters to a rate if it is this share of the record.
const DOUBTFUL_SHARE: f64 = 0.05;
/// A grid of working days may also lack this share for its holidays.
const HOLIDAY_SHARE: f64 = 0.05;
/// A gap is a hole if it is this many times the mean gap, which random times all but never leave.
const LEAST_HOLE: f64 = 15.0;
/// A long weekend is no hole, however dense the working days are.
const LONGEST_WEEKEND: f64 = 5.0 * DAY;
/// A season leaves out at least this share of the year.
const LEAST_OFF_SEASON: f64 = 0.1;
/// A first or last season counts as a whole one if it has this share of the usual length, since lengths vary.
const WHOLE_SEASON: f64 = 0.8;
/// A grid has a row at this share of its steps, or more. A sparser record is a list of events.
const LEAST_DENSITY: f64 = 0.1;
/// If random events would share a step this many times, a record in which none do has a chance under 1 in 1,000.
const TELLING_REPEATS: f64 = 7.0;
/// With fewer expected, events are often in different years by chance: in over 1 record in 20.
const NOTABLE_REPEATS: f64 = 3.0;
/// Where periods have more events than this on average, chance leaves fewer than 1 in 1,000 of them empty.
const CROWDED_PERIOD: f64 = 7.0;

/// What the name or the values of a record suggest that an absent row means.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Absence {
    Unrecorded,
    NoLoss,
    Unknown,
}

/// The time that a record covers.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Coverage {
    /// Whether the rows are readings on a grid.
    pub grid: bool,
    /// The years that the rows stand for.
    pub years: f64,
    /// The years in long gaps, if they are enough to matter. A grid leaves them out, and events count them.
    pub holes: f64,
    /// If many rows are absent and their meaning is in doubt, the years that the other reading of them gives.
    pub other_years: Option<f64>,
}

/// The coverage of sorted `times` in years, which must vary.
pub fn coverage(times: &[f64], absence: Absence) -> Coverage {
    yearly_values(times, absence).or_else(|| grid(times, absence)).unwrap_or_else(|| events(times))
}

/// Whether the sorted `times` are those of a grid.
pub fn is_grid(times: &[f64]) -> bool {
    grid(times, Absence::Unknown).is_some()
}

/// The coverage of a record with at most one value in each year, such as a water year, whichever month starts it.
fn yearly_values(times: &[f64], absence: Absence) -> Option<Coverage> {
    let n = times.len() as f64;
    let span = MONTH_STARTS.iter().find_map(|start| {
        let year = |time: f64| (time - start * DAY).floor();
        let are_apart =
            |pair: &[f64]| pair[0] < pair[1] && year(pair[0] - LEAP_DRIFT) < year(pair[1] + LEAP_DRIFT);
        let span = year(times[times.len() - 1]) - year(times[0]) + 1.0;
        (n <= span + 1.0 && times.windows(2).all(are_apart)).then_some(span.max(n))
    })?;
    let yearly = |other_years| Some(Coverage { grid: true, years: n, holes: 0.0, other_years });
    if n >= (1.0 - DOUBTFUL_SHARE) * span {
        return yearly(None);
    }
    let gaps = gaps_of(times);
    let are_labels = gaps.iter().all(|gap| (gap - gap.round()).abs() < LEAP_DRIFT);
    let is_regular = are_labels && gaps.iter().all(|gap| gap.round() == gaps[0].round());
    let surprise = surprise_if_apart(times.len(), span);
    let is_sure = surprise > TELLING_REPEATS;
    let is_dense = n > span / 2.0;
    if !are_labels && surprise < NOTABLE_REPEATS {
        None
    } else if !is_regular && (is_sure || is_dense || absence == Absence::Unrecorded) {
        let is_clear = is_sure && (absence == Absence::Unrecorded || is_dense && absence == Absence::Unknown);
        yearly((!is_clear).then_some(span))
    } else {
        Some(Coverage { other_years: Some(n), ..events(times) })
    }
}

/// Minus the logarithm of the chance that `n` random events all fall in different ones of so many `years`.
fn surprise_if_apart(n: usize, years: f64) -> f64 {
    (0..n).map(|earlier| -(1.0 - earlier as f64 / years).ln()).sum()
}

/// How many of about `n` random events, spread over so many `steps`, fall on a step that an earlier one has.
fn expected_repeats(n: f64, steps: f64) -> f64 {
    n - steps * (1.0 - (-n / steps).exp())
}

fn grid(times: &[f64], absence: Absence) -> Option<Coverage> {
    let moments = distinct(times);
    let gaps = gaps_of(&moments);
    let (n, count) = (times.len() as f64, moments.len() as f64);
    // Random gaps have a standard deviation as large as their mean.
    let is_even = n == count && gaps.len() >= 20 && variance(&gaps).sqrt() < 0.7 * mean(&gaps);
    let step = common_step(&gaps).or_else(|| is_even.then(|| mean(&gaps)))?;
    let week = share_of_week(&moments, step);
    // The years that the grid covers, those in its holes, and the rows that it would have if none were absent.
    let (all, holes, steps) = match Seasons::of(&moments, 1.5 * step) {
        Some(seasons) => {
            let lengths = seasons.lengths(&moments, step);
            let usual = quantile(&lengths, 0.5);
            let lacking =
                |length: f64| if length < WHOLE_SEASON * usual { 1.0 - length / usual } else { 0.0 };
            let years = lengths.len() as f64 - lacking(lengths[0]) - lacking(lengths[lengths.len() - 1]);
            let holes = seasons.spanned(&moments) - lengths.len() as f64;
            (years, notable(holes, years + holes), lengths.iter().sum::<f64>() * week / step)
        }
        None => {
            let span = gaps.iter().sum::<f64>() + mean(&gaps);
            let holes = hole_years(&gaps, LEAST_HOLE * mean(&gaps), span);
            (span - holes, holes, (span - holes) * week / step)
        }
    };
    let by_chance = expected_repeats(n, steps);
    let is_telling = by_chance >= TELLING_REPEATS && count >= LEAST_DENSITY * steps || count > 0.9 * steps;
    if !(is_even || is_telling && n - count < by_chance / 3.0) {
        return None;
    }
    let allowed = DOUBTFUL_SHARE + if week < 0.9 { HOLIDAY_SHARE } else { 0.0 };
    let read = all * count / steps;
    let (years, other_years) = match absence {
        _ if count >= (1.0 - allowed) * steps => (all, None),
        Absence::NoLoss => return None,
        Absence::Unknown => (all, Some(read)),
        Absence::Unrecorded => (read, Some(all)),
    };
    Some(Coverage { grid: true, years, holes, other_years })
}

fn events(times: &[f64]) -> Coverage {
    let moments = distinct(times);
    let gaps = gaps_of(&moments);
    // Many events may be dated by their month or year alone. One of those without any is then a hole.
    let are_periods =
        |step: &f64| *step > 27.0 * DAY && times.len() as f64 > CROWDED_PERIOD * moments.len() as f64;
    let step = common_step(&gaps).filter(are_periods);
    let least_hole = step.map_or(LEAST_HOLE * mean(&gaps), |step| 1.5 * step);
    let (years, gaps) = match Seasons::of(&moments, least_hole) {
        Some(seasons) => (seasons.spanned(&moments), gaps.iter().map(|gap| gap.floor()).collect()),
        None => (gaps.iter().sum::<f64>() + step.unwrap_or_else(|| mean(&gaps)), gaps),
    };
    Coverage { grid: false, years, holes: hole_years(&gaps, least_hole, years), other_years: None }
}

/// The step of which nearly all `gaps` are multiples. Months, whose lengths differ, have their mean.
fn common_step(gaps: &[f64]) -> Option<f64> {
    let short = quantile(gaps, 0.1);
    let step = mean(&gaps.iter().copied().filter(|&gap| gap < 1.45 * short).collect::<Vec<f64>>());
    (share(gaps, |gap| (gap / step - (gap / step).round().max(1.0)).abs() < 0.2) >= 0.9).then_some(step)
}

/// The time in the `gaps` above `least`, if that is notable.
fn hole_years(gaps: &[f64], least: f64, span: f64) -> f64 {
    let usual = quantile(gaps, 0.5);
    notable(gaps.iter().filter(|&&gap| gap > least.max(LONGEST_WEEKEND)).map(|gap| gap - usual).sum(), span)
}

/// The years in `holes`, or 0 if they are a small part of the `span`.
fn notable(holes: f64, span: f64) -> f64 {
    if holes > DOUBTFUL_SHARE * span {
        holes
    } else {
        0.0
    }
}

/// The share of a week's steps at which a grid usually has a row: 5/7 for working days, and less for trading hours.
fn share_of_week(moments: &[f64], step: f64) -> f64 {
    if step > 1.01 * DAY {
        return 1.0;
    }
    let steps = (7.0 * DAY / step).round();
    let place = |time: &f64| ((((time - moments[0]) / (7.0 * DAY)).fract() * steps).round() % steps) as u64;
    let mut places: Vec<u64> = moments.iter().map(place).collect();
    places.sort_unstable();
    let counts = run_lengths(&places);
    let full = quantile(&counts, 0.9);
    counts.iter().filter(|&&count| count > full / 2.0).count() as f64 / steps
}

/// The parts of the year in which a record never has a row.
struct Seasons {
    /// The middle of the longest of them, as a share of the calendar year. The record's own year starts there.
    origin: f64,
    /// The length of the shortest. A gap as long as that lies between seasons.
    shortest: f64,
}

impl Seasons {
    /// The seasons of distinct times, if they span more than a year and always leave out more than `least`.
    fn of(moments: &[f64], least: f64) -> Option<Seasons> {
        let mut phases: Vec<f64> = moments.iter().map(|time| time.rem_euclid(1.0)).collect();
        phases.sort_unstable_by(f64::total_cmp);
        phases.push(phases[0] + 1.0);
        let gaps = phases.windows(2).map(|pair| ((pair[0] + pair[1]) / 2.0, pair[1] - pair[0]));
        let breaks: Vec<(f64, f64)> = gaps.filter(|gap| gap.1 > least.max(LEAST_OFF_SEASON)).collect();
        let origin = breaks.iter().max_by(|a, b| a.1.total_cmp(&b.1))?.0;
        let shortest = breaks.iter().map(|gap| gap.1).fold(1.0, f64::min);
        (moments[moments.len() - 1] - moments[0] > 1.0).then_some(Seasons { origin, shortest })
    }

    /// The number of the record's own year that a time lies in.
    fn year(&self, time: f64) -> f64 {
        (time - self.origin).floor()
    }

    /// The number of those years from the first of the `moments` to the last.
    fn spanned(&self, moments: &[f64]) -> f64 {
        self.year(moments[moments.len() - 1]) - self.year(moments[0]) + 1.0
    }

    /// The time in season of each year that has a row. Each year has its own, so its start and end may vary.
    fn lengths(&self, moments: &[f64], step: f64) -> Vec<f64> {
        let mut lengths = vec![step];
        for pair in moments.windows(2) {
            let gap = pair[1] - pair[0];
            match lengths.last_mut() {
                Some(length) if self.year(pair[0]) == self.year(pair[1]) => {
                    *length += if gap < self.shortest - LEAP_DRIFT { gap } else { step };
                }
                _ => lengths.push(step),
            }
        }
        lengths
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::testing::{assert_close, gp_draws};

    #[test]
    fn the_chance_of_different_years_solves_the_birthday_problem() {
        assert_close((-surprise_if_apart(23, 365.0)).exp(), 1.0 - 0.507_297, 1e-5);
    }

    #[test]
    fn expected_repeats_are_those_of_simulated_events() {
        for rate in [0.2, 1.0, 3.0] {
            let mut time = 0.0;
            let mut next_day = |gap: f64| {
                time += gap / rate;
                time.floor()
            };
            let days: Vec<f64> = gp_draws(100_000, 0.0, 1).into_iter().map(&mut next_day).collect();
            let repeats = days.len() - distinct(&days).len();
            assert_close(expected_repeats(1e5, 1e5 / rate), repeats as f64, 0.03);
        }
    }
}
