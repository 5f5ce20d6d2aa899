//! Transforms PLY (Gaussian splats too), OBJ, STL, XYZ, LAS, LAZ, PCD, glTF and GLB files of any size, and keeps
//! every byte that is not geometry.
//!
//! ```
//! use affinery::Transform;
//! use affinery::file::{self, Input, Options, Output};
//!
//! let (obj, mut moved) = ("v 1 2 3\nf 1 2 3\n".as_bytes(), Vec::new());
//! let mirror = Transform::scale([-1.0, 1.0, 1.0]);
//! let report =
//!     file::transform(Input::reader(obj), Output::writer(&mut moved), mirror, &Options::default())?;
//! assert_eq!(moved, b"v -1 2 3\nf 1 3 2\n");
//! assert_eq!((report.vertices, report.warnings.len()), (1, 0));
//! # Ok::<(), file::Error>(())
//! ```
//!
//! Nothing here prints, exits or handles a signal. **Show your user the [warnings](Report::warnings)**:
//! they name what was guessed, and what looks like geometry but stayed. A message spells an option as
//! the command does, so `--decimal-comma` is [`Options::decimal_comma`].

#![forbid(unsafe_code)]

mod error;
mod fault;
mod format;
mod gltf;
mod grid;
mod identity;
mod input;
mod matrix;
mod memory;
mod options;
mod output;
mod report;
mod seekable;
mod staged;
mod stream;
mod text;
mod warning;

pub use error::{Error, Place};
pub use format::Format;
pub use grid::Grid;
pub use input::{Input, Progress};
pub use matrix::{MatrixText, read_matrix};
pub use options::Options;
pub use output::{Output, abandon_outputs};
pub use report::{Encoding, Report, SceneCounts};
pub use staged::Staged;
pub use text::escape::escape_controls;
pub use warning::{Warning, WarningKind};

use std::path::Path;

use crate::Transform;
use format::Extension;
use stream::{Job, Motion, Recognised};

/// Moves the points and normals of `input`, turns its faces over under a mirror, and writes it to
/// `output` in the same format. A path or a [`File`](std::fs::File) serves as either.
///
/// ```no_run
/// use affinery::{Transform, file};
///
/// let mut options = file::Options::default();
/// options.double = true;
/// let report = file::transform("in.ply", "out.ply", Transform::translation([5e6, 0.0, 0.0]), &options)?;
/// report.warnings.iter().for_each(|warning| eprintln!("in.ply: {warning}"));
/// # Ok::<(), file::Error>(())
/// ```
///
/// # Errors
///
/// Any [`Error`]. An [`Output::path`] is then as it was; other outputs hold the part before it.
pub fn transform<'a, 'b>(
    input: impl Into<Input<'a>>,
    output: impl Into<Output<'b>>,
    transform: Transform,
    options: &Options,
) -> Result<Report, Error> {
    stage(input, output, transform, options)?.commit()
}

/// Does all that [`transform`] does, but leaves an [`Output::path`] as it is until you
/// [`commit`](Staged::commit). So you can look at the warnings before a file is replaced.
///
/// ```no_run
/// use affinery::{Transform, file};
///
/// let staged = file::stage("a.ply", "a.ply", Transform::uniform_scale(2.0), &Default::default())?;
/// if staged.report().warnings.is_empty() {
///     staged.commit()?;
/// }
/// # Ok::<(), file::Error>(())
/// ```
///
/// # Errors
///
/// As [`transform`].
pub fn stage<'a, 'b>(
    input: impl Into<Input<'a>>,
    output: impl Into<Output<'b>>,
    transform: Transform,
    options: &Options,
) -> Result<Staged, Error> {
    rewrite(input.into(), output.into(), transform, options)
}

/// Reads a whole file, and reports what it holds.
///
/// ```
/// use affinery::file::{self, Format, Input};
///
/// let report = file::describe(Input::reader(&b"x;y;z\n1,5;2;3\n"[..]), &Default::default())?;
/// assert_eq!((report.format, report.bounds.unwrap().max), (Format::Xyz, [1.5, 2.0, 3.0]));
/// # Ok::<(), file::Error>(())
/// ```
///
/// # Errors
///
/// As [`transform`], but for [`Error::Write`].
pub fn describe<'a>(input: impl Into<Input<'a>>, options: &Options) -> Result<Report, Error> {
    transform(input, Output::writer(std::io::sink()), Transform::IDENTITY, options)
}

