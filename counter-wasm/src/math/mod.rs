//! Tools that know nothing of squares.

pub mod large_array;
pub mod number_theory;
pub mod sampling;
pub mod sets;
pub mod vector;
