//! Says everything twice: on the terminal as it is found, and in the HTML report.

use std::path::{Path, PathBuf};

use windward::Error;
use windward::report::{Figure, Report, Table};

pub struct Page {
    report: Report,
    findings: usize,
    /// The topics on which we find otherwise than the thesis.
    differences: Vec<String>,
}

impl Page {
    pub fn new(title: &str) -> Self {
        Self { report: Report::new(title), findings: 0, differences: Vec::new() }
    }

    pub fn section(&mut self, heading: &str, text: &str) {
        println!("\n== {heading} ==\n{text}");
        self.report.heading(heading).paragraph(text);
    }

    pub fn paragraph(&mut self, text: &str) {
        println!("{text}");
        self.report.paragraph(text);
    }

    pub fn notice(&mut self, text: &str) {
        println!("{text}");
        self.report.notice(text);
    }

    pub fn table(&mut self, table: Table) {
        println!("\n{table}\n");
        self.report.table(table);
    }

    pub fn figure(&mut self, figure: Figure) -> Result<(), Error> {
        self.report.figure(figure)?;
        Ok(())
    }

    /// Sets a claim of the thesis beside what this run measured.
    pub fn finding(&mut self, topic: &str, thesis: &str, agrees: bool, ours: &str) {
        self.findings += 1;
        if agrees {
            self.paragraph(&format!("Agrees. Thesis: {thesis}. Here: {ours}."));
        } else {
            self.differences.push(topic.into());
            self.notice(&format!("Differs. Thesis: {thesis}. Here: {ours}."));
        }
    }

    pub fn finish(mut self, folder: &Path) -> Result<PathBuf, Error> {
        let headline =
            format!("{} of {} findings differ from the thesis's", self.differences.len(), self.findings);
        let topics = if self.differences.is_empty() {
            String::new()
        } else {
            format!("They concern {}.", self.differences.join("; "))
        };
        println!("\n{headline}. {topics}");
        Ok(self.report.verdict(headline, topics).write(folder)?)
    }
}
