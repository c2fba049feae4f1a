//! A row of coloured cells, for the strip under a line chart and for each row of a map.

use super::canvas::{Canvas, Frame};
use super::check::Check;
use crate::figure::{Legend, Swatch};
use crate::{Colour, Error, Key};

/// Cell `n` lies from edge `n` to edge `n + 1`, and holds the number of a category.
#[derive(Clone, Copy)]
pub(super) struct CategoryRow<'a> {
    pub edges: &'a [f64],
    pub cells: &'a [usize],
}

/// Neighbouring cells of one category.
pub(super) struct Run<X> {
    pub from: X,
    pub to: X,
    pub category: usize,
}

impl CategoryRow<'_> {
    /// Checks all but the edges, which rows can share.
    pub fn check(self, check: &Check, categories: usize) -> Result<(), Error> {
        check.length(self.cells.len(), self.edges.len().saturating_sub(1))?;
        check.count(self.cells.len(), usize::MAX)?;
        match self.cells.iter().enumerate().find(|&(_, &cell)| cell >= categories) {
            Some((index, cell)) => {
                Err(check.fault(format!("cell {index} has category {cell}, but only {categories} are named")))
            }
            None => Ok(()),
        }
    }

    pub fn runs(self) -> impl Iterator<Item = Run<f64>> {
        let mut end = 0;
        self.cells.chunk_by(|a, b| a == b).map(move |run| {
            end += run.len();
            Run { from: self.edges[end - run.len()], to: self.edges[end], category: run[0] }
        })
    }

    /// The runs in canvas units, when each column of `width` shows the category that fills most of it.
    pub fn blocks(self, frame: &Frame, width: i32) -> Vec<Run<i32>> {
        let span = f64::from(frame.right - frame.left);
        let in_columns = |x: f64| frame.x.share(x) * span / f64::from(width);
        let mut filled = vec![[0.0; Colour::ALL.len()]; (span / f64::from(width)).ceil() as usize];
        for run in self.runs() {
            let (from, to) = (in_columns(run.from), in_columns(run.to));
            for (column, shares) in filled.iter_mut().enumerate().take(to.ceil() as usize).skip(from as usize)
            {
                shares[run.category] += to.min(column as f64 + 1.0) - from.max(column as f64);
            }
        }
        let mut blocks: Vec<Run<i32>> = Vec::new();
        for (from, shares) in (frame.left..).step_by(width as usize).zip(filled) {
            let used = (0..shares.len()).filter(|&category| shares[category] > 0.0);
            let Some(category) = used.max_by(|&a, &b| shares[a].total_cmp(&shares[b])) else { continue };
            let to = (from + width).min(frame.right);
            match blocks.last_mut() {
                Some(last) if last.category == category => last.to = to,
                _ => blocks.push(Run { from, to, category }),
            }
        }
        blocks
    }
}

pub(super) fn draw(
    canvas: &Canvas,
    blocks: &[Run<i32>],
    colours: &[Colour],
    top: i32,
    bottom: i32,
) -> Result<(), Error> {
    blocks.iter().try_for_each(|run| canvas.block((run.from, top), (run.to, bottom), colours[run.category]))
}

/// The categories that occur in these rows.
pub(super) fn legend(categories: &[Key], colours: &[Colour], rows: &[CategoryRow]) -> Legend {
    let used = (0..categories.len()).filter(|category| rows.iter().any(|row| row.cells.contains(category)));
    used.map(|category| (categories[category].name.clone(), colours[category], Swatch::Block)).collect()
}
