//! A plot's frame, axes and shapes on plotters' SVG backend.
//!
//! Plotters works in whole units, so the canvas is twice the size at which the page shows it.
//! Labels are laid out here because plotters gives them fixed margins and lets them overlap.

use plotters::coord::Shift;
use plotters::element::{DashedPathElement, Drawable, PointCollection};
use plotters::prelude::*;
use plotters::style::text_anchor::{HPos, Pos, VPos};
use unicode_width::{UnicodeWidthChar, UnicodeWidthStr};

use super::axis::Axis;
use crate::{Colour, Error, text};

pub(super) type Point = (i32, i32);

pub(super) const PLOT_HEIGHT: i32 = 500;
/// The height of a line of text.
pub(super) const LINE: i32 = 34;
pub(super) const GAP: i32 = 14;
const WIDTH: i32 = 1800;
const TOP_MARGIN: i32 = LINE + 2 * GAP;
const RIGHT_MARGIN: i32 = 50;
const MIN_LEFT_MARGIN: i32 = 90;
const MAX_LEFT_MARGIN: i32 = 620;
/// Plotters divides this by 1.24 to get the SVG font size.
const FONT_SIZE: i32 = 32;
/// A generous mean; the reader's font is not known.
const CHARACTER_WIDTH: i32 = 16;
const Y_TICKS: usize = 8;
const X_TICKS: usize = 13;
/// The fewest characters of a label under the plot that are worth showing.
const MIN_LABEL_CHARACTERS: i32 = 8;
const INK: RGBColor = RGBColor(0x3C, 0x46, 0x4F);

/// Where a plot lies on the canvas, and what its edges stand for.
#[derive(Clone, Copy)]
pub(super) struct Frame {
    pub x: Axis,
    pub y: Axis,
    pub left: i32,
    pub right: i32,
    pub top: i32,
    pub bottom: i32,
}

impl Frame {
    /// A frame with room on its left for the ticks of `y`.
    pub fn numeric(x: Axis, y: Axis) -> Self {
        Self::beside(y.ticks(Y_TICKS).iter().map(|(_, label)| label.as_str()), x, y, PLOT_HEIGHT)
    }

    /// A frame with room on its left for these labels.
    pub fn beside<'a>(labels: impl Iterator<Item = &'a str>, x: Axis, y: Axis, height: i32) -> Self {
        let (right, bottom) = (WIDTH - RIGHT_MARGIN, TOP_MARGIN + height);
        labels.fold(Self { x, y, left: MIN_LEFT_MARGIN, right, top: TOP_MARGIN, bottom }, Self::with_room_for)
    }

    pub fn with_room_for(self, side_label: &str) -> Self {
        Self { left: (text_width(side_label) + 2 * GAP).clamp(self.left, MAX_LEFT_MARGIN), ..self }
    }

    pub fn across(&self, x: f64) -> i32 {
        self.left + (self.x.share(x) * f64::from(self.right - self.left)).round() as i32
    }

    pub fn down(&self, y: f64) -> i32 {
        self.bottom - (self.y.share(y) * f64::from(self.bottom - self.top)).round() as i32
    }

    pub fn point(&self, (x, y): (f64, f64)) -> Point {
        (self.across(x), self.down(y))
    }
}

pub(super) struct Canvas<'a> {
    area: DrawingArea<SVGBackend<'a>, Shift>,
    pub frame: Frame,
}

/// The SVG of what `draw` puts on a canvas that reaches `below` units under the frame.
pub(super) fn render(
    frame: Frame,
    below: i32,
    draw: impl FnOnce(&Canvas) -> Result<(), Error>,
) -> Result<String, Error> {
    let mut svg = String::new();
    let size = (WIDTH as u32, (frame.bottom + below) as u32);
    let canvas = Canvas { area: SVGBackend::with_string(&mut svg, size).into_drawing_area(), frame };
    draw(&canvas)?;
    canvas.area.present().map_err(Error::render)?;
    drop(canvas);
    Ok(svg)
}

impl<'a> Canvas<'a> {
    /// The height of [`x_axis`](Self::x_axis).
    pub const X_AXIS: i32 = 2 * (LINE + GAP);

    /// Grid lines, their labels, and the title.
    pub fn y_axis(&self, title: &str) -> Result<(), Error> {
        let Frame { left, right, .. } = self.frame;
        for (value, label) in self.frame.y.ticks(Y_TICKS) {
            let down = self.frame.down(value);
            let colour = if label.parse() == Ok(0.0) { Colour::Grey } else { Colour::Pale };
            self.path(vec![(left, down), (right, down)], colour, 2)?;
            self.side_label(&label, down)?;
        }
        self.y_title(title)
    }

    /// Stands level above the labels, where it is easier to read than on its side.
    pub fn y_title(&self, title: &str) -> Result<(), Error> {
        self.text(title, (0, LINE / 2), HPos::Left, WIDTH)
    }

    pub fn side_label(&self, label: &str, down: i32) -> Result<(), Error> {
        self.text(label, (self.frame.left - GAP, down), HPos::Right, self.frame.left - GAP)
    }

