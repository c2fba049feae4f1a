//! The thesis's split of a record, and the runs that are cut from each part.

use windward::series::Series;
use windward::{Error, Wind};

const DAY_S: f64 = 86_400.0;
/// The thesis trains on October to February.
const TRAINING_DAYS: f64 = 151.0;
const YEAR_DAYS: f64 = 365.0;
/// A shorter record keeps the rest for testing.
const MOST_TRAINING_SHARE: f64 = 0.7;
const RUN_S: f64 = 6.0 * 3600.0;
const MOST_RUNS: usize = 400;
const LEAST_RUNS: usize = 4;

/// Six-hour runs of wind, each of which starts in clean standby.
pub type Runs = Vec<Vec<f64>>;

pub struct Sets {
    pub name: String,
    pub training: Series,
    /// Set T: runs on the training wind itself.
    pub seen: Runs,
    /// Set A: the same days of the next year.
    pub other_year: Option<Runs>,
    /// Set B: the rest of the first year.
    pub other_season: Option<Runs>,
    /// Whether the record is too short for set B to be another season.
    pub is_short: bool,
    pub notes: Vec<String>,
}

impl Sets {
    pub fn of(wind: &Wind) -> Result<Self, Error> {
        let series = &wind.series;
        let at_day = |day: f64| first_index_at(series, series.elapsed_s(0) + day * DAY_S);
        let end = at_day(TRAINING_DAYS).min((MOST_TRAINING_SHARE * series.len() as f64) as usize);
        let training = series.slice(0..end);
        let seen = runs(&training).ok_or_else(|| Error::Record {
            source_name: wind.name.clone(),
            fault: format!("the experiments need {LEAST_RUNS} unbroken runs of 6 h in the training part"),
        })?;
        let mut notes = wind.notes.clone();
        notes.push(format!(
            "Set T is the first {:.1} days of this wind.",
            end as f64 * series.step_s() / DAY_S
        ));
        Ok(Self {
            name: wind.name.clone(),
            training,
            seen,
            other_year: runs(&series.slice(at_day(YEAR_DAYS)..at_day(YEAR_DAYS + TRAINING_DAYS))),
            other_season: runs(&series.slice(end..at_day(YEAR_DAYS))),
            is_short: end < at_day(TRAINING_DAYS),
            notes,
        })
    }
}

fn first_index_at(series: &Series, elapsed_s: f64) -> usize {
    let (mut low, mut high) = (0, series.len());
    while low < high {
        let middle = low.midpoint(high);
        (low, high) = if series.elapsed_s(middle) < elapsed_s { (middle + 1, high) } else { (low, middle) };
    }
    low
}

/// Evenly spread runs that do not overlap, if there are enough to compare controllers on.
fn runs(series: &Series) -> Option<Runs> {
    let steps = (RUN_S / series.step_s()).round() as usize;
    let all: Vec<&[f64]> = series.stretches().flat_map(|stretch| stretch.chunks_exact(steps)).collect();
    let count = all.len().min(MOST_RUNS);
    (count >= LEAST_RUNS).then(|| (0..count).map(|run| all[run * all.len() / count].to_vec()).collect())
}
