//! The evidence on each column, and the choice of those that hold the value and its spread.

use std::cmp::Reverse;
use std::collections::HashMap;

use super::names::{Name, is_among};
use super::options::{Quantity, ReadOptions};
use super::units::SpeedUnit;
use super::values::is_missing_code;
use crate::cell::number::number;
use crate::cell::{Kind, fold, is_missing};
use crate::error::{Error, Result};
use crate::table::{Heading, Line, TextTable, matching};

/// How many rows show what a column holds.
const SAMPLE_ROWS: usize = 400;
/// Columns that number or place the rows.
const LABEL_NAMES: &str = "index idx id no nr n row record unnamed0 station stn stationsid site lat lon latitude \
    longitude year month day hour minute week weekday dayofweek";
const UNIT_WORDS: &str = "unit units einheit";
/// Words of a title that tell what an instrument can do, in a unit that need not be the data's.
const INSTRUMENT_WORDS: &str = "threshold range accuracy resolution precision uncertainty limit";
const EXTREME_WORDS: &str = "max maximum minimum peak highest";

pub(super) struct Columns<'a> {
    table: &'a TextTable<'a>,
    pub headings: &'a [Heading],
    pub names: Vec<Name>,
    /// What a legend above the table says of each column, or nothing.
    legends: Vec<&'a str>,
    rows: &'a [Line],
}

impl<'a> Columns<'a> {
    pub fn of(table: &'a TextTable<'a>) -> Self {
        let outline = &table.outline;
        let titles = &outline.above[..outline.header.unwrap_or(0)];
        let entries = titles.iter().filter_map(|line| line.text.split_once([' ', '\t', '=', ':']));
        let legend: HashMap<_, _> = entries.collect();
        let legend_of = |heading: &Heading| legend.get(heading.name.as_str()).copied().unwrap_or_default();
        Self {
            table,
            headings: &outline.headings,
            names: outline.headings.iter().map(|heading| Name::new(&heading.name)).collect(),
            legends: outline.headings.iter().map(legend_of).collect(),
            rows: &outline.rows[..outline.rows.len().min(SAMPLE_ROWS)],
        }
    }

    pub fn file(&self) -> String {
        self.table.file().into()
    }

    pub fn all(&self) -> std::ops::Range<usize> {
        0..self.headings.len()
    }

    /// The first cells of a column that are not missing.
    pub fn sample(&self, column: usize) -> impl Iterator<Item = &'a str> + Clone + use<'a> {
        self.rows.iter().map(move |row| row.cell(column)).filter(|cell| !is_missing(cell))
    }

    pub fn numbers(&self, column: usize) -> Vec<f64> {
        self.sample(column).filter_map(|cell| number(cell, self.table.mark(column))).collect()
    }

    /// Whether the sample has cells in a column, and at least half of them pass `test`.
    pub fn mostly(&self, column: usize, test: impl Fn(&str) -> bool) -> bool {
        let passed = self.sample(column).filter(|cell| test(cell)).count();
        passed > 0 && 2 * passed >= self.sample(column).count()
    }

    /// The columns that the user may mean: by name, by place, or by some words of the name.
    fn meant(&self, name: &str) -> Vec<usize> {
        let found = matching(self.headings, name);
        if !found.is_empty() {
            return found;
        }
        if let Some(place) = fold(name).strip_prefix("column").and_then(|place| place.parse::<usize>().ok()) {
            return self.all().filter(|column| column + 1 == place).collect();
        }
        let part = Name::new(name);
        let mut found: Vec<_> = self.all().filter(|&column| self.names[column].includes(&part)).collect();
        let best = found.iter().map(|&column| self.wind_rank(column)).max();
        found.retain(|&column| Some(self.wind_rank(column)) == best);
        found
    }

    pub fn named(&self, name: &str) -> Result<usize> {
        let (found, file, name) = (self.meant(name), self.file(), name.to_owned());
        let is_same = |column: &usize| self.headings[*column].name == self.headings[found[0]].name;
        match found[..] {
            [column] => Ok(column),
            [] => Err(Error::NoSuchColumn { file, name, choices: self.choices(self.all().collect()) }),
            _ if found.iter().all(is_same) => Err(Error::RepeatedColumn { file, name, count: found.len() }),
            _ => Err(Error::AmbiguousColumn { file, choices: self.choices(found) }),
        }
    }

