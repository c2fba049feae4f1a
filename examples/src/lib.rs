//! One runnable study for each paper.
