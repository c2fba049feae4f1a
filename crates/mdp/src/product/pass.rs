//! One backup of every state: the sparse chain times a dense block of values, then a maximum.

use std::ops::Range;

use super::driver::Driver;
use super::elimination::Schedule;
use super::tables::Tables;
use crate::kernel::{for_each_piece, worth_threads};
use crate::sparse::Sparse;

/// Chain states handled together; their scratch columns stay in the first-level cache.
const PIECE: usize = 248;
const LANES: usize = 4;

/// Numbers by chain state and column, each row padded to whole vectors.
#[derive(Clone, Debug, Default)]
pub(super) struct Block<T> {
    pub columns: usize,
    pub cells: Vec<T>,
}

impl<T: Copy + Default> Block<T> {
    pub fn zeros(rows: usize, columns: usize) -> Self {
        Self { columns, cells: vec![T::default(); rows * columns.next_multiple_of(LANES)] }
    }

    fn reshape(&mut self, rows: usize, columns: usize) {
        self.columns = columns;
        self.cells.resize(rows * self.stride(), T::default());
    }

    #[inline(always)]
    fn stride(&self) -> usize {
        self.columns.next_multiple_of(LANES)
    }

    #[inline(always)]
    pub fn row(&self, row: usize) -> &[T] {
        &self.cells[row * self.stride()..][..self.columns]
    }

    pub fn row_mut(&mut self, row: usize) -> &mut [T] {
        let first = row * self.stride();
        &mut self.cells[first..][..self.columns]
    }

    #[inline(always)]
    pub fn rows(&self) -> impl Iterator<Item = &[T]> {
        self.cells.chunks_exact(self.stride()).map(|row| &row[..self.columns])
    }

    #[inline(always)]
    pub fn rows_mut(&mut self) -> impl Iterator<Item = &mut [T]> {
        let (stride, columns) = (self.stride(), self.columns);
        self.cells.chunks_exact_mut(stride).map(move |row| &mut row[..columns])
    }
}

/// Is shown the values and best actions of the states that it asks for.
pub(super) trait Watcher {
    fn wants(&self, states: &[usize]) -> bool;
    fn see(&mut self, phase: usize, states: &[usize], values: &Block<f64>, choices: &Block<u32>);
}

impl Watcher for () {
    fn wants(&self, _: &[usize]) -> bool {
        false
    }

    fn see(&mut self, _: usize, _: &[usize], _: &Block<f64>, _: &Block<u32>) {}
}

/// The model, and the memory that passes over it reuse.
pub(super) struct Pass<'a> {
    pub tables: &'a Tables,
    pub driver: &'a Driver,
    pub schedule: &'a Schedule,
    pub discount: f64,
    /// A bound on the rounding error of one backup, relative to the largest number in it.
    pub rounding: f64,
    /// The kept states' new values after [`run`](Self::run).
    pub result: Block<f64>,
    previous: Block<f64>,
    choices: Block<u32>,
    /// Discounted expected next values, by piece, slot and chain state.
    expected: Vec<f64>,
}

impl<'a> Pass<'a> {
    pub fn new(tables: &'a Tables, driver: &'a Driver, schedule: &'a Schedule, discount: f64) -> Self {
        let expected = vec![0.0; driver.size * schedule.slots];
        let (result, previous, choices) = Default::default();
        let longest_move = tables.moves.iter().map(Sparse::longest_row).max().unwrap_or(0);
        let rounding = (driver.chain.longest_row() + longest_move + 4) as f64 * f64::EPSILON;
        Self { tables, driver, schedule, discount, rounding, result, previous, choices, expected }
    }

    /// Backs up a whole cycle from the kept states' `values`, charging `gain` for each step.
    pub fn run(&mut self, values: &Block<f64>, gain: f64, watcher: &mut impl Watcher) {
        let (driver, schedule) = (self.driver, self.schedule);
        let mut first = Some(values);
        for phase in (0..driver.period()).rev() {
            for (read, computed) in schedule.steps() {
                if first.is_none() {
                    std::mem::swap(&mut self.previous, &mut self.result);
                }
                let watched = watcher.wants(computed);
                self.result.reshape(driver.size, computed.len());
                if watched {
                    self.choices.reshape(driver.size, computed.len());
                }
                let input = first.take().unwrap_or(&self.previous);
                let (tables, discount) = (self.tables, self.discount);
                let step = Step { tables, driver, schedule, discount, gain, phase, input, read, computed };
                step.run(&mut self.expected, &mut self.result, watched.then_some(&mut self.choices));
                if watched {
                    watcher.see(phase, computed, &self.result, &self.choices);
                }
            }
        }
    }
}

struct Step<'a> {
    tables: &'a Tables,
    driver: &'a Driver,
    schedule: &'a Schedule,
    discount: f64,
    gain: f64,
    phase: usize,
    input: &'a Block<f64>,
    read: &'a [usize],
    computed: &'a [usize],
}

