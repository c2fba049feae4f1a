use std::ops::Range;

/// A binned record whose stretches are each closed into a ring.
///
/// Counting on rings gives every history a successor, and makes the histories' frequencies the
/// exact stationary law. An unbroken record is joined end to start, which adds one transition. In
/// a broken one such jumps would add up to a false risk of sudden lulls, so each stretch returns
/// to its start through the bins in between.
pub(crate) struct Rings {
    pub bins: Vec<u16>,
    ranges: Vec<Range<usize>>,
}

impl Rings {
    pub fn close(stretches: &[&[f64]], bin: impl Fn(f64) -> usize) -> Self {
        let mut rings = Self { bins: Vec::new(), ranges: Vec::new() };
        for stretch in stretches {
            let start = rings.bins.len();
            rings.bins.extend(stretch.iter().map(|&value| bin(value) as u16));
            if stretches.len() > 1 {
                let (first, last) = (rings.bins[start], rings.bins[rings.bins.len() - 1]);
                rings.bins.extend((last + 1..first).chain((first + 1..last).rev()));
            }
            rings.ranges.push(start..rings.bins.len());
        }
        rings
    }

    /// Gives each place what the place before it held.
    pub fn delay<T>(&self, items: &mut [T]) {
        self.ranges.iter().for_each(|range| items[range.clone()].rotate_right(1));
    }

    /// Gives each place what the place after it held.
    pub fn advance<T>(&self, items: &mut [T]) {
        self.ranges.iter().for_each(|range| items[range.clone()].rotate_left(1));
    }
}
