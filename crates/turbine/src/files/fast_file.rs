//! The text format of OpenFAST and ROSCO: a value and then its name on each line, with tables between.

use std::path::{Path, PathBuf};

use super::{beside, excerpt, read_text};
use crate::Error;

/// The most rows in a table, and files in a list.
const MAX_COUNT: u32 = 10_000;

pub(super) struct FastFile {
    pub path: PathBuf,
    text: String,
}

/// A line that is neither blank nor a comment.
#[derive(Clone, Copy)]
pub(super) struct Line<'a> {
    file: &'a Path,
    number: usize,
    text: &'a str,
}

impl FastFile {
    pub fn open(path: &Path) -> Result<Self, Error> {
        Ok(Self { path: path.to_owned(), text: read_text(path)? })
    }

    pub fn lines(&self) -> impl Iterator<Item = Line<'_>> {
        let lines = self.text.lines().map(str::trim).zip(1..);
        lines
            .filter(|(text, _)| !text.is_empty() && !text.starts_with(['!', '#', '%']))
            .map(|(text, number)| Line { file: &self.path, number, text })
    }

    pub fn find(&self, name: &str) -> Option<Line<'_>> {
        self.lines().find(|line| line.is_named(name))
    }

    pub fn field(&self, name: &str) -> Result<Line<'_>, Error> {
        self.find(name).ok_or_else(|| self.missing(name))
    }

    pub fn number(&self, name: &str) -> Result<f64, Error> {
        self.field(name)?.number(0, name)
    }

    /// None if the field is absent or says `default`.
    pub fn optional(&self, name: &str) -> Result<Option<f64>, Error> {
        let stated = |line: &Line| !line.first_word().eq_ignore_ascii_case("default");
        self.find(name).filter(stated).map(|line| line.number(0, name)).transpose()
    }

    pub fn count(&self, name: &str) -> Result<u32, Error> {
        self.field(name)?.count(0, name)
    }

    /// The `count` lines after the first one that `starts` accepts, less any line of units.
    pub fn rows_after(
        &self,
        what: &str,
        count: u32,
        starts: impl Fn(&Line) -> bool,
    ) -> Result<Vec<Line<'_>>, Error> {
        let after = self.lines().skip_while(|line| !starts(line)).skip(1);
        let rows: Vec<_> = after.skip_while(|line| line.text.starts_with('(')).take(count as usize).collect();
        if rows.len() < count as usize {
            let fault = format!("{what} is {count}, but only {} rows follow", rows.len());
            return Err(Error::file(&self.path, None, fault));
        }
        Ok(rows)
    }

    /// Named columns of the table whose length is in the field `count_name`, each row with its line.
    pub fn table<const N: usize>(
        &self,
        count_name: &str,
        names: [&str; N],
    ) -> Result<Vec<(Line<'_>, [f64; N])>, Error> {
        let count = self.count(count_name)?;
        let is_header = |line: &Line| line.column(names[0]).is_some() && line.column(names[1]).is_some();
        let Some(header) = self.lines().find(is_header) else {
            return Err(
                self.missing(names[usize::from(self.lines().any(|line| line.column(names[0]).is_some()))])
            );
        };
        let mut columns = [0; N];
        for (column, name) in columns.iter_mut().zip(names) {
            *column = header.column(name).ok_or_else(|| self.missing(name))?;
        }
        let rows = self.rows_after(count_name, count, is_header)?.into_iter();
        rows.map(|line| Ok((line, line.numbers(columns, names)?))).collect()
    }

    fn missing(&self, name: &str) -> Error {
        Error::Missing { file: self.path.clone(), field: name.to_owned() }
    }
}

impl<'a> Line<'a> {
    /// Words parted by spaces, commas or ROSCO's `!`. Quotes keep a word whole.
    fn words(&self) -> impl Iterator<Item = &'a str> + use<'a> {
        let parts = |each: char| each.is_whitespace() || each == ',' || each == '!';
        let mut rest = self.text;
        std::iter::from_fn(move || {
            rest = rest.trim_start_matches(parts);
            let first = rest.chars().next()?;
            let (word, after) = match first {
                '"' | '\'' => rest[1..].split_once(first).unwrap_or((&rest[1..], "")),
                _ => rest.split_once(parts).unwrap_or((rest, "")),
            };
            rest = after;
            Some(word)
        })
    }

    fn first_word(&self) -> &'a str {
        self.words().next().unwrap_or_default()
    }

    pub fn is_named(&self, name: &str) -> bool {
        self.words().nth(1).is_some_and(|word| same_name(word, name))
    }

    fn column(&self, name: &str) -> Option<usize> {
        self.words().position(|word| same_name(word, name))
    }

    pub fn number(&self, column: usize, name: &str) -> Result<f64, Error> {
        let word = self.words().nth(column).ok_or_else(|| self.fault(format!("`{name}` is missing")))?;
        // Fortran writes the exponent of a double with a D.
        let value = word.parse().or_else(|_| word.replace(['d', 'D'], "e").parse());
        let value = value.ok().filter(|value: &f64| value.is_finite());
        value.ok_or_else(|| self.fault(format!("{name} is `{}`, not a finite number", excerpt(word))))
    }

    pub fn numbers<const N: usize>(&self, columns: [usize; N], names: [&str; N]) -> Result<[f64; N], Error> {
        let mut values = [0.0; N];
        for index in 0..N {
            values[index] = self.number(columns[index], names[index])?;
        }
        Ok(values)
    }

    fn count(&self, column: usize, name: &str) -> Result<u32, Error> {
        let value = self.number(column, name)?;
        if value.fract() != 0.0 || !(1.0..=f64::from(MAX_COUNT)).contains(&value) {
            return Err(self.fault(format!("{name} is {value}, not a whole number from 1 to {MAX_COUNT}")));
        }
        Ok(value as u32)
    }

    /// The file that this line names.
    pub fn path(&self) -> PathBuf {
        beside(self.file, self.first_word())
    }

    /// Opens the file that this line names, and points at this line if that fails.
    pub fn open(&self) -> Result<FastFile, Error> {
        FastFile::open(&self.path()).map_err(|error| self.fault(error))
    }

    pub fn fault(&self, fault: impl ToString) -> Error {
        Error::file(self.file, Some(self.number), fault)
    }
}

/// Versions differ in case, and in writing `BldFile(1)` or `BldFile1`.
fn same_name(a: &str, b: &str) -> bool {
    fn letters(name: &str) -> impl Iterator<Item = u8> {
        name.bytes().filter(|byte| !b"()".contains(byte)).map(|byte| byte.to_ascii_lowercase())
    }
    letters(a).eq(letters(b))
}
