//! Planned policies and other controllers for any plant.
