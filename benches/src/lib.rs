//! Benchmarks of Windward's solvers.
