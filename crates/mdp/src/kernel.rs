//! Where loops get vector instructions and threads.
//!
//! Kernels multiply and add separately and never split a sum between threads, so answers are the
//! same to the bit on any processor and any number of threads.

use rayon::prelude::*;

/// Runs `work`, compiled for the widest vector instructions that this processor has.
/// Only code inlined into `work` gains, so kernels are `#[inline(always)]`.
#[inline(always)]
pub(crate) fn vectorised<R>(work: impl FnOnce() -> R) -> R {
    pulp::Arch::new().dispatch(work)
}

/// Whether a loop of this many multiply-adds repays waking the other threads.
pub(crate) fn worth_threads(operations: usize) -> bool {
    operations >= 40_000 && rayon::current_num_threads() > 1
}

/// Runs `work` on each piece, vectorised, and on all threads if `threaded`.
pub(crate) fn for_each_piece<T: Send>(
    threaded: bool,
    pieces: impl Iterator<Item = T>,
    work: impl Fn(T) + Sync,
) {
    let run = |piece| {
        vectorised(
            #[inline(always)]
            || work(piece),
        );
    };
    if threaded {
        pieces.collect::<Vec<T>>().into_par_iter().with_min_len(4).for_each(run);
    } else {
        pieces.for_each(run);
    }
}
