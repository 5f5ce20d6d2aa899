//! The calls that look for numbers which were most likely not meant.

use std::ffi::{c_char, c_void};

use affinery::sensor::Depth;
use affinery::{Camera, Finding, FindingKind};
use affinery_binding::{MatrixSource, NumberType, Work};

use crate::camera::CameraHandle;
use crate::choice::{Choice, Extent};
use crate::matrix::{Matrix, transform};
use crate::numbers::{Type, number_type};
use crate::options::Options;
use crate::pointers::{Growable, Out, Span, handle};
use crate::status::{Outcome, Status, bad_argument, c_string, report};
use crate::trajectory::TrajectoryHandle;
use crate::vertices::Described;

/// What a finding is about. Later releases may add kinds.
pub type Kind = u32;
/// A matrix that is used as a pose looks like a camera's projection.
pub const AFFINERY_PROJECTION_AS_POSE: Kind = 1;
/// The focal length or the principal point does not suit the size of the image.
pub const AFFINERY_INTRINSICS: Kind = 2;
/// The distortion turns back within the image, or is applied to a rectified image.
pub const AFFINERY_DISTORTION: Kind = 3;
/// The scale of a depth image looks like its reciprocal.
pub const AFFINERY_DEPTH_SCALE: Kind = 4;
/// The stamps seem to have another unit than the trajectory.
pub const AFFINERY_STAMP_UNIT: Kind = 5;
/// The stamps seem to count from another moment than the trajectory.
pub const AFFINERY_STAMP_ORIGIN: Kind = 6;
/// The type of the stamps or of the times cannot resolve the motion.
pub const AFFINERY_COARSE_TIMES: Kind = 7;
/// The points land so far from the origin that `float` cannot hold their detail.
pub const AFFINERY_COARSE_RESULTS: Kind = 8;
/// The skin weights of a vertex do not add up to 1.
pub const AFFINERY_WEIGHT_SUM: Kind = 9;

/// A number that the calls accept, but that is most likely a mistake.
#[repr(C)]
pub struct OneFinding {
    pub kind: Kind,
    /// What was seen, its likely cause, and what to do, as one line of UTF-8.
    pub message: [c_char; 636],
}

/// What a call for findings writes. Only the first `count` items are set.
#[repr(C)]
pub struct Findings {
    pub count: usize,
    pub items: [OneFinding; 4],
}

/// Says if a 3x4 matrix that was padded to 4x4 looks like a camera's projection, and not like a pose.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn affinery_matrix_findings(
    matrix: *const Matrix,
    findings: *mut Findings,
) -> Status {
    // SAFETY: the header's contract.
    unsafe { write(findings, || Ok(transform(matrix)?.findings())) }
}

/// Says if these points land so far from the origin that `float` loses their detail, as on a map.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn affinery_transform_findings_f32(
    matrix: *const Matrix,
    source: *const f32,
    source_stride: usize,
    count: usize,
    findings: *mut Findings,
    options: *const Options,
) -> Status {
    let points = Described::floats(source, source_stride, count);
    // SAFETY: the header's contract.
    unsafe {
        write(findings, || {
            let source = points.source(3, Options::or_default(options)?)?;
            Ok(MatrixSource::One(&transform(matrix)?).findings_for_f32(&source.attribute))
        })
    }
}

/// The same for many matrices, judged by a few of them.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn affinery_pose_findings_f32(
    choice: *const Choice,
    source: *const f32,
    source_stride: usize,
    count: usize,
    findings: *mut Findings,
    options: *const Options,
) -> Status {
    let points = Described::floats(source, source_stride, count);
    // SAFETY: the header's contract.
    unsafe {
        write(findings, || {
            let source = points.source(3, Options::or_default(options)?)?;
            Choice::read(choice)?.with_matrices(
                NumberType::F32,
                Extent::read_only(count),
                |matrices| Ok(matrices.findings_for_f32(&source.attribute)),
            )
        })
    }
}

/// Says if the weights of `count` vertices do not add up to 1, or if their stamps seem to lack a unit,
/// an origin or enough digits. It reads a sample of them, so it can miss a few odd vertices.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn affinery_choice_findings(
    choice: *const Choice,
    count: usize,
    findings: *mut Findings,
) -> Status {
    // SAFETY: the header's contract.
    unsafe {
        write(findings, || {
            let (choice, mut found) = (Choice::read(choice)?, Vec::new());
            let precision = if choice.is_for_doubles() { NumberType::F64 } else { NumberType::F32 };
            choice.run(
                Work::Inspect(&mut found),
                precision,
                Extent::read_only(count),
                Options::default(),
            )?;
            Ok(found)
        })
    }
}

