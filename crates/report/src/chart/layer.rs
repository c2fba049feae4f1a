//! The things that a line chart can hold: how each is checked, drawn and written as CSV.

use super::canvas::{Canvas, Point};
use super::check::Check;
use super::thinning::thin;
use crate::figure::Field::{Number, Text};
use crate::figure::{Sheet, Swatch};
use crate::{Colour, Error};

const MAX_MARKERS: usize = 1000;
/// A curve keeps up to four points a column in the CSV.
const CSV_COLUMNS: usize = 5000;
/// Above this many points, lines are finer and stems lose their dots.
const DENSE_POINTS: usize = 150;

#[derive(Clone, Debug)]
pub(super) enum Layer {
    Line { x: Vec<f64>, y: Vec<f64> },
    Stems { x: Vec<f64>, y: Vec<f64> },
    Band { x: Vec<f64>, low: Vec<f64>, high: Vec<f64> },
    Markers { x: Vec<f64>, y: Vec<f64>, labels: Vec<String> },
    Reference([f64; 1]),
}

impl Layer {
    pub fn x(&self) -> &[f64] {
        match self {
            Self::Line { x, .. } | Self::Stems { x, .. } | Self::Band { x, .. } | Self::Markers { x, .. } => {
                x
            }
            Self::Reference(_) => &[],
        }
    }

    /// The values that the y axis has to span.
    pub fn y(&self) -> [&[f64]; 2] {
        match self {
            Self::Line { y, .. } | Self::Markers { y, .. } => [y, &[]],
            Self::Stems { y, .. } => [y, &[0.0]],
            Self::Band { low, high, .. } => [low, high],
            Self::Reference(y) => [y, &[]],
        }
    }

    pub fn swatch(&self) -> Swatch {
        match self {
            Self::Line { .. } | Self::Stems { .. } => Swatch::Line,
            Self::Band { .. } => Swatch::Shade,
            Self::Markers { .. } => Swatch::Dot,
            Self::Reference(_) => Swatch::Dashes,
        }
    }

    pub fn check(&self, check: &Check) -> Result<(), Error> {
        self.y().into_iter().try_for_each(|values| check.numbers(values))?;
        let curve = |x: &[f64], y: &[f64]| {
            check.length(y.len(), x.len())?;
            check.count(x.len(), usize::MAX)?;
            check.rising(x)
        };
        match self {
            Self::Line { x, y } | Self::Stems { x, y } => curve(x, y),
            Self::Band { x, low, high } => curve(x, low).and_then(|()| curve(x, high)),
            Self::Markers { x, .. } if x.len() > MAX_MARKERS => check.count(x.len(), MAX_MARKERS),
            Self::Markers { x, .. } => check.numbers(x),
            Self::Reference(_) => Ok(()),
        }
    }

    /// Draws the layer, with curves thinned to `columns`.
    pub fn draw(&self, canvas: &Canvas, colour: Colour, columns: usize) -> Result<(), Error> {
        let frame = canvas.frame;
        let outline =
            |x, y| -> Vec<Point> { thin(x, y, columns).into_iter().map(|at| frame.point(at)).collect() };
        match self {
            Self::Line { x, y } => draw_line(canvas, outline(x, y), colour),
            Self::Stems { x, y } => draw_stems(canvas, &outline(x, y), colour),
            Self::Band { x, low, high } => canvas.shade(
                outline(x, low).into_iter().chain(outline(x, high).into_iter().rev()).collect(),
                colour,
            ),
            Self::Markers { x, y, labels } => {
                x.iter().zip(y).zip(labels).try_for_each(|((&x, &y), label)| {
                    canvas.dot(frame.point((x, y)), 8, colour)?;
                    canvas.point_label(label, frame.point((x, y)))
                })
            }
            Self::Reference([y]) => canvas.dashes(frame.down(*y), colour),
        }
    }

    /// Adds rows of series, x, y and label.
    pub fn write(&self, name: &str, sheet: &mut Sheet) -> Result<(), Error> {
        let mut curve = |x, y, label| {
            let points = thin(x, y, CSV_COLUMNS);
            points
                .into_iter()
                .try_for_each(|(x, y)| sheet.row([Text(name), Number(x), Number(y), Text(label)]))
        };
        match self {
            Self::Line { x, y } | Self::Stems { x, y } => curve(x, y, ""),
            Self::Band { x, low, high } => curve(x, low, "low").and_then(|()| curve(x, high, "high")),
            Self::Markers { x, y, labels } => (0..x.len())
                .try_for_each(|at| sheet.row([Text(name), Number(x[at]), Number(y[at]), Text(&labels[at])])),
            Self::Reference([y]) => sheet.row([Text(name), Text(""), Number(*y), Text("")]),
        }
    }
}

fn draw_line(canvas: &Canvas, points: Vec<Point>, colour: Colour) -> Result<(), Error> {
    if points.iter().all(|&point| point == points[0]) {
        return canvas.dot(points[0], 6, colour);
    }
    // A smooth curve stays bold however long it is; only noise needs a fine pen.
    let travel: i32 = points.windows(2).map(|pair| (pair[1].1 - pair[0].1).abs()).sum();
    let is_noisy = points.len() > DENSE_POINTS && travel > 10 * (canvas.frame.bottom - canvas.frame.top);
    canvas.path(points, colour, if is_noisy { 2 } else { 4 })
}

fn draw_stems(canvas: &Canvas, tips: &[Point], colour: Colour) -> Result<(), Error> {
    let base = canvas.frame.down(0.0);
    canvas.path(tips.iter().flat_map(|&tip| [(tip.0, base), tip, (tip.0, base)]).collect(), colour, 3)?;
    if tips.len() > DENSE_POINTS {
        return Ok(());
    }
    tips.iter().try_for_each(|&tip| canvas.dot(tip, 6, colour))
}
