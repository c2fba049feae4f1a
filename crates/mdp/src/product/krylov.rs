//! The loose linear solve behind a Newton step: generalised conjugate residuals on the stand-in,
//! in single precision, preconditioned by the coarse solve and a few plain sweeps.

use super::coarse::Coarse;
use super::driver::Driver;
use super::stand_in::{LANES, Lanes, StandIn};
use crate::kernel::{for_each_piece, vectorised, worth_threads};

const PIECE: usize = 256;
/// The share of the residual that may be left. The stand-in is too rough to repay more.
const RESIDUAL_SHARE: f64 = 0.01;
const USUAL_DIRECTIONS: usize = 12;
const MAX_DIRECTIONS: usize = 60;
const MAX_BASIS_BYTES: usize = 200 << 20;
const SMOOTHING_SWEEPS: usize = 6;

/// Solves `(I − discount · P) z + z[anchor, 0] = right`. The last term is the change of gain.
pub(super) struct Krylov<'a> {
    driver: &'a Driver,
    coarse: Coarse,
    pub anchor: usize,
    /// 1 in the lanes that hold a column.
    ones: Vec<Lanes>,
    /// Search directions and their images, which are orthogonal.
    basis: Vec<(Vec<Lanes>, Vec<Lanes>)>,
    most_directions: usize,
    pub solution: Vec<Lanes>,
    /// The right-hand side before a solve, and what is left of it after.
    pub residual: Vec<Lanes>,
}

impl<'a> Krylov<'a> {
    pub fn new(driver: &'a Driver, columns: usize) -> Self {
        let ones: Vec<Lanes> = (0..columns)
            .step_by(LANES)
            .map(|first| std::array::from_fn(|lane| f32::from(first + lane < columns)))
            .collect();
        let weights = &driver.law.weights;
        let anchor = (0..driver.size).max_by(|&a, &b| weights[a].total_cmp(&weights[b])).unwrap_or(0);
        let zeros = vec![[0.0; LANES]; driver.size * ones.len()];
        let coarse = Coarse::new(driver, columns);
        Self {
            driver,
            coarse,
            anchor,
            ones,
            basis: Vec::new(),
            most_directions: USUAL_DIRECTIONS,
            solution: zeros.clone(),
            residual: zeros,
        }
    }

    /// Allows more directions. A chain of nearly certain moves mixes too slowly for the usual number.
    pub fn search_further(&mut self) {
        let affordable = MAX_BASIS_BYTES / (2 * size_of_val(&self.solution[..]));
        self.most_directions = affordable.clamp(USUAL_DIRECTIONS, MAX_DIRECTIONS);
    }

    pub fn solve(&mut self, stand_in: &StandIn, discount: f64) {
        self.coarse.factorise(self.driver, stand_in, discount);
        self.solution.fill([0.0; LANES]);
        let enough = RESIDUAL_SHARE.powi(2) * dot(&self.residual, &self.residual);
        let mut basis = std::mem::take(&mut self.basis);
        for count in 0..self.most_directions {
            if basis.len() == count {
                basis.push((self.solution.clone(), self.solution.clone()));
            }
            let (earlier, rest) = basis.split_at_mut(count);
            let (direction, image) = &mut rest[0];
            self.propose(stand_in, discount, direction, image);
            for (old_direction, old_image) in earlier {
                let overlap = dot(image, old_image) / dot(old_image, old_image);
                add(image, -overlap, old_image);
                add(direction, -overlap, old_direction);
            }
            let length = dot(&self.residual, image) / dot(image, image);
            if !length.is_finite() {
                break;
            }
            add(&mut self.solution, length, direction);
            add(&mut self.residual, -length, image);
            if dot(&self.residual, &self.residual) <= enough {
                break;
            }
        }
        self.basis = basis;
    }

