//! Decide how to run a wind- or sun-driven plant, and backtest the decision.
