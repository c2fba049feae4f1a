/// An interval that contains the answer.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Bracket {
    pub low: f64,
    pub high: f64,
}

impl Bracket {
    pub const EMPTY: Self = Self { low: f64::INFINITY, high: f64::NEG_INFINITY };

    pub fn point(value: f64) -> Self {
        Self { low: value, high: value }
    }

    /// The least interval that holds all the numbers. NaNs are passed over.
    #[inline(always)]
    pub fn of<T: Copy + PartialOrd + From<f32> + Into<f64>>(numbers: &[T]) -> Self {
        let (chunks, rest) = numbers.as_chunks::<8>();
        let (mut low, mut high) = ([T::from(f32::INFINITY); 8], [T::from(f32::NEG_INFINITY); 8]);
        for chunk in chunks {
            low = std::array::from_fn(|lane| if chunk[lane] < low[lane] { chunk[lane] } else { low[lane] });
            high =
                std::array::from_fn(|lane| if chunk[lane] > high[lane] { chunk[lane] } else { high[lane] });
        }
        let lanes = low.into_iter().zip(high).map(|(low, high)| Self { low: low.into(), high: high.into() });
        lanes.chain(rest.iter().map(|&number| Self::point(number.into()))).fold(Self::EMPTY, Self::hull)
    }

    /// The least interval that holds both.
    #[inline(always)]
    pub fn hull(self, other: Self) -> Self {
        Self { low: self.low.min(other.low), high: self.high.max(other.high) }
    }

    pub fn widened(self, margin: f64) -> Self {
        Self { low: self.low - margin, high: self.high + margin }
    }

    pub fn shifted(self, offset: f64) -> Self {
        Self { low: self.low + offset, high: self.high + offset }
    }

    pub fn scaled(self, factor: f64) -> Self {
        Self { low: self.low * factor, high: self.high * factor }
    }

    pub fn width(self) -> f64 {
        self.high - self.low
    }

    pub fn middle(self) -> f64 {
        0.5 * (self.low + self.high)
    }

    /// The least magnitude of any number inside.
    pub fn least_magnitude(self) -> f64 {
        self.low.max(-self.high).max(0.0)
    }

    pub fn magnitude(self) -> f64 {
        self.low.abs().max(self.high.abs())
    }
}
