use super::axis::Axis;
use super::canvas::{Canvas, Frame, render};
use super::check::Check;
use crate::figure::Field::{Number, Text};
use crate::figure::{Sheet, Swatch};
use crate::{Colour, Error, Figure, Key, key};

const MAX_BARS: usize = 600;
/// The share of a label's slot that its bars fill.
const FILL: f64 = 0.7;

/// Bars from zero, with the series side by side over each label.
/// For a numeric x axis, see [`LineChart::stems`](crate::LineChart::stems).
///
/// ```
/// use windward_report::BarChart;
///
/// let figure = BarChart::new("EUR", ["May", "June"]).series("Policy", &[3.0, -1.5]).figure("months", "By month.")?;
/// assert_eq!(figure.csv(), "series,label,EUR\nPolicy,May,3.0\nPolicy,June,-1.5\n");
/// # Ok::<(), windward_report::Error>(())
/// ```
#[derive(Clone, Debug)]
#[must_use]
pub struct BarChart {
    y_title: String,
    labels: Vec<String>,
    series: Vec<(Key, Vec<f64>)>,
}

impl BarChart {
    /// An empty chart with these labels along x.
    pub fn new(y_title: &str, labels: impl IntoIterator<Item: Into<String>>) -> Self {
        Self {
            y_title: y_title.into(),
            labels: labels.into_iter().map(Into::into).collect(),
            series: Vec::new(),
        }
    }

    /// Adds a value for each label.
    pub fn series(mut self, key: impl Into<Key>, values: &[f64]) -> Self {
        self.series.push((key.into(), values.into()));
        self
    }

    /// Draws the chart. `stem` names its CSV file.
    ///
    /// # Errors
    /// [`Error::Number`], [`Error::Length`], [`Error::Stem`], and [`Error::Data`] for no bars,
    /// more than 600, or more than 10 series.
    pub fn figure(&self, stem: &str, caption: &str) -> Result<Figure, Error> {
        Check { stem, part: "series" }.count(self.series.len(), Colour::ALL.len())?;
        Check { stem, part: "bars" }.count(self.series.len() * self.labels.len(), MAX_BARS)?;
        let mut sheet = Sheet::new(["series", "label", &self.y_title])?;
        for (key, values) in &self.series {
            let check = Check { stem, part: &key.name };
            check.length(values.len(), self.labels.len())?;
            check.numbers(values)?;
            for (label, &value) in self.labels.iter().zip(values) {
                sheet.row([Text(&key.name), Text(label), Number(value)])?;
            }
        }
        let colours = key::colours(self.series.iter().map(|(key, _)| key));
        let keys = self.series.iter().zip(&colours);
        let legend = keys.map(|((key, _), &colour)| (key.name.clone(), colour, Swatch::Block)).collect();
        Figure::new(stem, caption, self.draw(&colours)?, vec![legend], sheet)
    }

    fn draw(&self, colours: &[Colour]) -> Result<String, Error> {
        let y = Axis::over(self.series.iter().flat_map(|(_, values)| values).copied().chain([0.0]));
        let frame = Frame::numeric(Axis::over([0.0, self.labels.len() as f64]), y.padded());
        let width = FILL / self.series.len() as f64;
        render(frame, Canvas::X_AXIS, |canvas| {
            canvas.y_axis(&self.y_title)?;
            for (place, ((_, values), &colour)) in self.series.iter().zip(colours).enumerate() {
                for (slot, &value) in values.iter().enumerate() {
                    let left = slot as f64 + (1.0 - FILL) / 2.0 + place as f64 * width;
                    canvas.block(frame.point((left, value)), frame.point((left + width, 0.0)), colour)?;
                }
            }
            canvas.named_x_axis(&self.labels.iter().map(String::as_str).collect::<Vec<_>>())
        })
    }
}
