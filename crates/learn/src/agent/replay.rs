use rand::{Rng, RngExt};

/// A ring of the latest transitions.
pub(super) struct Replay {
    capacity: usize,
    width: usize,
    /// For each transition, the observation before it and then the one after.
    observations: Vec<f32>,
    moves: Vec<Move>,
    oldest: usize,
}

#[derive(Clone, Copy)]
pub(super) struct Move {
    pub action: usize,
    pub reward: f32,
    /// Zero if the episode ended.
    pub discount: f32,
}

#[derive(Default)]
pub(super) struct Batch {
    pub before: Vec<f32>,
    pub moves: Vec<Move>,
    pub after: Vec<f32>,
}

impl Replay {
    pub fn new(capacity: usize, width: usize) -> Self {
        Self { capacity, width, observations: Vec::new(), moves: Vec::new(), oldest: 0 }
    }

    pub fn push(&mut self, before: &[f32], made: Move, after: &[f32]) {
        if self.moves.len() < self.capacity {
            self.moves.push(made);
            self.observations.extend(before.iter().chain(after));
            return;
        }
        let place = &mut self.observations[2 * self.width * self.oldest..][..2 * self.width];
        place[..self.width].copy_from_slice(before);
        place[self.width..].copy_from_slice(after);
        self.moves[self.oldest] = made;
        self.oldest = (self.oldest + 1) % self.capacity;
    }

    /// Fills `batch` with uniform draws. At least one transition must have been pushed.
    pub fn draw(&self, size: usize, batch: &mut Batch, random: &mut impl Rng) {
        batch.before.clear();
        batch.moves.clear();
        batch.after.clear();
        for _ in 0..size {
            let row = random.random_range(0..self.moves.len());
            let (before, after) =
                self.observations[2 * self.width * row..][..2 * self.width].split_at(self.width);
            batch.before.extend_from_slice(before);
            batch.moves.push(self.moves[row]);
            batch.after.extend_from_slice(after);
        }
    }
}
