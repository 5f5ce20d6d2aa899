//! STL: facets of one normal and three corners.

pub mod binary;
pub mod text;
mod tokens;
