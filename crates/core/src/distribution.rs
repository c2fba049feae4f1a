use crate::Error;

/// A probability distribution on finitely many values.
///
/// ```
/// use windward_core::Distribution;
///
/// let sun = Distribution::weighted([(0.0, 15.0), (1.0, 21.0), (2.0, 64.0)])?;
/// assert!((sun.mean() - 1.49).abs() < 1e-12);
/// assert_eq!(sun.quantile(0.25), 1.0);
/// # Ok::<(), windward_core::Error>(())
/// ```
#[derive(Clone, Debug, PartialEq)]
pub struct Distribution {
    atoms: Vec<(f64, f64)>,
}

impl Distribution {
    /// One value with probability 1.
    pub fn certain(value: f64) -> Self {
        Self { atoms: vec![(value, 1.0)] }
    }

    /// Values with weights, which are scaled to sum to 1. Equal values are merged.
    ///
    /// # Errors
    /// [`Error::Distribution`] for a value or weight that is not finite, a negative weight, or no
    /// positive weight.
    pub fn weighted(pairs: impl IntoIterator<Item = (f64, f64)>) -> Result<Self, Error> {
        let mut atoms: Vec<(f64, f64)> = pairs.into_iter().collect();
        let is_valid =
            |&(value, weight): &(f64, f64)| value.is_finite() && weight.is_finite() && weight >= 0.0;
        if let Some((value, weight)) = atoms.iter().find(|atom| !is_valid(atom)) {
            return Err(Error::Distribution(format!("value {value} has weight {weight}")));
        }
        atoms.retain(|atom| atom.1 > 0.0);
        let total: f64 = atoms.iter().map(|atom| atom.1).sum();
        if atoms.is_empty() || total.is_infinite() {
            return Err(Error::Distribution(format!("the weights sum to {}", total.abs())));
        }
        atoms.sort_by(|a, b| a.0.total_cmp(&b.0));
        atoms.dedup_by(|later, kept| {
            let same = later.0 == kept.0;
            if same {
                kept.1 += later.1;
            }
            same
        });
        atoms.iter_mut().for_each(|atom| atom.1 /= total);
        Ok(Self { atoms })
    }

    /// The values in rising order, each with its probability.
    pub fn atoms(&self) -> &[(f64, f64)] {
        &self.atoms
    }

    /// The expectation of a function of the value.
    pub fn expect(&self, mut function: impl FnMut(f64) -> f64) -> f64 {
        self.atoms.iter().map(|&(value, probability)| probability * function(value)).sum()
    }

    /// The mean.
    pub fn mean(&self) -> f64 {
        self.expect(|value| value)
    }

    /// The standard deviation.
    pub fn std(&self) -> f64 {
        let mean = self.mean();
        self.expect(|value| (value - mean).powi(2)).sqrt()
    }

    /// The least value whose cumulative probability reaches `level`.
    /// Levels outside 0 to 1 give the least and the greatest value.
    pub fn quantile(&self, level: f64) -> f64 {
        let mut cumulative = 0.0;
        let reached = self.atoms.iter().find(|atom| {
            cumulative += atom.1;
            cumulative >= level
        });
        reached.unwrap_or(&self.atoms[self.atoms.len() - 1]).0
    }
}
