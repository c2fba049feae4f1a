//! Small neural networks for turbine control.
