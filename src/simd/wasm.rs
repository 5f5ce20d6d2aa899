//! WebAssembly's shuffles. From picks of arrays the compiler makes up to three for each, which no engine knows as one
//! instruction of its CPU.

use std::arch::wasm32::{i32x4_shuffle, v128};

use wide::f32x4;

/// The instruction takes its four lanes as four constants, and a generic constant cannot be computed from another. So
/// this branches on each `lane` in turn, whose vector begins at `first`, and the compiler keeps one of the 256 cases.
macro_rules! shuffle {
    ($a:ident, $b:ident, [$($known:expr),*]) => { i32x4_shuffle::<$({ $known }),*>($a, $b) };
    ($a:ident, $b:ident, [$($known:expr),*] ($first:literal, $lane:expr) $($later:tt)*) => {
        match const { $lane & 3 } {
            0 => shuffle!($a, $b, [$($known,)* $first] $($later)*),
            1 => shuffle!($a, $b, [$($known,)* $first + 1] $($later)*),
            2 => shuffle!($a, $b, [$($known,)* $first + 2] $($later)*),
            _ => shuffle!($a, $b, [$($known,)* $first + 3] $($later)*),
        }
    };
}

/// `Quads::pick`.
#[inline(always)]
pub fn pick<const LANES: i32>(a: f32x4, b: f32x4) -> f32x4 {
    let [a, b]: [v128; 2] = [a.into(), b.into()];
    f32x4::from(shuffle!(a, b, [](0, LANES)(0, LANES >> 2)(4, LANES >> 4)(4, LANES >> 6)))
}
