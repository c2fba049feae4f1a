//! Counts of what was dropped, for the notes.

/// How often something happened, and where first.
#[derive(Clone, Copy, Default)]
pub(crate) struct Tally {
    pub count: u64,
    pub first_line: u64,
}

impl Tally {
    #[inline]
    pub fn add(&mut self, count: u64, line: u64) {
        if self.count == 0 {
            self.first_line = line;
        }
        self.count += count;
    }

    pub fn note(&self, what: &str) -> Option<String> {
        (self.count > 0).then(|| format!("{what}: {}, the first on line {}.", self.count, self.first_line))
    }
}
