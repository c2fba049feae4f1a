/// Four running sums, so that the compiler may use vector instructions.
#[inline]
pub(crate) fn dot(a: &[f64], b: &[f64]) -> f64 {
    let length = a.len().min(b.len());
    let ((a, a_rest), (b, b_rest)) = (a[..length].as_chunks::<4>(), b[..length].as_chunks::<4>());
    let mut sums = [0.0; 4];
    for (a, b) in a.iter().zip(b) {
        for lane in 0..4 {
            sums[lane] += a[lane] * b[lane];
        }
    }
    let rest: f64 = a_rest.iter().zip(b_rest).map(|(a, b)| a * b).sum();
    (sums[0] + sums[2]) + (sums[1] + sums[3]) + rest
}

#[inline]
pub(crate) fn add_scaled(target: &mut [f64], factor: f64, source: &[f64]) {
    target.iter_mut().zip(source).for_each(|(target, source)| *target += factor * source);
}

/// A Cholesky factor L that gains and loses rows within a fixed capacity.
#[derive(Clone, Debug)]
pub(super) struct Triangle {
    /// Row after row, each ending at the diagonal.
    entries: Vec<f64>,
    reciprocal_diagonal: Vec<f64>,
    size: usize,
}

fn row_start(row: usize) -> usize {
    row * (row + 1) / 2
}

impl Triangle {
    pub fn with_capacity(rows: usize) -> Self {
        Self { entries: vec![0.0; row_start(rows)], reciprocal_diagonal: vec![0.0; rows], size: 0 }
    }

    pub fn size(&self) -> usize {
        self.size
    }

    pub fn clear(&mut self) {
        self.size = 0;
    }

    fn left_of_diagonal(&self, row: usize) -> &[f64] {
        &self.entries[row_start(row)..][..row]
    }

    /// Overwrites `vector` with L⁻¹ times it.
    pub fn solve(&self, vector: &mut [f64]) {
        for row in 0..self.size {
            vector[row] =
                (vector[row] - dot(self.left_of_diagonal(row), vector)) * self.reciprocal_diagonal[row];
        }
    }

    /// Overwrites `vector` with L⁻ᵀ times it.
    pub fn solve_transposed(&self, vector: &mut [f64]) {
        for row in (0..self.size).rev() {
            vector[row] *= self.reciprocal_diagonal[row];
            let factor = -vector[row];
            add_scaled(vector, factor, self.left_of_diagonal(row));
        }
    }

    pub fn push(&mut self, left_of_diagonal: &[f64], diagonal: f64) {
        let (row, start) = (self.size, row_start(self.size));
        self.entries[start..start + row].copy_from_slice(&left_of_diagonal[..row]);
        self.entries[start + row] = diagonal;
        self.reciprocal_diagonal[row] = diagonal.recip();
        self.size += 1;
    }

    /// Becomes the factor of L Lᵀ without one row and column, by Givens rotations.
    pub fn remove(&mut self, removed: usize) {
        for column in removed..self.size - 1 {
            let start = row_start(column + 1);
            let (a, b) = (self.entries[start + column], self.entries[start + column + 1]);
            let length = (a * a + b * b).sqrt();
            let (cos, sin) = (a / length, b / length);
            for row in column + 1..self.size {
                let at = row_start(row) + column;
                let (a, b) = (self.entries[at], self.entries[at + 1]);
                (self.entries[at], self.entries[at + 1]) = (cos * a + sin * b, cos * b - sin * a);
            }
            self.entries.copy_within(start..=start + column, row_start(column));
            self.reciprocal_diagonal[column] = length.recip();
        }
        self.size -= 1;
    }
}