/// Says if the times came as `float`, and are too large for that to resolve the motion.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn affinery_trajectory_findings(
    trajectory: *const TrajectoryHandle,
    findings: *mut Findings,
) -> Status {
    // SAFETY: the header's contract.
    unsafe { write(findings, || Ok(handle("trajectory", trajectory)?.0.findings())) }
}

/// Says if the intrinsics do not suit the size of the image, if the distortion turns back in much of it,
/// or if a rectified image's projection was given distortion.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn affinery_camera_findings(
    camera: *const CameraHandle,
    findings: *mut Findings,
) -> Status {
    // SAFETY: the header's contract.
    unsafe { write(findings, || Ok(handle("camera", camera)?.0.findings())) }
}

/// Says if `scale` looks like its reciprocal, or if points of `point_type`, which is AFFINERY_F32 or F64,
/// would lose the detail of these depths. The rest is as for `affinery_unproject_f32`.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn affinery_unproject_findings(
    camera: *const CameraHandle,
    depths: *const c_void,
    depth_type: Type,
    scale: f64,
    point_type: Type,
    count: usize,
    findings: *mut Findings,
) -> Status {
    // SAFETY: the header's contract.
    unsafe {
        write(findings, || {
            let of_depths = match number_type("depths", depth_type)? {
                NumberType::U16 => of_depths::<u16>,
                NumberType::F32 => of_depths::<f32>,
                NumberType::F64 => of_depths::<f64>,
                _ => {
                    return Err(bad_argument(
                        "the depths must be floats, or unsigned integers of 16 bits",
                    ));
                }
            };
            of_depths(&handle("camera", camera)?.0, depths, count, scale, point_type)
        })
    }
}

/// # Safety
///
/// The header's contract, for depths of `D`.
unsafe fn of_depths<D: Depth>(
    camera: &Camera,
    depths: *const c_void,
    count: usize,
    scale: f64,
    point_type: Type,
) -> Outcome<Vec<Finding>> {
    // SAFETY: it is an aligned array of `D`, and the caller vouches for it.
    let depths = unsafe { Span::of_array("depths", depths.cast::<D>(), count)?.slice() };
    match number_type("points", point_type)? {
        NumberType::F32 => Ok(camera.findings_for::<f32, D>(depths, scale)),
        NumberType::F64 => Ok(camera.findings_for::<f64, D>(depths, scale)),
        _ => Err(bad_argument("`point_type` must be AFFINERY_F32 or AFFINERY_F64")),
    }
}

/// # Safety
///
/// As [`Out::new`].
unsafe fn write(place: *mut Findings, find: impl FnOnce() -> Outcome<Vec<Finding>>) -> Status {
    report(|| {
        // SAFETY: the two have one contract.
        let (out, found) = (unsafe { Out::new("findings", place) }?, find()?);
        let items = std::array::from_fn(|at| OneFinding {
            kind: found.get(at).map_or(0, |finding| kind_of(finding.kind)),
            message: c_string(found.get(at).map_or("", |finding| &finding.message)),
        });
        out.set(Findings { count: found.len().min(items.len()), items });
        Ok(())
    })
}

fn kind_of(kind: FindingKind) -> Kind {
    match kind {
        FindingKind::ProjectionAsPose => AFFINERY_PROJECTION_AS_POSE,
        FindingKind::Intrinsics => AFFINERY_INTRINSICS,
        FindingKind::Distortion => AFFINERY_DISTORTION,
        FindingKind::DepthScale => AFFINERY_DEPTH_SCALE,
        FindingKind::StampUnit => AFFINERY_STAMP_UNIT,
        FindingKind::StampOrigin => AFFINERY_STAMP_ORIGIN,
        FindingKind::CoarseTimes => AFFINERY_COARSE_TIMES,
        FindingKind::CoarseResults => AFFINERY_COARSE_RESULTS,
        FindingKind::WeightSum => AFFINERY_WEIGHT_SUM,
        _ => 0,
    }
}
