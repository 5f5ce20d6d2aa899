//! How a file is to be read and written.

use std::num::NonZero;

use super::{Error, Format};
use crate::Threads;

/// What a file does not say itself. Start from `Options::default()`, and set fields.
#[derive(Clone, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct Options {
    /// The format, whatever the extension and the content suggest.
    pub format: Option<Format>,
    /// The names of an XYZ file's columns in order, such as `id x y z`, whatever its header says.
    pub columns: Option<Vec<String>>,
    /// Whether an XYZ file's first row is a header, where it is numbers such as `0,1,2`.
    pub header: Option<bool>,
    /// Further points in a PLY, XYZ or PCD file, or among the extra bytes of LAS and LAZ, each by the
    /// names of its x, y and z.
    pub points: Vec<[String; 3]>,
    /// Directions in such a file. They take the linear part, and so change their length. For a direction
    /// with only x and y, leave the third name empty.
    pub directions: Vec<[String; 3]>,
    /// Further normals in such a file.
    pub normals: Vec<[String; 3]>,
    /// An XYZ file's numbers have decimal commas.
    pub decimal_comma: bool,
    /// Numbers that change in text get exactly so many decimals, and not 15 significant digits.
    pub decimals: Option<u8>,
    /// The points of a PLY or PCD are stored as `double`.
    pub double: bool,
    /// The steps of a LAS or LAZ output's coordinates, in place of those that would be chosen.
    pub las_scale: Option<[f64; 3]>,
    /// Their offsets, in the same way.
    pub las_offset: Option<[f64; 3]>,
    /// The report of a glTF or GLB gets no [`bounds`](super::Report::bounds). That saves a pass over its vertices.
    pub skip_scene_bounds: bool,
    /// With `Auto`, up to eight threads of the call's own, and no more than `RAYON_NUM_THREADS`.
    pub threads: Threads,
    /// A limit of your own on those threads, the calling one included.
    pub most_threads: Option<NonZero<usize>>,
    /// About how many bytes a thread takes at a time. The output does not depend on it.
    pub block_len: Option<NonZero<usize>>,
}

impl Options {
    pub(super) fn sets_grid(&self) -> bool {
        self.las_scale.is_some() || self.las_offset.is_some()
    }

    pub(super) fn names_vectors(&self) -> bool {
        !(self.points.is_empty() && self.directions.is_empty() && self.normals.is_empty())
    }

    pub(super) fn check_against(&self, format: Format) -> Result<(), Error> {
        const NAMED: &[Format] = &[Format::Las, Format::Laz, Format::Pcd, Format::Ply, Format::Xyz];
        const GRIDDED: &[Format] = &[Format::Las, Format::Laz];
        if self.las_scale.iter().flatten().any(|scale| !scale.is_normal() || *scale < 0.0) {
            return Err(Error::options("--las-scale: a step must be finite and above zero"));
        }
        if self.las_offset.iter().flatten().any(|offset| !offset.is_finite()) {
            return Err(Error::options("--las-offset: an offset must be finite"));
        }
        let rules: [(bool, &str, &[Format]); _] = [
            (!self.points.is_empty(), "--points", NAMED),
            (!self.directions.is_empty(), "--directions", NAMED),
            (!self.normals.is_empty(), "--normals", NAMED),
            (self.header.is_some(), "--header", &[Format::Xyz]),
            (self.columns.is_some(), "--columns", &[Format::Xyz]),
            (self.decimal_comma, "--decimal-comma", &[Format::Xyz]),
            (self.double, "--double", &[Format::Ply, Format::Pcd]),
            (self.las_scale.is_some(), "--las-scale", GRIDDED),
            (self.las_offset.is_some(), "--las-offset", GRIDDED),
        ];
        match rules.into_iter().find(|(is_set, _, suited)| *is_set && !suited.contains(&format)) {
            Some((_, option, suited)) => {
                let mut suited =
                    suited.iter().map(Format::to_string).collect::<Vec<_>>().join(", ");
                if let Some(last) = suited.rfind(',') {
                    suited.replace_range(last..=last, " and");
                }
                Err(Error::options(format!("{option} is for {suited} files, and this is {format}")))
            }
            None => Ok(()),
        }
    }
}
