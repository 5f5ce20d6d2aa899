//! Whole vertices with every attribute.

use std::array::from_fn;

use affinery::VertexLayout;

use super::Sample;

/// Position, normal, tangent, and a number that is only copied.
pub type Record<T> = [T; 11];

pub fn layout<T: Sample>() -> VertexLayout<T> {
    let size = size_of::<T>();
    let layout = VertexLayout::new(11 * size, 0).and_then(|layout| layout.with_normal(3 * size));
    layout.and_then(|layout| layout.with_tangent(6 * size)).unwrap()
}

pub fn part<T: Sample, const N: usize>(records: &[Record<T>], first: usize) -> Vec<[T; N]> {
    records.iter().map(|record| from_fn(|at| record[first + at])).collect()
}
