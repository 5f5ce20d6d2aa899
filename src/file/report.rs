//! What a file held, and the warnings that only its totals can give.

use std::fmt;

use super::format::{Endian, Medium, Outline};
use super::stream::{Census, Document, Job, NEAR, Rounding, Totals};
use super::{Format, Grid, Warning, WarningKind};
use crate::Bounds;

/// Rounding is worth a warning above this share of the model's size: 8 of a `float`'s 24 bits.
pub(super) const TOLERATED_ROUNDING: f64 = 1.0 / (1 << 16) as f64;

/// The same for a single point, which has no size, as a share of its distance from the origin.
const TOLERATED_FOR_ONE_POINT: f64 = 1.0 / 16.0;

/// What a file holds, once transformed.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Report {
    /// The format that it was read as.
    pub format: Format,
    /// How it stores numbers.
    pub encoding: Encoding,
    /// How many vertices it has. In STL, each corner of a facet is one.
    pub vertices: u64,
    /// How many normals it has.
    pub normals: u64,
    /// How many polygons it has.
    pub faces: u64,
    /// The names and counts of a PLY's elements.
    pub elements: Vec<(String, u64)>,
    /// The names of a vertex's properties or columns.
    pub attributes: Vec<String>,
    /// The box around the vertices that have no NaN, before they are rounded. For glTF it is in the
    /// world of the default scene, with its morph weights, skins and instances, and without animation.
    pub bounds: Option<Bounds<f64>>,
    /// The scales and offsets of LAS and LAZ.
    pub grid: Option<Grid>,
    /// What else a glTF or GLB holds.
    pub scene: Option<SceneCounts>,
    /// What the user should know.
    pub warnings: Vec<Warning>,
}

/// How many objects of each kind a glTF or GLB has.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct SceneCounts {
    /// Each counts once, however many nodes show it.
    pub meshes: u64,
    /// Each binds meshes to a set of joints.
    pub skins: u64,
    /// Each is a clip, such as a walk.
    pub animations: u64,
}

/// How a file stores numbers.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Encoding {
    /// As text in UTF-8 or a code page.
    Text,
    /// As text in UTF-16.
    Utf16,
    /// In binary, with the least significant byte first.
    LittleEndian,
    /// In binary, with the most significant byte first.
    BigEndian,
    /// Compressed, as in LAZ and in PCD's `binary_compressed`.
    Compressed,
}

impl fmt::Display for Encoding {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(match self {
            Self::Text => "text",
            Self::Utf16 => "UTF-16 text",
            Self::LittleEndian => "binary little-endian",
            Self::BigEndian => "binary big-endian",
            Self::Compressed => "binary compressed",
        })
    }
}

impl Report {
    pub(super) fn begin(document: &Document) -> Self {
        let outline = document.outline.clone();
        Self {
            format: document.format,
            encoding: match outline.medium {
                _ if outline.is_compressed => Encoding::Compressed,
                Medium::Binary(Endian::Little) => Encoding::LittleEndian,
                Medium::Binary(Endian::Big) => Encoding::BigEndian,
                Medium::Text { .. } if document.encoding.is_utf16() => Encoding::Utf16,
                Medium::Text { .. } => Encoding::Text,
            },
            vertices: 0,
            normals: 0,
            faces: 0,
            elements: outline.elements,
            attributes: outline.properties,
            bounds: None,
            grid: outline.grid,
            scene: None,
            warnings: outline.warnings,
        }
    }

