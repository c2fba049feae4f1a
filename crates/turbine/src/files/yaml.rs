//! YAML as a tree whose every node knows its path, so that errors can name the field.

use std::path::Path;

use serde_json::Value;
use windward_core::lookup::{Axis, Curve};

use super::{excerpt, read_text};
use crate::{Error, Polar};

/// Parses a file. The parser's budget bounds nesting (64 levels) and the expansion of aliases.
pub(super) fn read(path: &Path) -> Result<Value, Error> {
    let options = serde_saphyr::options! {
        // Otherwise the key `y` is a boolean.
        strict_booleans: true,
        non_finite_float_policy: serde_saphyr::NonFiniteFloatPolicy::AsString,
        with_snippet: false,
        budget: serde_saphyr::budget! { max_nodes: 1_000_000, max_events: 2_000_000, enforce_alias_anchor_ratio: false },
    };
    serde_saphyr::from_str_with_options(&read_text(path)?, options)
        .map_err(|error| Error::file(path, None, format!("not valid YAML: {error}")))
}

#[derive(Clone)]
pub(super) struct Node<'a> {
    file: &'a Path,
    path: String,
    value: &'a Value,
}

impl<'a> Node<'a> {
    pub fn root(file: &'a Path, value: &'a Value) -> Self {
        Self { file, path: String::new(), value }
    }

    /// The node at a dotted path below this one, unless it is absent or null.
    pub fn find(&self, path: &str) -> Option<Self> {
        let value = path.split('.').try_fold(self.value, |value, key| value.get(key))?;
        (!value.is_null()).then(|| Self { file: self.file, path: self.join(path), value })
    }

    pub fn get(&self, path: &str) -> Result<Self, Error> {
        self.find(path).ok_or_else(|| Error::Missing { file: self.file.to_owned(), field: self.join(path) })
    }

    /// The number at the first of `paths` that is present.
    pub fn optional(&self, paths: &[&str]) -> Result<Option<f64>, Error> {
        paths.iter().find_map(|path| self.find(path)).map(|node| node.number()).transpose()
    }

    pub fn number(&self) -> Result<f64, Error> {
        let number = self.value.as_f64().or_else(|| self.value.as_str()?.parse().ok());
        number.filter(|number| number.is_finite()).ok_or_else(|| self.unexpected("a finite number"))
    }

    pub fn whole_number(&self) -> Result<u32, Error> {
        let number = self.number()?;
        (f64::from(number as u32) == number)
            .then_some(number as u32)
            .ok_or_else(|| self.unexpected("a whole number"))
    }

    /// A name, which YAML may have taken for a number.
    pub fn text(&self) -> String {
        self.value.as_str().map_or_else(|| self.value.to_string(), str::to_owned)
    }

    pub fn items(&self) -> Result<Vec<Self>, Error> {
        let items = self.value.as_array().ok_or_else(|| self.unexpected("a list"))?;
        if items.len() > Polar::MAX_ANGLES {
            return Err(self.fault(format!("has more than {} entries", Polar::MAX_ANGLES)));
        }
        let item = |(index, value)| Self { file: self.file, path: format!("{}[{index}]", self.path), value };
        Ok(items.iter().enumerate().map(item).collect())
    }

    pub fn numbers(&self) -> Result<Vec<f64>, Error> {
        self.items()?.iter().map(Self::number).collect()
    }

    /// The `values` over the `grid` below this node.
    pub fn curve(&self) -> Result<Curve, Error> {
        self.curve_of(self.get("values")?.numbers()?)
    }

    /// `values` over the `grid` below this node.
    pub fn curve_of(&self, values: Vec<f64>) -> Result<Curve, Error> {
        let grid = self.get("grid")?.numbers()?;
        if grid.len() != values.len() {
            return Err(self.fault(format!("has {} values for {} grid points", values.len(), grid.len())));
        }
        let mut pairs: Vec<(f64, f64)> = grid.into_iter().zip(values).collect();
        pairs.dedup();
        let (grid, values) = pairs.into_iter().unzip();
        Axis::new(grid).and_then(|axis| Curve::new(axis, values)).map_err(|fault| self.fault(fault))
    }

    pub fn fault(&self, fault: impl std::fmt::Display) -> Error {
        Error::file(self.file, None, format!("`{}`: {fault}", self.path))
    }

    fn unexpected(&self, expected: &str) -> Error {
        self.fault(format!("expected {expected}, found {}", excerpt(&self.value.to_string())))
    }

    fn join(&self, path: &str) -> String {
        if self.path.is_empty() { path.to_owned() } else { format!("{}.{path}", self.path) }
    }
}
