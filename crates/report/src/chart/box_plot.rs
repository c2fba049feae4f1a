use super::axis::Axis;
use super::canvas::{Canvas, Frame, render};
use super::check::Check;
use crate::figure::Field::{Number, Text};
use crate::figure::Sheet;
use crate::{Colour, Error, Figure, Key};

const MAX_BOXES: usize = 60;
/// How far a whisker may reach beyond the box, in interquartile ranges.
const WHISKER_REACH: f64 = 1.5;
const MAX_HALF_WIDTH: i32 = 70;
const OUTLIER_RADIUS: i32 = 5;
const STATISTICS: [&str; 5] =
    ["lower whisker", "lower quartile", "median", "upper quartile", "upper whisker"];

/// A box for each sample: its quartiles, whiskers to the last values within 1.5 interquartile
/// ranges of the box, and a dot for each value beyond. Quartiles are interpolated linearly.
///
/// ```
/// use windward_report::BoxPlot;
///
/// let figure = BoxPlot::new("EUR").sample("Policy", &[1.0, 2.0, 3.0, 4.0, 50.0]).figure("spread", "By day.")?;
/// assert!(figure.csv().contains("Policy,median,3.0\n"));
/// assert!(figure.csv().ends_with("Policy,outlier,50.0\n"));
/// # Ok::<(), windward_report::Error>(())
/// ```
#[derive(Clone, Debug)]
#[must_use]
pub struct BoxPlot {
    y_title: String,
    samples: Vec<(Key, Vec<f64>)>,
}

impl BoxPlot {
    /// An empty plot.
    pub fn new(y_title: &str) -> Self {
        Self { y_title: y_title.into(), samples: Vec::new() }
    }

    /// Adds a box, which is blue unless its key has a colour.
    pub fn sample(mut self, key: impl Into<Key>, values: &[f64]) -> Self {
        self.samples.push((key.into(), values.into()));
        self
    }

    /// Draws the plot. `stem` names its CSV file.
    ///
    /// # Errors
    /// [`Error::Number`], [`Error::Stem`], and [`Error::Data`] for an empty sample, no boxes or
    /// more than 60.
    pub fn figure(&self, stem: &str, caption: &str) -> Result<Figure, Error> {
        Check { stem, part: "boxes" }.count(self.samples.len(), MAX_BOXES)?;
        let mut sheet = Sheet::new(["series", "statistic", &self.y_title])?;
        let mut summaries = Vec::new();
        for (key, values) in &self.samples {
            let check = Check { stem, part: &key.name };
            check.count(values.len(), usize::MAX)?;
            check.numbers(values)?;
            let summary = Summary::of(values);
            let outliers = summary.outliers.iter().map(|&value| ("outlier", value));
            for (statistic, value) in STATISTICS.into_iter().zip(summary.statistics).chain(outliers) {
                sheet.row([Text(&key.name), Text(statistic), Number(value)])?;
            }
            summaries.push(summary);
        }
        Figure::new(stem, caption, self.draw(&summaries)?, Vec::new(), sheet)
    }

    fn draw(&self, summaries: &[Summary]) -> Result<String, Error> {
        let y = Axis::over(self.samples.iter().flat_map(|(_, values)| values).copied());
        let frame = Frame::numeric(Axis::over([0.0, summaries.len() as f64]), y.padded());
        render(frame, Canvas::X_AXIS, |canvas| {
            canvas.y_axis(&self.y_title)?;
            for (slot, (summary, (key, _))) in summaries.iter().zip(&self.samples).enumerate() {
                summary.draw(canvas, slot as f64, key.colour.unwrap_or(Colour::Blue))?;
            }
            canvas.named_x_axis(&self.samples.iter().map(|(key, _)| key.name.as_str()).collect::<Vec<_>>())
        })
    }
}

struct Summary {
    /// In the order of [`STATISTICS`].
    statistics: [f64; 5],
    outliers: Vec<f64>,
}

impl Summary {
    fn of(values: &[f64]) -> Self {
        let mut sorted = values.to_vec();
        sorted.sort_unstable_by(f64::total_cmp);
        let [lower, median, upper] = [0.25, 0.5, 0.75].map(|level| {
            let rank = level * (sorted.len() - 1) as f64;
            let (below, above) = (sorted[rank as usize], sorted[rank.ceil() as usize]);
            below + rank.fract() * (above - below)
        });
        let reach = WHISKER_REACH * (upper - lower);
        let (inside, outliers): (Vec<f64>, _) =
            sorted.into_iter().partition(|value| (lower - reach..=upper + reach).contains(value));
        let least = inside.iter().copied().fold(lower, f64::min);
        let most = inside.iter().copied().fold(upper, f64::max);
        Self { statistics: [least, lower, median, upper, most], outliers }
    }

    fn draw(&self, canvas: &Canvas, slot: f64, colour: Colour) -> Result<(), Error> {
        let frame = canvas.frame;
        let centre = frame.across(slot + 0.5);
        let half = MAX_HALF_WIDTH.min(centre - frame.across(slot + 0.2));
        let (left, right) = (centre - half, centre + half);
        let [least, lower, median, upper, most] = self.statistics.map(|value| frame.down(value));
        let outline = vec![(left, lower), (right, lower), (right, upper), (left, upper), (left, lower)];
        canvas.shade(outline.clone(), colour)?;
        canvas.path(outline, colour, 3)?;
        canvas.path(vec![(left, median), (right, median)], colour, 6)?;
        for (edge, end) in [(lower, least), (upper, most)] {
            let whisker =
                vec![(centre, edge), (centre, end), (centre - half / 2, end), (centre + half / 2, end)];
            canvas.path(whisker, colour, 3)?;
        }
        let mut dots: Vec<i32> = self.outliers.iter().map(|&value| frame.down(value)).collect();
        dots.dedup_by_key(|down| *down / OUTLIER_RADIUS);
        dots.into_iter().try_for_each(|down| canvas.dot((centre, down), OUTLIER_RADIUS, colour))
    }
}
