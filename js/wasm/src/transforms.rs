//! Making transforms, and asking about them. JavaScript keeps one as the bytes of [`Transform::to_bytes`].

use affinery::{Angle, Error, Transform};

use crate::arena::Place;
use crate::records::Matrices;
use crate::status::{Status, status};

/// Room for the bytes of a transform.
type Stored = [u8; 256];

/// Returns the number of bytes.
///
/// # Safety
///
/// The crate's contract holds.
unsafe fn store(transform: Result<Transform, Error>, room: Place<Stored>) -> Status {
    status(transform.map(|transform| {
        let (bytes, mut stored) = (transform.to_bytes(), [0; size_of::<Stored>()]);
        stored[..bytes.len()].copy_from_slice(&bytes);
        // SAFETY: the caller vouches for the room.
        unsafe { room.write(stored) };
        bytes.len()
    }))
}

#[unsafe(no_mangle)]
pub unsafe extern "C" fn from_columns(matrix: Place<Matrices>, room: Place<Stored>) -> Status {
    // SAFETY: the crate's contract.
    unsafe { store(matrix.get().transform(0), room) }
}

/// From a scale, a quaternion and a translation.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn from_parts(
    scale: Place<[f64; 3]>,
    quaternion: Place<[f64; 4]>,
    translation: Place<[f64; 3]>,
    room: Place<Stored>,
) -> Status {
    // SAFETY: the crate's contract.
    unsafe {
        store(
            Transform::from_scale_rotation_translation(
                *scale.get(),
                *quaternion.get(),
                *translation.get(),
            ),
            room,
        )
    }
}

#[unsafe(no_mangle)]
pub unsafe extern "C" fn from_rotation(
    axis: Place<[f64; 3]>,
    radians: f64,
    room: Place<Stored>,
) -> Status {
    // SAFETY: the crate's contract.
    unsafe { store(Transform::rotation(*axis.get(), Angle::radians(radians)), room) }
}

#[unsafe(no_mangle)]
pub unsafe extern "C" fn compose(
    first: Place<Matrices>,
    next: Place<Matrices>,
    room: Place<Stored>,
) -> Status {
    // SAFETY: the crate's contract.
    unsafe {
        store(
            first.get().transform(0).and_then(|first| Ok(first.then(next.get().transform(0)?))),
            room,
        )
    }
}

#[unsafe(no_mangle)]
pub unsafe extern "C" fn invert(matrix: Place<Matrices>, room: Place<Stored>) -> Status {
    // SAFETY: the crate's contract.
    unsafe { store(matrix.get().transform(0).and_then(Transform::inverse), room) }
}

#[unsafe(no_mangle)]
pub unsafe extern "C" fn to_columns(matrix: Place<Matrices>, columns: Place<[f64; 16]>) -> Status {
    // SAFETY: the crate's contract.
    status(
        unsafe { matrix.get().transform(0).map(|it| columns.write(it.to_cols_array())) }
            .map(|()| 0),
    )
}

/// Returns 1 if it mirrors.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn mirrors(matrix: Place<Matrices>) -> Status {
    // SAFETY: the crate's contract.
    status(unsafe { matrix.get().transform(0) }.map(|transform| transform.mirrors().into()))
}
