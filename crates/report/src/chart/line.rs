use super::axis::Axis;
use super::canvas::{Canvas, Frame, GAP, render};
use super::category_row::{self, CategoryRow};
use super::check::Check;
use super::layer::Layer;
use crate::figure::Field::{Number, Text};
use crate::figure::{Legend, Sheet};
use crate::{Colour, Error, Figure, Key, key};

const MAX_LAYERS: usize = 50;
/// About one for each pixel on the page.
const COLUMNS: usize = 800;
/// Shared by all layers, which keeps a figure of many lines near 120 kB.
const ALL_COLUMNS: usize = 4 * COLUMNS;
const STRIP_HEIGHT: i32 = 56;

/// Curves over a numeric x axis, drawn in the order in which they are added.
///
/// The x of a line, band or set of stems must never fall. A long curve is thinned to its first,
/// lowest, highest and last point in each column, so no peak is lost. The CSV has the columns
/// `series`, x, y and `label`; it keeps a curve of up to 20,000 points whole, and thins a longer
/// one to that many in the same way.
///
/// ```
/// use windward_report::{Colour, LineChart};
///
/// let hours = [0.0, 1.0, 2.0];
/// let figure = LineChart::new("Time (h)", "Speed (m/s)")
///     .line("Speed", &hours, &[4.0, 7.0, 8.0])
///     .reference(("Limit", Colour::Black), 5.6)
///     .strip("Mode", &hours, [0, 1, 1], ["off", "on"])
///     .figure("day", "Three hours.")?;
/// assert!(figure.csv().ends_with("Limit,,5.6,\nMode,0.0,,off\nMode,1.0,,on\n"));
/// # Ok::<(), windward_report::Error>(())
/// ```
#[derive(Clone, Debug)]
#[must_use]
pub struct LineChart {
    x_title: String,
    y_title: String,
    layers: Vec<(Key, Layer)>,
    strip: Option<Strip>,
}

#[derive(Clone, Debug)]
struct Strip {
    name: String,
    edges: Vec<f64>,
    cells: Vec<usize>,
    categories: Vec<Key>,
}

impl Strip {
    fn row(&self) -> CategoryRow<'_> {
        CategoryRow { edges: &self.edges, cells: &self.cells }
    }
}

impl LineChart {
    /// An empty chart with these axis titles.
    pub fn new(x_title: &str, y_title: &str) -> Self {
        Self { x_title: x_title.into(), y_title: y_title.into(), layers: Vec::new(), strip: None }
    }

    /// Adds a line through the points.
    pub fn line(self, key: impl Into<Key>, x: &[f64], y: &[f64]) -> Self {
        self.with(key, Layer::Line { x: x.into(), y: y.into() })
    }

    /// Adds a stem from zero to each point.
    pub fn stems(self, key: impl Into<Key>, x: &[f64], y: &[f64]) -> Self {
        self.with(key, Layer::Stems { x: x.into(), y: y.into() })
    }

    /// Shades the space between two curves.
    pub fn band(self, key: impl Into<Key>, x: &[f64], low: &[f64], high: &[f64]) -> Self {
        self.with(key, Layer::Band { x: x.into(), low: low.into(), high: high.into() })
    }

    /// Adds up to 1,000 dots, each as x, y and a label, which may be empty.
    pub fn markers(
        self,
        key: impl Into<Key>,
        points: impl IntoIterator<Item = (f64, f64, impl Into<String>)>,
    ) -> Self {
        let (x, y, labels) = points.into_iter().map(|(x, y, label)| (x, y, label.into())).collect();
        self.with(key, Layer::Markers { x, y, labels })
    }

    /// Adds a dashed horizontal line.
    pub fn reference(self, key: impl Into<Key>, y: f64) -> Self {
        self.with(key, Layer::Reference([y]))
    }

    /// Sets a strip of colours under the plot. `cells` has, for each x, the index of one of up to
    /// 10 `categories`. It holds until the next x, and the last is as wide as the one before.
    pub fn strip(
        mut self,
        name: &str,
        x: &[f64],
        cells: impl IntoIterator<Item = usize>,
        categories: impl IntoIterator<Item: Into<Key>>,
    ) -> Self {
        let end = match *x {
            [.., before, last] => Some(last + (last - before)),
            _ => x.last().map(|only| only + 1.0),
        };
        self.strip = Some(Strip {
            name: name.into(),
            edges: x.iter().copied().chain(end).collect(),
            cells: cells.into_iter().collect(),
            categories: categories.into_iter().map(Into::into).collect(),
        });
        self
    }

