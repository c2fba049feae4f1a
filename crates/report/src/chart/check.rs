//! The checks that data pass before they are drawn.

use crate::Error;

/// Leaves room to take differences and add margins without overflow.
const LARGEST: f64 = 1e300;

/// Checks one part of a figure, and names it in the error.
pub(super) struct Check<'a> {
    pub stem: &'a str,
    pub part: &'a str,
}

impl Check<'_> {
    pub fn numbers(&self, values: &[f64]) -> Result<(), Error> {
        match values.iter().position(|value| !(-LARGEST..=LARGEST).contains(value)) {
            Some(index) => Err(Error::Number { place: self.place(), index, value: values[index] }),
            None => Ok(()),
        }
    }

    /// Numbers that never fall.
    pub fn rising(&self, values: &[f64]) -> Result<(), Error> {
        self.numbers(values)?;
        match (1..values.len()).find(|&index| values[index] < values[index - 1]) {
            Some(index) => Err(self.fault(format!("x falls to {} at index {index}", values[index]))),
            None => Ok(()),
        }
    }

    pub fn length(&self, found: usize, expected: usize) -> Result<(), Error> {
        if found == expected { Ok(()) } else { Err(Error::Length { place: self.place(), expected, found }) }
    }

    /// At least one item, and at most `limit`.
    pub fn count(&self, count: usize, limit: usize) -> Result<(), Error> {
        match count {
            0 => Err(self.fault("there is nothing to draw".into())),
            _ if count > limit => {
                Err(self.fault(format!("{count} are too many to draw; the limit is {limit}")))
            }
            _ => Ok(()),
        }
    }

    pub fn fault(&self, fault: String) -> Error {
        Error::Data { place: self.place(), fault }
    }

    fn place(&self) -> String {
        format!("figure {:?}, {:?}", self.stem, self.part)
    }
}
