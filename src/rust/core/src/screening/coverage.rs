//! How many years a record covers.
//!
//! A record is either a grid of readings, at any step and perhaps in one season of each year, or a list of events.
//! Events cover all the time between the first and the last. A grid covers the steps that were read.

use super::{distinct, gaps_of, quantile, run_lengths, share};
use crate::numerics::summary::{mean, variance};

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
/// A grid has a row at this share of its steps, or more. A sparser record is a list of events.
const LEAST_DENSITY: f64 = 0.2;
/// If random events would share a step this many times, a record in which none do has a chance under 1 in 1,000.
const TELLING_REPEATS: f64 = 7.0;

/// The time that a record covers.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Coverage {
    /// Whether the rows are readings on a grid.
    pub grid: bool,
    /// The years that the rows stand for.
    pub years: f64,
    /// The years in long gaps, if they are enough to matter. A grid leaves them out, and events count them.
    pub holes: f64,
    /// If a grid lacks many rows, the years that it covers under the other reading of those.
    pub other_years: Option<f64>,
}

/// The coverage of sorted `times` in years, which must vary. `records_quiet_steps` says that a step without a loss
/// has a row, so that an absent row is a missing reading.
pub fn coverage(times: &[f64], records_quiet_steps: bool) -> Coverage {
    yearly_values(times).or_else(|| grid(times, records_quiet_steps)).unwrap_or_else(|| events(times))
}

/// Whether the sorted `times` are those of a grid.
pub fn is_grid(times: &[f64]) -> bool {
    grid(times, false).is_some()
}

/// The coverage of a record with at most one value in each year, such as a water year, whichever month starts it.
fn yearly_values(times: &[f64]) -> Option<Coverage> {
    let n = times.len() as f64;
    let span = MONTH_STARTS.iter().find_map(|start| {
        let year = |time: f64| (time - start * DAY).floor();
        let are_apart =
            |pair: &[f64]| pair[0] < pair[1] && year(pair[0] - LEAP_DRIFT) < year(pair[1] + LEAP_DRIFT);
        times.windows(2).all(are_apart).then(|| (year(times[times.len() - 1]) - year(times[0]) + 1.0).max(n))
    })?;
    let gaps = gaps_of(times);
    let are_labels = gaps.iter().all(|gap| (gap - gap.round()).abs() < LEAP_DRIFT);
    if are_labels && gaps[0] > 1.5 && gaps.iter().all(|gap| gap.round() == gaps[0].round()) {
        return None;
    }
    // Rare events can fall in different years by chance.
    let log_chance: f64 = (0..times.len()).map(|earlier| (1.0 - earlier as f64 / span).ln()).sum();
    let is_sure = log_chance < -TELLING_REPEATS || n >= (1.0 - DOUBTFUL_SHARE) * span;
    let coverage = Coverage { grid: true, years: n, holes: 0.0, other_years: (!is_sure).then_some(span) };
    (is_sure || are_labels || n > span / 2.0).then_some(coverage)
}

fn grid(times: &[f64], records_quiet_steps: bool) -> Option<Coverage> {
    let moments = distinct(times);
    let gaps = gaps_of(&moments);
    let (n, count) = (times.len() as f64, moments.len() as f64);
    // Random gaps have a standard deviation as large as their mean.
    let is_even = n == count && gaps.len() >= 20 && variance(&gaps).sqrt() < 0.7 * mean(&gaps);
    let step = common_step(&gaps).or_else(|| is_even.then(|| mean(&gaps)))?;
    let season = Season::of(&moments, 1.5 * step);
    let length = season.map_or(1.0, |season| 1.0 - season.off + step);
    // This clock stands still outside the season.
    let clock =
        |&time: &f64| season.map_or(time, |season| season.place(time).0 + season.place(time).1 / length);
    let elapsed = gaps_of(&moments.iter().map(clock).collect::<Vec<f64>>());
    let span = elapsed.iter().sum::<f64>() + if season.is_some() { step / length } else { mean(&gaps) };
    // Leap days move a season by a day.
    let span = if season.is_some() && (span - span.round()).abs() < 0.05 { span.round() } else { span };
    let holes = hole_years(&elapsed, LEAST_HOLE * mean(&elapsed), span);
    let week = share_of_week(&moments, step);
    let per_year = length * week / step;
    let steps = per_year * (span - holes);
    let by_chance = n - steps * (1.0 - (-n / steps).exp());
    let is_telling = by_chance >= TELLING_REPEATS && count >= LEAST_DENSITY * steps || count > 0.9 * steps;
    if !(is_even || is_telling && n - count < by_chance / 3.0) {
        return None;
    }
    let allowed = DOUBTFUL_SHARE + if week < 0.9 { HOLIDAY_SHARE } else { 0.0 };
    let (years, other_years) = match (count < (1.0 - allowed) * steps, records_quiet_steps) {
        (false, _) => (span - holes, None),
        (true, false) => (span - holes, Some(count / per_year)),
        (true, true) => (count / per_year, Some(span - holes)),
    };
    Some(Coverage { grid: true, years, holes, other_years })
}

fn events(times: &[f64]) -> Coverage {
    let moments = distinct(times);
    let gaps = gaps_of(&moments);
    // Many events may be dated by their month or year alone. One of those without any is then a hole.
    let are_periods =
        |step: &f64| *step > 27.0 * DAY && times.len() as f64 > TELLING_REPEATS * moments.len() as f64;
    let step = common_step(&gaps).filter(are_periods);
    let least_hole = step.map_or(LEAST_HOLE * mean(&gaps), |step| 1.5 * step);
    let (years, gaps) = match Season::of(&moments, least_hole) {
        Some(season) => (
            season.place(moments[moments.len() - 1]).0 - season.place(moments[0]).0 + 1.0,
            gaps.iter().map(|gap| gap.floor()).collect(),
        ),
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

/// The time in the `gaps` above `least`, or 0 if that is a small part of the `span`.
fn hole_years(gaps: &[f64], least: f64, span: f64) -> f64 {
    let usual = quantile(gaps, 0.5);
    let holes: f64 =
        gaps.iter().filter(|&&gap| gap > least.max(LONGEST_WEEKEND)).map(|gap| gap - usual).sum();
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

/// A part of the year in which a record never has a row.
#[derive(Clone, Copy)]
struct Season {
    /// The middle of that part, as a share of the calendar year.
    middle: f64,
    /// Its length, between the last row of a season and the first of the next.
    off: f64,
}

impl Season {
    /// The season of distinct times, if they span more than a year and always leave out more than `least`.
    fn of(moments: &[f64], least: f64) -> Option<Season> {
        let mut phases: Vec<f64> = moments.iter().map(|time| time.rem_euclid(1.0)).collect();
        phases.sort_unstable_by(f64::total_cmp);
        phases.push(phases[0] + 1.0);
        let widest = phases.windows(2).max_by(|a, b| (a[1] - a[0]).total_cmp(&(b[1] - b[0])))?;
        let season = Season { middle: (widest[0] + widest[1]) / 2.0, off: widest[1] - widest[0] };
        (moments[moments.len() - 1] - moments[0] > 1.0 && season.off > least.max(LEAST_OFF_SEASON))
            .then_some(season)
    }

    /// The number of a time's season, and the years from that one's start.
    fn place(self, time: f64) -> (f64, f64) {
        let shifted = time - self.middle;
        (shifted.floor(), shifted - shifted.floor() - self.off / 2.0)
    }
}
