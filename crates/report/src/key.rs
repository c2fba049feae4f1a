//! Names and colours of series and categories.

/// The colours of Okabe and Ito, which colour-blind readers can tell apart, and two greys.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Colour {
    /// `#0072B2`
    Blue,
    /// `#E69F00`
    Orange,
    /// `#009E73`
    Green,
    /// `#D55E00`
    Vermilion,
    /// `#56B4E9`
    Sky,
    /// `#CC79A7`
    Purple,
    /// `#222222`
    Black,
    /// `#8C949C`
    Grey,
    /// `#F0E442`
    Yellow,
    /// `#E4E7EA`, for a category in which nothing happens.
    Pale,
}

impl Colour {
    /// In the order in which they are handed out.
    pub(crate) const ALL: [Self; 10] = {
        use Colour::*;
        [Blue, Orange, Green, Vermilion, Sky, Purple, Black, Grey, Yellow, Pale]
    };

    pub(crate) fn rgb(self) -> u32 {
        match self {
            Self::Blue => 0x0072B2,
            Self::Orange => 0xE69F00,
            Self::Green => 0x009E73,
            Self::Vermilion => 0xD55E00,
            Self::Sky => 0x56B4E9,
            Self::Purple => 0xCC79A7,
            Self::Black => 0x222222,
            Self::Grey => 0x8C949C,
            Self::Yellow => 0xF0E442,
            Self::Pale => 0xE4E7EA,
        }
    }
}

/// The name of a series or category. Pass a string to get the next free colour, or
/// `(name, colour)` to choose one.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Key {
    pub(crate) name: String,
    pub(crate) colour: Option<Colour>,
}

impl From<String> for Key {
    fn from(name: String) -> Self {
        Self { name, colour: None }
    }
}

impl From<&str> for Key {
    fn from(name: &str) -> Self {
        name.to_owned().into()
    }
}

impl<S: Into<String>> From<(S, Colour)> for Key {
    fn from((name, colour): (S, Colour)) -> Self {
        Self { name: name.into(), colour: Some(colour) }
    }
}

/// Each key's own colour, or else one that no key chose. Colours repeat only when all are in use.
pub(crate) fn colours<'a>(keys: impl IntoIterator<Item = &'a Key>) -> Vec<Colour> {
    let chosen: Vec<_> = keys.into_iter().map(|key| key.colour).collect();
    let free = Colour::ALL.into_iter().filter(|&colour| !chosen.contains(&Some(colour)));
    let mut spare = free.chain(Colour::ALL.into_iter().cycle());
    chosen.iter().filter_map(|colour| colour.or_else(|| spare.next())).collect()
}