    /// An approximate solution for the residual, and the matrix times it.
    fn propose(&self, stand_in: &StandIn, discount: f64, direction: &mut Vec<Lanes>, image: &mut Vec<Lanes>) {
        vectorised(
            #[inline(always)]
            || self.coarse.solve(&self.residual, discount, self.anchor, direction),
        );
        for _ in 0..SMOOTHING_SWEEPS {
            self.sweep(stand_in, discount as f32, direction, image);
            std::mem::swap(direction, image);
        }
        self.sweep(stand_in, discount as f32, direction, image);
        let known = direction.as_flattened().iter().zip(self.residual.as_flattened());
        image
            .as_flattened_mut()
            .iter_mut()
            .zip(known)
            .for_each(|(swept, (before, right))| *swept = before - *swept + right);
    }

    /// `output = residual + discount · P input − input[anchor, 0]`.
    fn sweep(&self, stand_in: &StandIn, discount: f32, input: &[Lanes], output: &mut [Lanes]) {
        let sweep = Sweep { krylov: self, stand_in, discount, input };
        let vectors = self.ones.len();
        for_each_piece(
            worth_threads(self.driver.chain.nonzeros() * vectors * 2) && self.driver.size > 8 * PIECE,
            output.chunks_mut(PIECE * vectors).enumerate(),
            #[inline(always)]
            |(piece, output)| match vectors {
                1 => sweep.piece(piece * PIECE, 1, output),
                _ => sweep.piece(piece * PIECE, vectors, output),
            },
        );
    }
}

struct Sweep<'a> {
    krylov: &'a Krylov<'a>,
    stand_in: &'a StandIn,
    discount: f32,
    input: &'a [Lanes],
}

impl Sweep<'_> {
    #[inline(always)]
    fn piece(&self, first: usize, vectors: usize, output: &mut [Lanes]) {
        let Krylov { driver, anchor, ones, residual, .. } = self.krylov;
        let gain = self.input[anchor * vectors][0];
        let mut expected = vec![[0.0; LANES]; output.len()];
        for (row, expected) in expected.chunks_exact_mut(vectors).enumerate() {
            for (vector, expected) in expected.iter_mut().enumerate() {
                let mut sum = [0.0; LANES];
                for (next, probability) in driver.chain.entries(first + row) {
                    sum = plus(sum, probability as f32, self.input[next * vectors + vector]);
                }
                *expected = sum;
            }
        }
        for (row, (output, expected)) in
            output.chunks_exact_mut(vectors).zip(expected.chunks_exact(vectors)).enumerate()
        {
            for (vector, output) in output.iter_mut().enumerate() {
                let mut sum = [0.0; LANES];
                for term in self.stand_in.terms(first + row, vector) {
                    sum = plus(sum, expected.as_flattened()[term.to as usize], term.weights);
                }
                let known = plus(residual[(first + row) * vectors + vector], -gain, ones[vector]);
                *output = plus(known, self.discount, sum);
            }
        }
    }
}

#[inline(always)]
fn plus(sum: Lanes, factor: f32, term: Lanes) -> Lanes {
    std::array::from_fn(|lane| sum[lane] + factor * term[lane])
}

fn add(sum: &mut [Lanes], factor: f64, term: &[Lanes]) {
    vectorised(
        #[inline(always)]
        || sum.iter_mut().zip(term).for_each(|(sum, term)| *sum = plus(*sum, factor as f32, *term)),
    );
}

fn dot(left: &[Lanes], right: &[Lanes]) -> f64 {
    vectorised(
        #[inline(always)]
        || {
            let mut total = 0.0;
            for (left, right) in left.chunks(64).zip(right.chunks(64)) {
                let mut sums = [0.0; LANES];
                for (left, right) in left.iter().zip(right) {
                    sums = std::array::from_fn(|lane| sums[lane] + left[lane] * right[lane]);
                }
                total += f64::from(sums.iter().sum::<f32>());
            }
            total
        },
    )
}
