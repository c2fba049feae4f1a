use std::ops::Range;

/// A binned record whose stretches are each closed into a ring, so that every history has a successor.
///
/// An unbroken record is joined end to start. That adds one transition, and makes the histories'
/// frequencies the exact stationary law. In a broken one such additions would add up, so they do
/// not count. They only give a way on from a history that was seen at no other place than just
/// before a gap: back to its stretch's start, through the bins in between, with no sudden lull.
pub(crate) struct Rings {
    pub bins: Vec<u16>,
    /// For each place whose transition counts, the measurements that lead up to it, at most 255.
    /// For the others, 0.
    pub depths: Vec<u8>,
    ranges: Vec<Range<usize>>,
}

impl Rings {
    pub fn close(stretches: &[&[f64]], bin: impl Fn(f64) -> usize) -> Self {
        let mut rings = Self { bins: Vec::new(), depths: Vec::new(), ranges: Vec::new() };
        for stretch in stretches {
            let start = rings.bins.len();
            rings.bins.extend(stretch.iter().map(|&value| bin(value) as u16));
            if stretches.len() > 1 {
                let (first, last) = (rings.bins[start], rings.bins[rings.bins.len() - 1]);
                rings.bins.extend((last + 1..first).chain((first + 1..last).rev()));
                rings.depths.extend((1..stretch.len()).map(|depth| depth.min(255) as u8));
            }
            rings.depths.resize(rings.bins.len(), if stretches.len() > 1 { 0 } else { u8::MAX });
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
