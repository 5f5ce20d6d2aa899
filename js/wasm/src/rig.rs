//! The palette of a skinned mesh of three.js.

use std::slice::from_raw_parts_mut;

use affinery::{NumberType, Transform};
use affinery_binding::NumberRows;

use crate::arena::Place;
use crate::records::Numbers;

/// Weights that are floats sum to one within this, after the rounding of four.
const WHOLE_WITHIN: f32 = 1e-6;

/// The matrices of a mesh, each column by column.
#[repr(C)]
pub struct Bind {
    matrix: [f64; 16],
    inverse: [f64; 16],
}

/// Writes a byte for each of `count` bones, which is 1 if any row of four joints names it, and else 0.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn find_used_bones(
    joints: Place<Numbers>,
    count: usize,
    used: Place<u8>,
) -> i32 {
    fn mark<const SIZE: usize>(joints: NumberRows, used: &mut [u8]) {
        let mut previous = None;
        for row in 0..joints.rows {
            let mut bytes = [0; 16];
            bytes[..4 * SIZE].copy_from_slice(&joints.bytes[row * joints.stride..][..4 * SIZE]);
            let four = u128::from_le_bytes(bytes);
            // Most vertices have the joints of the one before.
            if previous.replace(four) == Some(four) {
                continue;
            }
            for place in 0..4 {
                let joint = (four >> (8 * SIZE * place)) % (1 << (8 * SIZE));
                if let Some(is_used) = used.get_mut(joint as usize) {
                    *is_used = 1;
                }
            }
        }
    }
    // SAFETY: the crate's contract, where `used` is the destination.
    let (joints, used) =
        unsafe { (joints.get().rows(), from_raw_parts_mut(used.pointer(), count)) };
    used.fill(0);
    match joints.number_type {
        NumberType::U8 => mark::<1>(joints, used),
        NumberType::U16 => mark::<2>(joints, used),
        _ => mark::<4>(joints, used),
    }
    0
}

/// Makes the matrix of each bone, `bind.inverse · bone · bone's inverse · bind.matrix`, from a pair of those two. A bone
/// that is not `used` needs no pair, and gets the identity.
///
/// three.js adds the translation of `bind.inverse` once, whatever the sum of a vertex's weights. That is the same as
/// having it in each matrix only if the weights sum to one. If they do not, it is left out of the palette and written
/// to `rest`, for the caller to apply afterwards, and this returns 1.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn bind_palette(
    bind: Place<Bind>,
    pairs: Place<[[f64; 16]; 2]>,
    used: Place<u8>,
    count: u32,
    weights: Place<Numbers>,
    palette: Place<[f64; 16]>,
    rest: Place<[f64; 16]>,
) -> i32 {
    // SAFETY: the crate's contract, with room for `count` matrices in the palette.
    unsafe {
        let Bind { matrix, mut inverse } = *bind.get();
        let offset = [inverse[12], inverse[13], inverse[14]];
        let has_rest = offset != [0.0; 3] && !are_whole(weights.get().rows());
        if has_rest {
            inverse[12..15].fill(0.0);
            rest.write(Transform::translation(offset).to_cols_array());
        }
        // A mesh from glTF has the identity as its bind matrix, and the products take much of a small mesh's time.
        let [first, last] = [matrix, inverse].map(|it| {
            Some(Transform::from_cols_array(&it)).filter(|it| *it != Transform::IDENTITY)
        });
        for (index, pair) in pairs.slice(count).iter().enumerate() {
            let matrix = palette.pointer().add(index);
            if used.slice(count)[index] == 0 {
                matrix.write(Transform::IDENTITY.to_cols_array());
                continue;
            }
            let [bone, bone_inverse] = pair.each_ref().map(Transform::from_cols_array);
            let product = first.map_or(bone_inverse, |first| first.then(bone_inverse)).then(bone);
            let product = last.map_or(product, |last| product.then(last));
            matrix.write(product.to_cols_array());
        }
        has_rest.into()
    }
}

/// Whether each row of four weights sums to one.
fn are_whole(weights: NumberRows) -> bool {
    fn all<const SIZE: usize>(
        weights: NumberRows,
        one: f32,
        decode: impl Fn([u8; SIZE]) -> f32,
    ) -> bool {
        (0..weights.rows).all(|row| {
            let (four, _) = weights.bytes[row * weights.stride..][..4 * SIZE].as_chunks();
            let sum = (decode(four[0]) + decode(four[1])) + (decode(four[2]) + decode(four[3]));
            (sum - one).abs() <= one * WHOLE_WITHIN
        })
    }
    match weights.number_type {
        NumberType::U8 => all(weights, u8::MAX.into(), |[byte]| byte.into()),
        NumberType::U16 => all(weights, u16::MAX.into(), |it| u16::from_le_bytes(it).into()),
        NumberType::F32 => all(weights, 1.0, f32::from_le_bytes),
        _ => all(weights, 1.0, |it| f64::from_le_bytes(it) as f32),
    }
}
