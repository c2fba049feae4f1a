//! Finite Markov decision processes, solved fast and with certified error bounds.
