//! Measured time series: read, clean, resample and describe.
