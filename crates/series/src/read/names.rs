//! What a column's name says about its contents.

const SPREAD_WORDS: &[&str] =
    &["std", "sd", "stdev", "stddev", "stdv", "dev", "deviation", "standard", "sigma"];
/// Words that differ between a column and its spread without changing what is measured.
const FILLER_WORDS: &[&str] = &["avg", "ave", "average", "mean", "of", "m", "s", "ms", "mps", "h"];
/// Units of speed other than m/s: their spellings, name and size in m/s.
const SPEED_UNITS: &[(&[&str], &str, f64)] = &[
    (&["kn", "kt", "kts", "knot", "knots"], "knots", 1852.0 / 3600.0),
    (&["km", "kmh", "kph", "kmph"], "km/h", 1.0 / 3.6),
    (&["mph"], "mph", 0.44704),
];
const NOT_MEAN_WIND_WORDS: &[&str] = &[
    "max",
    "maximum",
    "min",
    "minimum",
    "peak",
    "gust",
    "dir",
    "direction",
    "vertical",
    "rotor",
    "generator",
    "shaft",
    "rpm",
    "flag",
    "quality",
];
const TIME_WORDS: &[&str] = &["time", "timestamp", "datetime", "date", "elapsed", "epoch"];
/// Names that mean time only when they stand alone.
const BARE_TIME_NAMES: &[&str] = &["t", "ts", "sec", "secs", "second", "seconds"];
const TIME_UNITS_S: &[(&[&str], f64)] = &[
    (&["s", "sec", "secs", "second", "seconds"], 1.0),
    (&["ms", "milliseconds"], 1e-3),
    (&["min", "mins", "minute", "minutes"], 60.0),
    (&["h", "hr", "hrs", "hour", "hours"], 3600.0),
    (&["d", "day", "days"], 86_400.0),
];

/// A column's name as lower-case words: `WindSpeed_80m` is `wind`, `speed`, `80m`.
pub(super) struct Name(Vec<String>);

impl Name {
    pub fn new(name: &str) -> Self {
        let letters: Vec<char> = name.chars().collect();
        let mut spaced = String::new();
        for (index, letter) in letters.iter().enumerate() {
            let follows_lower = index > 0 && letters[index - 1].is_lowercase();
            let precedes_lower = letters.get(index + 1).is_some_and(|next| next.is_lowercase());
            if letter.is_uppercase() && (follows_lower || precedes_lower) {
                spaced.push(' ');
            }
            spaced.extend(letter.to_lowercase());
        }
        let words = spaced.split(|letter: char| !letter.is_alphanumeric()).filter(|word| !word.is_empty());
        Self(words.map(String::from).collect())
    }

    pub fn is_time(&self) -> bool {
        self.has(TIME_WORDS) || BARE_TIME_NAMES.contains(&self.0.concat().as_str())
    }

    /// Whether a number here can be elapsed time. Under `date` it is a packed or serial date.
    pub fn can_be_elapsed(&self) -> bool {
        !self.0.concat().contains("date")
    }

    /// The unit of time that the name states, in seconds.
    pub fn time_unit_s(&self) -> Option<f64> {
        TIME_UNITS_S.iter().find(|(words, _)| self.has(words)).map(|&(_, seconds)| seconds)
    }

    /// How surely this is the mean wind speed: 2 as in `wind_speed`, 1 as in `speed`, else 0.
    pub fn wind_speed_rank(&self) -> u8 {
        if self.is_spread() || self.has(NOT_MEAN_WIND_WORDS) {
            return 0;
        }
        let stem = self.stem();
        let contains = |parts: &[&str]| parts.iter().any(|part| stem.contains(part));
        let is_or_has_height = |word: &str| {
            self.0.iter().any(|own| own.split(|c: char| c.is_ascii_digit()).next() == Some(word))
        };
        if contains(&["windspeed", "windspd", "wspd", "windvel"]) || is_or_has_height("ws") {
            2
        } else {
            u8::from(contains(&["speed", "spd", "velocity"]) || stem == "wind")
        }
    }

    /// The unit of speed that the name states, unless m/s, and its size in m/s.
    pub fn speed_unit(&self) -> Option<(&'static str, f64)> {
        SPEED_UNITS.iter().find(|(words, ..)| self.has(words)).map(|&(_, name, size)| (name, size))
    }

    pub fn is_spread(&self) -> bool {
        self.has(SPREAD_WORDS)
    }

    /// What is measured, without the statistic: the same for `WS_Avg` and `ws std (m/s)`.
    pub fn stem(&self) -> String {
        let words = self.0.iter().map(String::as_str);
        let is_unit = |word: &str| SPEED_UNITS.iter().any(|(words, ..)| words.contains(&word));
        words
            .filter(|word| !(SPREAD_WORDS.contains(word) || FILLER_WORDS.contains(word) || is_unit(word)))
            .collect()
    }

    fn has(&self, words: &[&str]) -> bool {
        self.0.iter().any(|word| words.contains(&word.as_str()))
    }
}
