//! Stochastic models of wind: Markov chains, forecasts and synthetic gusts.
