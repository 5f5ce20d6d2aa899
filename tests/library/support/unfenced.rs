//! What stands in for `fenced.rs` in WebAssembly, where no page can be made inaccessible.

/// Zeroed memory that is aligned for any number.
pub struct Fenced(Vec<u128>);

impl Fenced {
    pub fn new(len: usize) -> Self {
        Self(vec![0; len.div_ceil(size_of::<u128>())])
    }

    pub fn bytes(&mut self) -> &mut [u8] {
        bytemuck::cast_slice_mut(&mut self.0)
    }
}
