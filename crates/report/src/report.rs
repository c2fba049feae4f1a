//! The HTML page.

use std::path::{Path, PathBuf};

use crate::text::html;
use crate::{Error, Figure, Table, write_atomically};

const STYLE: &str = include_str!("report.css");
const PAGE_FILE: &str = "report.html";

/// One self-contained page. Blocks appear in the order in which they are added, after the verdict.
/// The [crate's page](crate) has an example.
#[derive(Clone, Debug)]
pub struct Report {
    title: String,
    verdict: String,
    blocks: Vec<String>,
    /// Each figure's file stem and CSV.
    sheets: Vec<(String, String)>,
}

impl Report {
    /// An empty page.
    pub fn new(title: impl Into<String>) -> Self {
        Self { title: title.into(), verdict: String::new(), blocks: Vec::new(), sheets: Vec::new() }
    }

    /// Sets the conclusion, which stands out directly under the title.
    pub fn verdict(&mut self, headline: impl AsRef<str>, reason: impl AsRef<str>) -> &mut Self {
        let (headline, reason) = (element("strong", headline), element("p", reason));
        self.verdict = format!("<section class=\"verdict\">{headline}{reason}</section>");
        self
    }

    /// Adds a section heading.
    pub fn heading(&mut self, text: impl AsRef<str>) -> &mut Self {
        self.add(element("h2", text))
    }

    /// Adds a paragraph.
    pub fn paragraph(&mut self, text: impl AsRef<str>) -> &mut Self {
        self.add(element("p", text))
    }

    /// Adds a caveat that the reader must not miss.
    pub fn notice(&mut self, text: impl AsRef<str>) -> &mut Self {
        self.add(element("aside", text))
    }

    /// Adds text in a fixed-width font, with its line breaks and spaces.
    pub fn preformatted(&mut self, text: impl AsRef<str>) -> &mut Self {
        self.add(element("pre", text))
    }

    /// Adds a list of names with their values.
    pub fn key_values(
        &mut self,
        pairs: impl IntoIterator<Item = (impl AsRef<str>, impl AsRef<str>)>,
    ) -> &mut Self {
        let items = pairs.into_iter().map(|(key, value)| element("dt", key) + &element("dd", value));
        self.add(format!("<dl>{}</dl>", String::from_iter(items)))
    }

    /// Adds a table.
    pub fn table(&mut self, table: Table) -> &mut Self {
        self.add(table.html())
    }

    /// Adds a figure, numbered from 1.
    ///
    /// # Errors
    /// [`Error::Stem`] if an earlier figure has the same file stem.
    pub fn figure(&mut self, figure: Figure) -> Result<&mut Self, Error> {
        if self.sheets.iter().any(|(stem, _)| stem == figure.stem()) {
            return Err(Error::Stem { stem: figure.stem().into(), fault: "is used by an earlier figure" });
        }
        self.sheets.push((figure.stem().into(), figure.csv().into()));
        Ok(self.add(figure.html(self.sheets.len())))
    }

    /// The whole page.
    pub fn html(&self) -> String {
        format!(
            "<!DOCTYPE html>\n<html lang=\"en\">\n<head>\n<meta charset=\"utf-8\">\n\
             <meta name=\"viewport\" content=\"width=device-width, initial-scale=1\">\n\
             <meta http-equiv=\"Content-Security-Policy\" content=\"default-src 'none'; style-src 'unsafe-inline'\">\n\
             <title>{title}</title>\n<style>\n{STYLE}</style>\n</head>\n\
             <body>\n<main>\n<h1>{title}</h1>\n{verdict}\n{blocks}\n</main>\n</body>\n</html>\n",
            title = html(&self.title),
            verdict = self.verdict,
            blocks = self.blocks.join("\n"),
        )
    }

    /// Writes `STEM.csv` for each figure and then `report.html`, each [atomically](write_atomically),
    /// into a folder that is created if need be. Returns the path of the page.
    ///
    /// # Errors
    /// [`Error::Write`], with the folder or the first file that failed.
    pub fn write(&self, folder: impl AsRef<Path>) -> Result<PathBuf, Error> {
        let folder = folder.as_ref();
        std::fs::create_dir_all(folder).map_err(|cause| Error::Write { path: folder.into(), cause })?;
        for (stem, csv) in &self.sheets {
            write_atomically(folder.join(format!("{stem}.csv")), csv)?;
        }
        let page = folder.join(PAGE_FILE);
        write_atomically(&page, self.html())?;
        Ok(page)
    }

    fn add(&mut self, block: String) -> &mut Self {
        self.blocks.push(block);
        self
    }
}

fn element(tag: &str, text: impl AsRef<str>) -> String {
    format!("<{tag}>{}</{tag}>", html(text.as_ref()))
}
