//! A copy of some scattered rows, laid out to be read again and again.

use std::hint::black_box;
use std::ops::Range;

use crate::sparse::{Sparse, expectation};

/// Rows fetched together; they fit the first-level cache.
const BATCH: usize = 64;

type Row<'a> = (&'a [u32], &'a [f64]);

/// Visits scattered rows in order. Touching a batch of them first has the processor wait for all
/// at once, which is three times faster on a model that does not fit its caches.
#[inline(always)]
pub(super) fn visit_rows<'a>(moves: &'a Sparse, pairs: &[u32], mut visit: impl FnMut(usize, Row<'a>)) {
    let mut rows: Vec<Row> = Vec::with_capacity(BATCH);
    for (batch, pairs) in pairs.chunks(BATCH).enumerate() {
        rows.clear();
        rows.extend(pairs.iter().map(|&pair| moves.row(pair as usize)));
        let ends = |&(columns, weights): &Row| {
            let last = columns.len() - 1;
            u64::from(columns[0] ^ columns[last]) ^ weights[0].to_bits() ^ weights[last].to_bits()
        };
        black_box(rows.iter().map(ends).fold(0, |all, bits| all ^ bits));
        rows.iter().zip(batch * BATCH..).for_each(|(&row, index)| visit(index, row));
    }
}

/// Rows with their weights in both precisions. Sweeps are bound by memory and need few digits.
#[derive(Clone, Default)]
pub(super) struct Chain {
    starts: Vec<u32>,
    columns: Vec<u32>,
    weights: Vec<f64>,
    rough_weights: Vec<f32>,
}

impl Chain {
    pub fn copy(&mut self, moves: &Sparse, pairs: &[u32]) {
        let mut end = 0;
        self.starts.clear();
        self.starts.push(0);
        self.starts.extend(pairs.iter().map(|&pair| {
            end += moves.row(pair as usize).0.len() as u32;
            end
        }));
        self.columns.resize(end as usize, 0);
        self.weights.resize(end as usize, 0.0);
        self.rough_weights.resize(end as usize, 0.0);
        visit_rows(moves, pairs, |place, row| _ = self.overwrite(place, row));
    }

    #[inline(always)]
    fn span(&self, place: usize) -> Range<usize> {
        self.starts[place] as usize..self.starts[place + 1] as usize
    }

    /// Replaces a row by another, if that is as long.
    #[inline(always)]
    pub fn overwrite(&mut self, place: usize, (columns, weights): Row) -> bool {
        let span = self.span(place);
        let fits = span.len() == columns.len();
        if fits {
            let weight_slots =
                self.weights[span.clone()].iter_mut().zip(&mut self.rough_weights[span.clone()]);
            let slots = self.columns[span].iter_mut().zip(weight_slots);
            for ((column, (weight, rough)), new) in slots.zip(columns.iter().zip(weights)) {
                (*column, *weight, *rough) = (*new.0, *new.1, *new.1 as f32);
            }
        }
        fits
    }

    #[inline(always)]
    pub fn expect(&self, place: usize, values: &[f64]) -> f64 {
        let span = self.span(place);
        expectation((&self.columns[span.clone()], &self.weights[span]), values)
    }

    #[inline(always)]
    pub fn expect_roughly(&self, place: usize, values: &[f32]) -> f32 {
        let (span, mut sum) = (self.span(place), 0.0);
        for (&column, weight) in self.columns[span.clone()].iter().zip(&self.rough_weights[span]) {
            sum += weight * values[column as usize];
        }
        sum
    }
}