    /// Draws the chart. `stem` names its CSV file.
    ///
    /// # Errors
    /// [`Error::Number`], [`Error::Length`], [`Error::Stem`], and [`Error::Data`] for an empty
    /// curve, a falling x, an unknown category, no series or more than 50.
    pub fn figure(&self, stem: &str, caption: &str) -> Result<Figure, Error> {
        self.check(stem)?;
        let categories = self.strip.as_ref().map_or(&[][..], |strip| &strip.categories);
        let colours = key::colours(self.layers.iter().map(|(key, _)| key).chain(categories));
        let (colours, strip_colours) = colours.split_at(self.layers.len());
        let keys = self.layers.iter().zip(colours);
        let legend: Legend =
            keys.map(|((key, layer), &colour)| (key.name.clone(), colour, layer.swatch())).collect();
        let strip_legend =
            self.strip.iter().map(|strip| category_row::legend(categories, strip_colours, &[strip.row()]));
        let legends = [legend].into_iter().chain(strip_legend).collect();
        Figure::new(stem, caption, self.draw(colours, strip_colours)?, legends, self.sheet()?)
    }

    fn with(mut self, key: impl Into<Key>, layer: Layer) -> Self {
        self.layers.push((key.into(), layer));
        self
    }

    fn check(&self, stem: &str) -> Result<(), Error> {
        Check { stem, part: "series" }.count(self.layers.len(), MAX_LAYERS)?;
        self.layers.iter().try_for_each(|(key, layer)| layer.check(&Check { stem, part: &key.name }))?;
        let Some(strip) = &self.strip else { return Ok(()) };
        Check { stem, part: "categories" }.count(strip.categories.len(), Colour::ALL.len())?;
        let check = Check { stem, part: &strip.name };
        check.rising(&strip.edges)?;
        strip.row().check(&check, strip.categories.len())
    }

    fn frame(&self) -> Frame {
        let layers = || self.layers.iter().map(|(_, layer)| layer);
        let edges = self.strip.iter().flat_map(|strip| &strip.edges);
        let x = Axis::over(layers().flat_map(Layer::x).chain(edges).copied());
        let y = Axis::over(layers().flat_map(Layer::y).flatten().copied());
        Frame::numeric(x, y.padded()).with_room_for(self.strip.as_ref().map_or("", |strip| &strip.name))
    }

    fn draw(&self, colours: &[Colour], strip_colours: &[Colour]) -> Result<String, Error> {
        let frame = self.frame();
        let strip_room = if self.strip.is_some() { GAP + STRIP_HEIGHT } else { 0 };
        let columns = COLUMNS.min(ALL_COLUMNS / self.layers.len());
        render(frame, strip_room + Canvas::X_AXIS, |canvas| {
            canvas.y_axis(&self.y_title)?;
            canvas.x_axis(&self.x_title, frame.bottom + strip_room)?;
            for ((_, layer), &colour) in self.layers.iter().zip(colours) {
                layer.draw(canvas, colour, columns)?;
            }
            let Some(strip) = &self.strip else { return Ok(()) };
            let top = frame.bottom + GAP;
            category_row::draw(
                canvas,
                &strip.row().blocks(&frame, 2),
                strip_colours,
                top,
                top + STRIP_HEIGHT,
            )?;
            canvas.side_label(&strip.name, top + STRIP_HEIGHT / 2)
        })
    }

    fn sheet(&self) -> Result<Sheet, Error> {
        let mut sheet = Sheet::new(["series", &self.x_title, &self.y_title, "label"])?;
        self.layers.iter().try_for_each(|(key, layer)| layer.write(&key.name, &mut sheet))?;
        if let Some(strip) = &self.strip {
            for run in strip.row().runs() {
                let category = &strip.categories[run.category].name;
                sheet.row([Text(&strip.name), Number(run.from), Text(""), Text(category)])?;
            }
        }
        Ok(sheet)
    }
}
