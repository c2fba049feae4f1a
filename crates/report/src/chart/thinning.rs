//! Fewer points with the same outline.

use super::axis::Axis;

/// The first, lowest, highest and last point in each of `columns` equal parts of x, which never
/// falls. A series that is no longer than that could leave it is kept whole.
pub(super) fn thin(x: &[f64], y: &[f64], columns: usize) -> Vec<(f64, f64)> {
    let point = |index: usize| (x[index], y[index]);
    if x.len() <= 4 * columns {
        return (0..x.len()).map(point).collect();
    }
    let axis = Axis::over([x[0], x[x.len() - 1]]);
    let column = |x: f64| ((axis.share(x) * columns as f64) as usize).min(columns - 1);
    let (mut kept, mut first) = (Vec::new(), 0);
    while first < x.len() {
        let end = first + x[first..].partition_point(|&later| column(later) == column(x[first]));
        let lowest = (first..end).fold(first, |best, index| if y[index] < y[best] { index } else { best });
        let highest = (first..end).fold(first, |best, index| if y[index] > y[best] { index } else { best });
        kept.extend([first, lowest.min(highest), lowest.max(highest), end - 1]);
        first = end;
    }
    kept.dedup();
    kept.into_iter().map(point).collect()
}
