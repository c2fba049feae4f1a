use super::axis::Axis;
use super::canvas::{Canvas, Frame, LINE, render};
use super::category_row::{self, CategoryRow, Run};
use super::check::Check;
use crate::figure::Field::{Number, Text};
use crate::figure::Sheet;
use crate::{Colour, Error, Figure, Key, key};

const MAX_ROWS: usize = 500;
/// Keeps a figure under 300 kB.
const MAX_BLOCKS: usize = 3000;
const ROW_HEIGHT: i32 = 60;
const MAX_HEIGHT: i32 = 1100;
const ROW_GAP: i32 = 4;

/// Labelled rows over a numeric x axis, each cell coloured by its category.
///
/// Where cells are too fine to draw, the page shows the category that fills most of each column.
/// The CSV has every run of equal cells.
///
/// ```
/// use windward_report::{CategoryMap, Colour};
///
/// let actions = [("stay", Colour::Pale), ("start", Colour::Blue)];
/// let figure = CategoryMap::new("wind", "mode", &[0.0, 3.0, 4.5, 20.0], actions)
///     .row("standby", [0, 0, 1])
///     .figure("policy", "What to do.")?;
/// assert_eq!(figure.csv(), "mode,wind from,wind to,category\nstandby,0.0,4.5,stay\nstandby,4.5,20.0,start\n");
/// # Ok::<(), windward_report::Error>(())
/// ```
#[derive(Clone, Debug)]
#[must_use]
pub struct CategoryMap {
    x_title: String,
    y_title: String,
    edges: Vec<f64>,
    categories: Vec<Key>,
    rows: Vec<(String, Vec<usize>)>,
}

impl CategoryMap {
    /// A map whose cells lie between rising `edges`, with up to 10 categories.
    pub fn new(
        x_title: &str,
        y_title: &str,
        edges: &[f64],
        categories: impl IntoIterator<Item: Into<Key>>,
    ) -> Self {
        let categories = categories.into_iter().map(Into::into).collect();
        Self {
            x_title: x_title.into(),
            y_title: y_title.into(),
            edges: edges.into(),
            categories,
            rows: Vec::new(),
        }
    }

    /// Adds a row under the others: a category's index for each cell, so one fewer than the edges.
    pub fn row(mut self, label: impl Into<String>, cells: impl IntoIterator<Item = usize>) -> Self {
        self.rows.push((label.into(), cells.into_iter().collect()));
        self
    }

    /// Draws the map. `stem` names its CSV file.
    ///
    /// # Errors
    /// [`Error::Number`], [`Error::Length`], [`Error::Stem`], and [`Error::Data`] for falling
    /// edges, an unknown category, no rows or more than 500.
    pub fn figure(&self, stem: &str, caption: &str) -> Result<Figure, Error> {
        let rows: Vec<_> =
            self.rows.iter().map(|(_, cells)| CategoryRow { edges: &self.edges, cells }).collect();
        Check { stem, part: "edges" }.rising(&self.edges)?;
        Check { stem, part: "categories" }.count(self.categories.len(), Colour::ALL.len())?;
        Check { stem, part: "rows" }.count(rows.len(), MAX_ROWS)?;
        let (from, to) = (format!("{} from", self.x_title), format!("{} to", self.x_title));
        let mut sheet = Sheet::new([self.y_title.as_str(), &from, &to, "category"])?;
        for (row, (label, _)) in rows.iter().zip(&self.rows) {
            row.check(&Check { stem, part: label }, self.categories.len())?;
            for run in row.runs() {
                sheet.row([
                    Text(label),
                    Number(run.from),
                    Number(run.to),
                    Text(&self.categories[run.category].name),
                ])?;
            }
        }
        let colours = key::colours(&self.categories);
        let legend = category_row::legend(&self.categories, &colours, &rows);
        Figure::new(stem, caption, self.draw(&rows, &colours)?, vec![legend], sheet)
    }

    fn draw(&self, rows: &[CategoryRow], colours: &[Colour]) -> Result<String, Error> {
        let labels = self.rows.iter().map(|(label, _)| label.as_str());
        let row_height = ROW_HEIGHT.min(MAX_HEIGHT / rows.len() as i32);
        let (x, height) = (Axis::over(self.edges.iter().copied()), row_height * rows.len() as i32);
        let frame = Frame::beside(labels.clone(), x, Axis::over([]), height);
        let gap = if row_height >= 4 * ROW_GAP { ROW_GAP } else { 0 };
        render(frame, Canvas::X_AXIS, |canvas| {
            let mut free_from = i32::MIN;
            for ((blocks, label), index) in blocks(rows, &frame).iter().zip(labels).zip(0..) {
                let top = frame.top + index * row_height;
                category_row::draw(canvas, blocks, colours, top, top + row_height - gap)?;
                if !label.is_empty() && top >= free_from {
                    canvas.side_label(label, top + (row_height - gap) / 2)?;
                    free_from = top + LINE;
                }
            }
            canvas.y_title(&self.y_title)?;
            canvas.x_axis(&self.x_title, frame.bottom)
        })
    }
}

/// The rows at the finest resolution that stays within [`MAX_BLOCKS`].
fn blocks(rows: &[CategoryRow], frame: &Frame) -> Vec<Vec<Run<i32>>> {
    let mut width = 1;
    loop {
        let blocks: Vec<_> = rows.iter().map(|row| row.blocks(frame, width)).collect();
        if blocks.iter().map(Vec::len).sum::<usize>() <= MAX_BLOCKS {
            return blocks;
        }
        width *= 2;
    }
}