impl Step<'_> {
    fn run(&self, expected: &mut [f64], result: &mut Block<f64>, choices: Option<&mut Block<u32>>) {
        let stride = result.stride();
        let mut choices = choices.map(|block| block.cells.chunks_mut(PIECE * stride));
        let pieces =
            (expected.chunks_mut(PIECE * self.schedule.slots).zip(result.cells.chunks_mut(PIECE * stride)))
                .enumerate()
                .map(|(piece, (expected, values))| {
                    (piece * PIECE, expected, values, choices.as_mut().and_then(Iterator::next))
                });
        let work = self.driver.chain.nonzeros() / self.driver.period() * self.input.stride();
        for_each_piece(
            worth_threads(work) && self.driver.size > 4 * PIECE,
            pieces,
            #[inline(always)]
            |(first, expected, values, choices)| {
                let rows = first..first + values.len() / stride;
                self.expect(rows.clone(), expected);
                match choices {
                    Some(choices) => self.maximise::<true>(rows, expected, values, choices),
                    None => self.maximise::<false>(rows, expected, values, &mut []),
                }
            },
        );
    }

    #[inline(always)]
    fn expect(&self, rows: Range<usize>, expected: &mut [f64]) {
        let (input, _) = self.input.cells.as_chunks::<LANES>();
        let (count, vectors) = (rows.len(), self.input.stride() / LANES);
        let mut sums = [[0.0; LANES]; PIECE];
        for (vector, states) in self.read.chunks(LANES).enumerate() {
            for (sum, row) in sums.iter_mut().zip(rows.clone()) {
                let mut total = [0.0; LANES];
                for (next, probability) in self.driver.chain.entries(self.phase * self.driver.size + row) {
                    let values = input[next * vectors + vector];
                    total = std::array::from_fn(|lane| total[lane] + probability * values[lane]);
                }
                *sum = total;
            }
            for (lane, &state) in states.iter().enumerate() {
                let column = &mut expected[self.schedule.slot[state] * count..][..count];
                column
                    .iter_mut()
                    .zip(&sums)
                    .for_each(|(cell, sum)| *cell = self.discount * sum[lane % LANES]);
            }
        }
    }

    #[inline(always)]
    fn maximise<const CHOOSE: bool>(
        &self,
        rows: Range<usize>,
        expected: &[f64],
        values: &mut [f64],
        choices: &mut [u32],
    ) {
        let (count, stride) = (rows.len(), values.len() / rows.len());
        let first_row = self.phase * self.driver.size + rows.start;
        let (mut best, mut chosen, mut mixture) = ([0.0; PIECE], [0_u32; PIECE], [0.0; PIECE]);
        for (column, &state) in self.computed.iter().enumerate() {
            best[..count].fill(f64::NEG_INFINITY);
            let mut start = 0;
            while start < count {
                let end = count.min(self.driver.run_end[first_row + start] as usize - rows.start);
                let (rewards, moves) = self.tables.get(self.driver.table_of[first_row + start]);
                let ahead_of = |next: u32| &expected[self.schedule.slot[next as usize] * count..][start..end];
                for (action, pair) in self.tables.pairs(state).enumerate() {
                    let ahead = match moves.row(pair) {
                        (&[next], _) => ahead_of(next),
                        (nexts, weights) => {
                            mix(&mut mixture[start..end], nexts.iter().map(|&next| ahead_of(next)), weights)
                        }
                    };
                    let reward = rewards[pair] - self.gain;
                    improve::<CHOOSE>(
                        &mut best[start..end],
                        &mut chosen[start..end],
                        ahead,
                        reward,
                        action as u32,
                    );
                }
                start = end;
            }
            values.chunks_exact_mut(stride).zip(&best).for_each(|(row, &value)| row[column] = value);
            choices.chunks_exact_mut(stride).zip(&chosen).for_each(|(row, &action)| row[column] = action);
        }
    }
}

#[inline(always)]
fn mix<'a, 'b>(
    mixture: &'a mut [f64],
    columns: impl Iterator<Item = &'b [f64]>,
    weights: &[f64],
) -> &'a [f64] {
    mixture.fill(0.0);
    for (column, weight) in columns.zip(weights) {
        mixture.iter_mut().zip(column).for_each(|(sum, value)| *sum += weight * value);
    }
    mixture
}

#[inline(always)]
fn improve<const CHOOSE: bool>(
    best: &mut [f64],
    chosen: &mut [u32],
    ahead: &[f64],
    reward: f64,
    action: u32,
) {
    for ((best, chosen), ahead) in best.iter_mut().zip(chosen).zip(ahead) {
        let worth = reward + ahead;
        let better = worth > *best;
        *best = if better { worth } else { *best };
        if CHOOSE {
            *chosen = if better { action } else { *chosen };
        }
    }
}