    /// The one wind speed, or else the only column of values, apart from those `taken`.
    pub fn evident_value(&self, taken: &[usize], quantity: Quantity) -> Result<usize> {
        // A column without a name is the row index that pandas and R write.
        let mut choices: Vec<_> = self
            .all()
            .filter(|column| !taken.contains(column) && !self.headings[*column].name.is_empty())
            .collect();
        let rank = |column: usize| if quantity == Quantity::Other { 0 } else { self.wind_rank(column) };
        let best = choices.iter().map(|&column| rank(column)).max().unwrap_or(0);
        let tests: [&dyn Fn(usize) -> bool; 4] = [
            &|column| rank(column) == best,
            &|column| !is_among(&fold(&self.headings[column].name), LABEL_NAMES),
            &|column| best > 0 || self.mostly(column, |cell| Kind::of(cell) == Kind::Number),
            &|column| !self.names[column].is_spread(),
        ];
        for test in tests {
            if choices.iter().any(|&column| test(column)) {
                choices.retain(|&column| test(column));
            }
        }
        match choices[..] {
            [column] => Ok(column),
            [] => {
                Err(Error::NoValueColumn { file: self.file(), choices: self.choices(self.all().collect()) })
            }
            _ => Err(Error::AmbiguousColumn { file: self.file(), choices: self.choices(choices) }),
        }
    }

    /// Names that tell the columns apart.
    fn choices(&self, columns: Vec<usize>) -> Vec<String> {
        let name = |column: usize| &self.headings[column].name;
        let is_shared =
            |at: usize| columns.iter().take(100).any(|&other| other != at && name(other) == name(at));
        let choice =
            |&at: &usize| if is_shared(at) { format!("column {}", at + 1) } else { name(at).clone() };
        columns.iter().filter(|&&at| !name(at).is_empty()).map(choice).collect()
    }

    /// How surely a column is a mean wind speed, from 0 to 2, by its name, legend and unit.
    pub fn wind_rank(&self, column: usize) -> u8 {
        let (name, details) = (&self.names[column], Name::new(&self.headings[column].details.join(" ")));
        if name.is_not_mean_wind() || details.is_spread() || details.has("max min") {
            return 0;
        }
        let legend = Name::new(self.legends[column]);
        match name.wind_speed_rank() {
            0 if legend.is_not_mean_wind() || name.is_other_quantity() || name.is_time() => 0,
            0 => legend.wind_speed_rank().max(self.own_speed_unit(column).is_some().into()),
            rank => rank,
        }
    }

    /// Whether a column is to be read as a wind speed.
    pub fn is_wind(&self, column: usize, options: &ReadOptions) -> bool {
        let name = &self.names[column];
        match options.quantity {
            Quantity::WindSpeed => true,
            _ if options.unit.is_some() => true,
            Quantity::Other => false,
            _ if self.wind_rank(column) > 0 => true,
            _ if name.is_other_quantity() || name.has("z u w") => false,
            _ if self.own_speed_unit(column).is_some() => true,
            _ => {
                let could_be = |value: &f64| (0.0..=90.0).contains(value) || is_missing_code(*value);
                self.stated_unit(column).is_none() && self.numbers(column).iter().all(could_be)
            }
        }
    }

    /// The column named after `value`, or else a bare `std` where `value` is the only wind speed.
    pub fn spread_of(&self, value: usize) -> Option<usize> {
        let with_stem = |stem: &str| {
            let is_match =
                |&at: &usize| at != value && self.names[at].is_spread() && self.names[at].stem() == stem;
            let found: Vec<_> = self.all().filter(is_match).collect();
            (found.len() == 1).then(|| found[0])
        };
        let is_alone = || self.all().all(|column| column == value || self.wind_rank(column) == 0);
        with_stem(&self.names[value].stem()).or_else(|| with_stem("").filter(|_| is_alone()))
    }