    /// A numeric axis whose line lies at `down`.
    pub fn x_axis(&self, title: &str, down: i32) -> Result<(), Error> {
        let Frame { left, right, x, .. } = self.frame;
        self.path(vec![(left, down), (right, down)], Colour::Grey, 2)?;
        let widest = x.ticks(X_TICKS).iter().map(|(_, label)| text_width(label)).fold(0, i32::max);
        for (value, label) in x.ticks(X_TICKS.min(((right - left) / (widest + 2 * GAP)) as usize)) {
            let across = self.frame.across(value);
            self.path(vec![(across, down), (across, down + GAP / 2)], Colour::Grey, 2)?;
            self.centred(&label, (across, down + GAP + LINE / 2), WIDTH)?;
        }
        self.centred(title, ((left + right) / 2, down + 2 * GAP + 3 * LINE / 2 - GAP / 2), WIDTH)
    }

    /// Names under the frame, for an x axis from 0 to their number. Takes up [`X_AXIS`](Self::X_AXIS).
    /// A long name gets a second line, and among very many only every few are shown.
    pub fn named_x_axis(&self, names: &[&str]) -> Result<(), Error> {
        let slot = f64::from(self.frame.right - self.frame.left) / names.len() as f64;
        let widest = names.iter().map(|name| text_width(name)).fold(0, i32::max);
        let every = (f64::from(widest.min(MIN_LABEL_CHARACTERS * CHARACTER_WIDTH) + GAP) / slot).ceil();
        let room = (every * slot) as i32 - GAP;
        for (index, name) in names.iter().enumerate().step_by(every as usize) {
            let (across, down) = (self.frame.across(index as f64 + 0.5), self.frame.bottom + GAP + LINE / 2);
            let (first, second) = wrap(name, room);
            self.centred(first, (across, down), room)?;
            self.centred(second, (across, down + LINE), room)?;
        }
        Ok(())
    }

    /// Text centred on a point, or as near to it as fits on the canvas.
    pub fn centred(&self, text: &str, (across, down): Point, room: i32) -> Result<(), Error> {
        let half = text_width(text).min(room).min(WIDTH) / 2;
        self.text(text, (across.clamp(half, WIDTH - half), down), HPos::Center, room)
    }

    /// Text over a point of the plot, clear of the y axis.
    pub fn point_label(&self, text: &str, (across, down): Point) -> Result<(), Error> {
        let room = (self.frame.right - self.frame.left) / 2;
        self.centred(
            text,
            (across.max(self.frame.left + text_width(text).min(room) / 2), down - 2 * GAP),
            room,
        )
    }

    fn text(&self, text: &str, at: Point, anchor: HPos, room: i32) -> Result<(), Error> {
        if text.is_empty() {
            return Ok(());
        }
        let style = ("sans-serif", FONT_SIZE).into_font().color(&INK).pos(Pos::new(anchor, VPos::Center));
        self.area.draw_text(&shorten(&text::one_line(text), room), &style, at).map_err(Error::render)
    }

    pub fn path(&self, mut points: Vec<Point>, colour: Colour, width: u32) -> Result<(), Error> {
        points.dedup();
        self.draw(PathElement::new(points, paint(colour).stroke_width(width)))
    }

    pub fn dashes(&self, down: i32, colour: Colour) -> Result<(), Error> {
        let ends = vec![(self.frame.left, down), (self.frame.right, down)];
        self.draw(DashedPathElement::new(ends, 18, 12, paint(colour).stroke_width(3)))
    }

    pub fn block(&self, corner: Point, opposite: Point, colour: Colour) -> Result<(), Error> {
        self.draw(Rectangle::new([corner, opposite], paint(colour).filled()))
    }

    pub fn shade(&self, outline: Vec<Point>, colour: Colour) -> Result<(), Error> {
        self.draw(Polygon::new(outline, paint(colour).mix(0.25).filled()))
    }

    pub fn dot(&self, centre: Point, radius: i32, colour: Colour) -> Result<(), Error> {
        self.draw(Circle::new(centre, radius, paint(colour).filled()))
    }

    fn draw<E: Drawable<SVGBackend<'a>>>(&self, element: E) -> Result<(), Error>
    where
        for<'e> &'e E: PointCollection<'e, Point>,
    {
        self.area.draw(&element).map_err(Error::render)
    }
}

fn paint(colour: Colour) -> RGBColor {
    let [_, red, green, blue] = colour.rgb().to_be_bytes();
    RGBColor(red, green, blue)
}

fn text_width(text: &str) -> i32 {
    CHARACTER_WIDTH * text.width().min(WIDTH as usize) as i32
}

/// Splits text that is too wide at the last space that fits.
fn wrap(text: &str, room: i32) -> (&str, &str) {
    let spaces = text.match_indices(' ').map(|(at, _)| at);
    match spaces.take_while(|&at| text_width(&text[..at]) <= room).last() {
        Some(at) if text_width(text) > room => (&text[..at], &text[at + 1..]),
        _ => (text, ""),
    }
}

/// Ends text that is too wide with an ellipsis.
fn shorten(text: &str, room: i32) -> String {
    if text_width(text) <= room {
        return text.into();
    }
    let mut used = CHARACTER_WIDTH;
    let fits = |character: &char| {
        used += CHARACTER_WIDTH * character.width().unwrap_or(0) as i32;
        used <= room
    };
    text.chars().take_while(fits).chain(['…']).collect()
}