/// Not generic, so that a program holds it once.
fn rewrite(
    input: Input,
    output: Output,
    transform: Transform,
    options: &Options,
) -> Result<Staged, Error> {
    let path = input.as_path().map(Path::to_owned);
    let named = path.as_deref().map_or(Extension::Unknown, Extension::of);
    let format = named.format(options.format)?;
    let (source, mut watcher) = input.open()?;
    let recognised = Recognised::new(source.reader, source.seekable, source.len, format)?;
    options.check_against(recognised.format)?;
    if ![Extension::Unknown, Extension::Ours(recognised.format), named]
        .contains(&output.extension())
    {
        return Err(Error::options(format!(
            "it is {}, but the output's extension is another format's; affinery rewrites a file and does not convert it",
            recognised.format
        )));
    }
    if recognised.is_empty && source.len.is_none() && output.replaces_a_file() {
        return Err(Error::content(
            "it is empty, as when the program that feeds it has failed, so the output stays as it is; remove that first to get an empty one",
        ));
    }
    if let format @ (Format::Gltf | Format::Glb) = recognised.format {
        let file = recognised.into_seekable(&mut watcher)?;
        let source = gltf::Source {
            file,
            format,
            path: path.filter(|_| source.len.is_some()),
            id: source.id,
        };
        return gltf::rewrite(source, output, transform, options, &mut watcher);
    }
    let motion = Motion::new(transform);
    let document = recognised.open(&motion.request(options), &mut watcher)?;
    let (mut report, outline) = (Report::begin(&document), document.outline.clone());
    let (totals, replacement) = output.fill(source.id, |sink| {
        document.rewrite(Job { motion: &motion, options }, sink, &mut watcher)
    })?;
    report.finish(totals, &outline, Job { motion: &motion, options });
    if replacement.is_some() {
        // Waiting for the disk can take long, and the caller may have been interrupted meanwhile.
        watcher.tell(0)?;
    }
    Ok(Staged::new(report, replacement, Vec::new()))
}

/// The warnings about the fields of a table that look like orientations by their `names`, and that a transform
/// leaves wrong: quaternions, angles and rotation matrices. A file with these fields gets the same warnings.
///
/// A `transform` of `None` stands for many matrices, which may do anything. For a field that holds several
/// numbers, give a name for each, such as `orientation:0` to `orientation:3`. Among Gaussian splats, `rot_0` to
/// `rot_3` count as turned by you, and fields such as `filter_3D` get a warning.
///
/// ```
/// use affinery::{Angle, Transform, file};
///
/// let names = ["x", "y", "z", "qx", "qy", "qz", "qw"];
/// let turn = Transform::rotation_z(Angle::degrees(90.0));
/// assert!(file::unturned_fields(&names, Some(turn))[0].message.contains("a quaternion"));
/// assert!(file::unturned_fields(&names, Some(Transform::uniform_scale(2.0))).is_empty());
/// ```
#[must_use]
pub fn unturned_fields(names: &[impl AsRef<str>], transform: Option<Transform>) -> Vec<Warning> {
    // It shifts, turns, tilts and stretches, so it changes every kind of field.
    let anything =
        || Transform::from_frame([1.0, 2.0, 0.0], [0.0, 1.0, 2.0], [2.0, 0.0, 1.0], [1.0; 3]);
    let motion = Motion::new(transform.unwrap_or_else(anything));
    let names = names.iter().map(|name| name.as_ref().to_owned()).collect();
    format::unmoved::in_table(names, &motion.request(&Options::default()))
}

/// For the bindings to other languages: how Gaussian splats are recognised among the fields of a table.
#[doc(hidden)]
pub mod splat_fields {
    pub use super::format::splat_names::look_like_splats;
    use super::format::splat_names::{self, SplatPlaces};
    use super::{Motion, Options, Transform, Warning};

    /// The fields that move under `transform`, and a warning if they only look like those of splats.
    ///
    /// # Errors
    ///
    /// Why these splats cannot move.
    pub fn find(
        names: &[String],
        transform: Transform,
    ) -> Result<(Option<SplatPlaces>, Option<Warning>), String> {
        let (motion, options) = (Motion::new(transform), Options::default());
        let request = motion.request(&options);
        let places = splat_names::find(names, &request)
            .map_err(|why| format!("these are Gaussian splats, {why}"))?;
        Ok((places, splat_names::lookalike(names, &request)))
    }
}

/// A number as text files get it: up to 15 significant digits, and no sign on zero.
///
/// ```
/// assert_eq!(affinery::file::format_number(0.1 + 0.2), "0.3");
/// ```
#[must_use]
pub fn format_number(value: f64) -> String {
    text::print::to_string(value)
}
