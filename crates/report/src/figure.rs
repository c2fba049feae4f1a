//! A finished figure: its drawing, its legend and its numbers.

use crate::{Colour, Error, text};

const MAX_STEM_BYTES: usize = 100;

/// A drawn chart with a caption, made by a chart's `figure` method.
///
/// The legend is HTML under the drawing, so it wraps with the page and covers no data.
#[derive(Clone, Debug, PartialEq)]
pub struct Figure {
    stem: String,
    caption: String,
    svg: String,
    legends: Vec<Legend>,
    csv: String,
}

/// One row of keys.
pub(crate) type Legend = Vec<(String, Colour, Swatch)>;

/// How a key is shown in a legend.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Swatch {
    Line,
    Dashes,
    Dot,
    Block,
    Shade,
}

impl Swatch {
    fn class(self) -> &'static str {
        match self {
            Self::Line => "line",
            Self::Dashes => "dashes",
            Self::Dot => "dot",
            Self::Block => "block",
            Self::Shade => "shade",
        }
    }
}

impl Figure {
    pub(crate) fn new(
        stem: &str,
        caption: &str,
        svg: String,
        legends: Vec<Legend>,
        sheet: Sheet,
    ) -> Result<Self, Error> {
        let is_plain = |byte| matches!(byte, b'a'..=b'z' | b'0'..=b'9' | b'_' | b'-');
        if !(1..=MAX_STEM_BYTES).contains(&stem.len()) || !stem.bytes().all(is_plain) {
            return Err(Error::Stem {
                stem: stem.into(),
                fault: "must be 1 to 100 of a-z, 0-9, `_` and `-`",
            });
        }
        Ok(Self { stem: stem.into(), caption: caption.into(), svg, legends, csv: sheet.finish()? })
    }

    /// The name of the figure's CSV file, without `.csv`: up to 100 of `a-z`, `0-9`, `_` and `-`.
    pub fn stem(&self) -> &str {
        &self.stem
    }

    /// The drawing, without its legend and caption.
    pub fn svg(&self) -> &str {
        &self.svg
    }

    /// The plotted numbers, under one header row.
    pub fn csv(&self) -> &str {
        &self.csv
    }

    pub(crate) fn html(&self, number: usize) -> String {
        let (svg, caption) = (&self.svg, text::html(&self.caption));
        let legends: String =
            self.legends.iter().filter(|legend| !legend.is_empty()).map(legend_html).collect();
        format!(
            "<figure>\n<div role=\"img\" aria-label=\"{caption}\">{svg}</div>\n{legends}\
             <figcaption><b>Figure {number}.</b> {caption}</figcaption>\n</figure>"
        )
    }
}

fn legend_html(legend: &Legend) -> String {
    let items = legend.iter().map(|(name, colour, swatch)| {
        let (class, rgb) = (swatch.class(), colour.rgb());
        format!("<li><i class=\"{class}\" style=\"color:#{rgb:06X}\"></i>{}</li>", text::html(name))
    });
    format!("<ul class=\"legend\">{}</ul>\n", String::from_iter(items))
}

/// A cell of a figure's CSV.
#[derive(Clone, Copy)]
pub(crate) enum Field<'a> {
    Text(&'a str),
    Number(f64),
}

/// A figure's CSV as it is written.
pub(crate) struct Sheet(csv::Writer<Vec<u8>>);

impl Sheet {
    pub fn new<'a>(header: impl IntoIterator<Item = &'a str>) -> Result<Self, Error> {
        let mut sheet = Self(csv::Writer::from_writer(Vec::new()));
        sheet.row(header.into_iter().map(Field::Text))?;
        Ok(sheet)
    }

    pub fn row<'a>(&mut self, fields: impl IntoIterator<Item = Field<'a>>) -> Result<(), Error> {
        let cells = fields.into_iter().map(|field| match field {
            Field::Text(text) => text::spreadsheet_text(text),
            Field::Number(value) => format!("{value:?}"),
        });
        self.0.write_record(cells).map_err(Error::render)
    }

    fn finish(self) -> Result<String, Error> {
        String::from_utf8(self.0.into_inner().map_err(Error::render)?).map_err(Error::render)
    }
}