    /// The unit of any quantity, as the file spells it.
    pub fn stated_unit(&self, column: usize) -> Option<&'a str> {
        let in_legend = || Some(self.legends[column].rsplit_once("(in ")?.1.split_once(')')?.0);
        self.headings[column].name_and_unit().1.or_else(in_legend)
    }

    /// The unit of speed in a column's name, beneath it or in its legend.
    pub fn own_speed_unit(&self, column: usize) -> Option<SpeedUnit> {
        self.unit_in_heading(column).or_else(|| SpeedUnit::stated_in(self.legends[column]))
    }

    fn unit_in_heading(&self, column: usize) -> Option<SpeedUnit> {
        let heading = &self.headings[column];
        // `WS_ms` may have kept its name when the unit beneath it was changed, so that one comes first.
        heading.details.iter().chain([&heading.name]).find_map(|text| SpeedUnit::stated_in(text))
    }

    /// The unit of a wind speed: its own, or that in a column of units, or that in a title.
    pub fn speed_unit(&self, column: usize) -> Result<Option<SpeedUnit>> {
        let heading = &self.headings[column];
        if let Some(unit) = self.unit_in_heading(column) {
            return Ok(Some(unit));
        }
        let found = (self.only_unit(SpeedUnit::all_in(self.legends[column]))?)
            .or_else(|| SpeedUnit::of_wind(&format!("{} {}", heading.name, heading.details.join(" "))))
            .or_else(|| self.unit_column(column).map(|(_, unit)| unit));
        if found.is_some() { Ok(found) } else { self.only_unit(self.units_in_titles(column)) }
    }

    /// The column that gives the unit of a `value` without one of its own, and the first unit in it.
    pub fn unit_column(&self, value: usize) -> Option<(usize, SpeedUnit)> {
        let first_unit = |at: usize| SpeedUnit::stated_in(self.sample(at).next()?);
        let subject = |at: usize| {
            Name(self.names[at].0.iter().filter(|word| !is_among(word, UNIT_WORDS)).cloned().collect())
        };
        let name = &self.names[value];
        let is_namesake = |at: usize| !name.stem().is_empty() && subject(at).stem() == name.stem();
        let merit = |&at: &usize| {
            let subject = subject(at);
            (
                is_namesake(at),
                name.includes(&subject),
                !subject.is_not_mean_wind(),
                at == value + 1,
                Reverse(at),
            )
        };
        let named = self.all().filter(|&at| at != value && self.names[at].has(UNIT_WORDS));
        let best = named.filter(|&at| is_namesake(at) || first_unit(at).is_some()).max_by_key(merit)?;
        Some((best, first_unit(best)?)).filter(|_| self.own_speed_unit(value).is_none())
    }

    fn only_unit(&self, units: Vec<SpeedUnit>) -> Result<Option<SpeedUnit>> {
        match units.iter().find(|&unit| *unit != units[0]) {
            Some(&other) => Err(Error::AmbiguousUnit { file: self.file(), units: [units[0], other] }),
            None => Ok(units.first().copied()),
        }
    }

    /// The units that the lines above the header give for wind speeds, as in `Units: knots`.
    fn units_in_titles(&self, column: usize) -> Vec<SpeedUnit> {
        let outline = &self.table.outline;
        let titles = &outline.above[..outline.header.unwrap_or(outline.above.len())];
        let is_on_topic =
            |words: &Name| words.has("wind speed speeds unit units") || words.wind_speed_rank() > 0;
        let holds_extremes = self.names[column].has(EXTREME_WORDS) || self.names[column].has("gust");
        let units_in = |line: &Line| {
            // An aside lasts until a clause comes back to the wind.
            let mut is_aside = false;
            let clauses = line.text.split_inclusive([';', ',']).filter(|clause| {
                let words = Name::new(clause);
                is_aside = words.has(INSTRUMENT_WORDS)
                    || (words.has(EXTREME_WORDS) && !holds_extremes)
                    || (is_aside && !is_on_topic(&words));
                !is_aside
            });
            let text: String = clauses.collect();
            if is_on_topic(&Name::new(&text)) { SpeedUnit::all_in(&text) } else { Vec::new() }
        };
        titles.iter().flat_map(units_in).collect()
    }
}
