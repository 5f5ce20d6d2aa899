//! Telling formats apart, by name and by content.

use std::fmt;
use std::path::Path;
use std::str::FromStr;

use super::{las, pcd, stl};
use crate::file::text::{self, is_one_of, lines};
use crate::file::{Error, gltf};

/// A format that is read and written.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Format {
    /// Stanford PLY, as text or binary.
    Ply,
    /// Wavefront OBJ.
    Obj,
    /// STL, as text or binary.
    Stl,
    /// A point on each row: XYZ, CSV, TXT, PTS or ASC.
    Xyz,
    /// ASPRS LAS, 1.0 to 1.5. The content tells it from [`Laz`](Self::Laz), whatever a name says.
    Las,
    /// LAS with LASzip's compression, COPC included.
    Laz,
    /// The Point Cloud Library's PCD, as text, binary or compressed.
    Pcd,
    /// glTF 2 as JSON, with embedded or external buffers. The content tells it from [`Glb`](Self::Glb).
    Gltf,
    /// glTF 2 in its binary container.
    Glb,
}

/// Reads an extension without its point, in any letter case.
impl FromStr for Format {
    type Err = Error;

    fn from_str(name: &str) -> Result<Self, Error> {
        match &*name.to_ascii_lowercase() {
            "ply" => Ok(Self::Ply),
            "obj" => Ok(Self::Obj),
            "stl" => Ok(Self::Stl),
            "xyz" | "csv" | "txt" | "pts" | "asc" => Ok(Self::Xyz),
            "las" => Ok(Self::Las),
            "laz" => Ok(Self::Laz),
            "pcd" => Ok(Self::Pcd),
            "gltf" => Ok(Self::Gltf),
            "glb" => Ok(Self::Glb),
            _ => Err(Error::options(
                "the formats are ply, obj, stl, xyz, las, laz, pcd, gltf and glb",
            )),
        }
    }
}

/// What a file's name says.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Extension {
    Ours(Format),
    /// A mesh, point-cloud or archive format that we neither read nor write.
    Foreign(&'static str),
    Unknown,
}

impl Extension {
    pub fn of(path: &Path) -> Self {
        const FOREIGN: [&str; 18] = [
            "3ds", "3mf", "dae", "dxf", "e57", "fbx", "gz", "npy", "off", "ptx", "splat", "step",
            "usd", "usdz", "vtk", "wrl", "xlsx", "zip",
        ];
        let extension = path.extension().unwrap_or_default().to_string_lossy().to_ascii_lowercase();
        match extension.parse() {
            Ok(format) => Self::Ours(format),
            Err(_) => FOREIGN
                .into_iter()
                .find(|name| *name == extension)
                .map_or(Self::Unknown, Self::Foreign),
        }
    }

    /// The format to read, unless only the content can tell.
    pub fn format(self, chosen: Option<Format>) -> Result<Option<Format>, Error> {
        match (chosen, self) {
            (Some(format), _) | (None, Self::Ours(format)) => Ok(Some(format)),
            (None, Self::Unknown) => Ok(None),
            (None, Self::Foreign(extension)) => Err(Error::content(format!(
                ".{extension} is not read; the formats are PLY, OBJ, STL, XYZ, LAS, LAZ, PCD, glTF and GLB"
            ))),
        }
    }
}

impl Format {
    /// From the start of a file, decoded if it is `text`, and the file's length if that is known.
    pub(crate) fn of_content(head: &[u8], text: bool, len: Option<u64>) -> Option<Self> {
        let mut keywords = lines::all(head)
            .filter_map(|line| text::words(head, line.text).next())
            .map(|word| word.of(head))
            .filter(|word| !word.starts_with(b"#"));
        let first = keywords.next().unwrap_or_default();
        if las::has_signature(head) {
            Some(Self::Las)
        } else if gltf::is_glb(head) {
            Some(Self::Glb)
        } else if text && gltf::is_gltf(head) {
            Some(Self::Gltf)
        } else if pcd::is_header(head) {
            Some(Self::Pcd)
        } else if stl::binary::has_length(head, len) {
            Some(Self::Stl)
        } else if is_one_of(first, &["ply"]) {
            Some(Self::Ply)
        } else if !text {
            // In a pipe, only the end can show whether the count fits.
            len.is_none().then_some(Self::Stl)
        } else if is_one_of(first, &["solid"]) || stl::text::has_facets(head) {
            Some(Self::Stl)
        } else if [first]
            .into_iter()
            .chain(keywords)
            .any(|word| matches!(word, b"v" | b"vn" | b"vt" | b"mtllib"))
        {
            Some(Self::Obj)
        } else {
            Some(Self::Xyz)
        }
    }

    /// A name does not tell LAS from LAZ, nor glTF from GLB: many a file has the other's.
    pub(crate) fn as_stored(self, head: &[u8]) -> Self {
        match self {
            Self::Las | Self::Laz if !las::has_signature(head) => self,
            Self::Las | Self::Laz if las::is_compressed(head) => Self::Laz,
            Self::Las | Self::Laz => Self::Las,
            Self::Gltf | Self::Glb if gltf::is_glb(head) => Self::Glb,
            Self::Glb if gltf::is_gltf(head) => Self::Gltf,
            _ => self,
        }
    }

    /// Whether a file of this format is binary although its `head` might pass for text.
    pub(crate) fn is_binary_by_length(self, head: &[u8], len: Option<u64>) -> bool {
        self == Self::Stl && stl::binary::has_length(head, len)
    }
}

impl fmt::Display for Format {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(match self {
            Self::Ply => "PLY",
            Self::Obj => "OBJ",
            Self::Stl => "STL",
            Self::Xyz => "XYZ",
            Self::Las => "LAS",
            Self::Laz => "LAZ",
            Self::Pcd => "PCD",
            Self::Gltf => "glTF",
            Self::Glb => "GLB",
        })
    }
}