    pub(super) fn finish(&mut self, totals: Totals, outline: &Outline, job: Job) {
        let Totals { points, normals, faces, bounds, behind, rounding, census, .. } = totals;
        (self.vertices, self.normals, self.faces, self.bounds) = (points, normals, faces, bounds);
        self.grid = totals.grid.or(self.grid);
        if self.attributes.is_empty() {
            let present = [(points, ["x", "y", "z"]), (normals, ["nx", "ny", "nz"])];
            let names =
                present.into_iter().filter(|(count, _)| *count > 0).flat_map(|(_, names)| names);
            self.attributes.extend(names.map(String::from));
        }

        self.warnings.extend(totals.warnings.into_iter().map(|(mut warning, count)| {
            if count > 1 {
                let first =
                    if warning.place.is_some() { ", of which this is the first" } else { "" };
                warning.message += &format!(" ({count} records{first})");
            }
            warning
        }));
        self.warnings.extend(self.lost_precision(rounding, census, job.motion.landing()));
        self.warnings.extend(self.doubts(census, outline));
        let points = points + totals.other_points;
        if points == 0 {
            let has_rest = normals + faces + totals.other_geometry > 0;
            let kind = if has_rest { WarningKind::NoVertices } else { WarningKind::Empty };
            self.warnings.push(kind.says("there are no vertices in it"));
        }
        if behind > 0 {
            self.warnings.push(WarningKind::BehindTheEye.says(format!(
                "{behind} of {points} points have w <= 0: they lie at or behind the eye, and their projections mean nothing"
            )));
        }
        if job.options.decimals.is_some() && self.is_binary() {
            self.warnings
                .push(WarningKind::Unused.says("--decimals does nothing to a binary file"));
        }
    }

    fn is_binary(&self) -> bool {
        !matches!(self.encoding, Encoding::Text | Encoding::Utf16)
    }

    /// For vectors whose values suggest that they are not what they were taken for.
    fn doubts(&self, census: Census, outline: &Outline) -> impl Iterator<Item = Warning> + use<> {
        let Census { at_origin, odd_normals, .. } = census;
        let zeros = outline.suspect_zeros.filter(|least| at_origin >= *least).map(|_| {
            format!(
                "{at_origin} of {} points were at exactly 0 0 0, and have moved with the others; if they mark missing returns, remove them or set them to nan first",
                self.vertices
            )
        });
        let rays = outline.presumed_normal.as_ref().filter(|_| odd_normals > 0).map(|fields| {
            format!(
                "{odd_normals} normals were far from unit length, and now have it; if they are rays or other vectors whose length matters, pass --directions {fields}, and if not, --normals {fields}"
            )
        });
        zeros.into_iter().chain(rays).map(|message| WarningKind::Guessed.says(message))
    }

    /// `landing` is where the origin has gone.
    fn lost_precision(
        &self,
        Rounding { to_float, to_integer }: Rounding,
        census: Census,
        landing: [f64; 3],
    ) -> Option<Warning> {
        let Bounds { min, max } = self.bounds?;
        let size = (0..3).map(|axis| max[axis] - min[axis]).fold(0.0, f64::max);
        let distance = max.into_iter().map(f64::abs).fold(0.0, f64::max);
        let (size, tolerated) = if size > 0.0 {
            (size, size * TOLERATED_ROUNDING)
        } else {
            (distance, distance * TOLERATED_FOR_ONE_POINT)
        };
        let rounding = to_float.max(to_integer);
        let short = |length: f64| format!("{length:.2e}").parse().unwrap_or(length);
        // A few far points make the bounds large, so the quarter that is nearest to the origin counts too.
        let radius = landing.into_iter().map(f64::abs).fold(0.0, f64::max) / NEAR;
        let measured = self.vertices - census.holes - census.at_origin;
        let extent = if rounding > tolerated {
            format!("in a model of size {}", short(size))
        } else if to_float > radius * TOLERATED_ROUNDING / 16.0
            && 4 * census.near_origin >= measured.max(1)
        {
            format!(
                "though a quarter of the points or more lie within {} of one place",
                short(radius)
            )
        } else {
            return None;
        };
        let what = if to_integer > to_float {
            "precision was lost: storing as integers moved"
        } else if self.is_binary() {
            "precision was lost: storing as float moved"
        } else {
            "the header says float, so readers will lose precision and move"
        };
        let remedy = match self.format {
            _ if to_integer > to_float => "pass --double",
            Format::Ply | Format::Pcd => "pass --double, or keep the model near the origin",
            _ => "binary STL has only float, so keep the model near the origin",
        };
        let error = short(rounding);
        let message = format!("{what} coordinates by up to {error}, {extent}; {remedy}");
        Some(WarningKind::PrecisionLost.says(message))
    }
}
