//! File formats. Each cuts a stream into blocks and finds the numbers in them; none knows geometry.

mod assign;
mod axes;
mod detect;
mod found;
pub mod las;
mod names;
mod obj;
pub mod pcd;
mod placement;
mod ply;
mod scalar;
pub mod splat_names;
pub mod splats;
mod stl;
pub mod trailer;
pub mod unmoved;
mod xyz;

pub use detect::{Extension, Format};

pub use found::{Content, Found, FoundVectors, RecordRun, Remark, VectorColumn, VectorKind};
pub use scalar::{Endian, Scalar, shortening};
pub use stl::text::has_facets as is_text_stl;

use std::sync::Arc;

use crate::file::fault::Fault;
use crate::file::text::is_blank;
use crate::file::text::number::Mark;
use crate::file::{Grid, Options, Place, Warning, memory};

/// The most bytes before a file's first record.
pub const HEADER_LIMIT: usize = 1 << 20;
/// The most bytes in a line of text, or in a binary record with its lists.
pub const RECORD_LIMIT: usize = 32 << 20;

/// Fails unless there is memory to take a header of `len` bytes apart.
fn afford_header(len: usize) -> Result<(), Fault> {
    /// Short names take most, each with its words, its readings and its copies. With a header of
    /// `e,e,e` the process peaked at 75 bytes for each of the header's.
    const MOST_PER_BYTE: usize = 192;
    memory::afford(len * MOST_PER_BYTE, "the header").map_err(Fault::of_memory)
}

/// What the user asks of a format.
pub struct Request<'a> {
    /// Reverse the corners of every face.
    pub turn_faces: bool,
    /// The transform is more than a translation.
    pub reshapes: bool,
    /// It is not the identity.
    pub moves: bool,
    /// It is more than a translation and a growing or shrinking.
    pub turns: bool,
    /// It changes some lengths.
    pub resizes: bool,
    /// It changes some more than others.
    pub strains: bool,
    pub projects: bool,
    /// It changes some directions in the plane of x and y.
    pub reshapes_xy: bool,
    /// It mixes z with x or y.
    pub tilts: bool,
    /// For each axis, whether it points as it did, and the plane of the other two stays.
    pub keeps_axis: [bool; 3],
    pub poser: &'a dyn Poser,
    pub options: &'a Options,
}

/// Where something stands, and its quaternion w, x, y, z.
pub struct Pose {
    pub position: [f64; 3],
    pub rotation: [f64; 4],
}

pub trait Poser {
    /// None unless the transform is rigid.
    fn pose(&self, pose: Pose) -> Option<Pose>;
}

/// How numbers are written.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Medium {
    /// With `quote`, the mark is the separator too, and a number needs quotes around it.
    Text {
        mark: Mark,
        quote: bool,
    },
    Binary(Endian),
}

impl Medium {
    const TEXT: Self = Self::Text { mark: Mark::Point, quote: false };

    pub fn start(self) -> Place {
        match self {
            Self::Text { .. } => Place::FIRST_LINE,
            Self::Binary(_) => Place::Byte(0),
        }
    }
}

/// The bytes that are next in a stream.
#[derive(Clone, Copy)]
pub struct Window<'a> {
    pub bytes: &'a [u8],
    /// Whether the stream ends with them.
    pub last: bool,
}

impl<'a> Window<'a> {
    fn whole_lines(self) -> &'a [u8] {
        crate::file::text::lines::whole(self.bytes, self.last)
    }
}

pub enum Cut {
    /// This many bytes can be worked on alone, by this grammar.
    Block(usize, SharedGrammar),
    /// The window holds no whole record.
    Widen,
    End,
}

impl Cut {
    /// A block of `len` bytes if there are any, and otherwise what the window allows.
    fn at(len: usize, window: Window, grammar: &Arc<impl Grammar + 'static>) -> Self {
        match len {
            0 if window.last => Self::End,
            0 => Self::Widen,
            _ => Self::Block(len, grammar.clone()),
        }
    }
}

/// The part of a format that goes through the file in order. It does as little as it can.
pub trait Scanner: Send {
    fn cut(&mut self, window: Window) -> Result<Cut, Fault>;
}

/// The part of a format that works on any block, on any thread.
pub trait Grammar: Send + Sync {
    /// It may turn faces over where they lie, before it finds the rest.
    fn find(&self, bytes: &mut [u8], found: &mut Found) -> Result<(), Fault>;

    /// The most items of the block that get an edit or a span. In text, each word may.
    fn most_items(&self, bytes: &[u8]) -> usize {
        let parts = |byte: &u8| is_blank(*byte) || b",;".contains(byte);
        bytes.split(parts).filter(|word| !word.is_empty()).count()
    }
}

pub type SharedGrammar = Arc<dyn Grammar>;

/// Bytes that hold nothing to change.
struct Verbatim;

impl Grammar for Verbatim {
    fn find(&self, _: &mut [u8], _: &mut Found) -> Result<(), Fault> {
        Ok(())
    }
}

/// A file whose header has been understood.
pub struct Opened {
    pub body: Body,
    pub outline: Outline,
}

impl Opened {
    fn in_blocks(scanner: impl Scanner + 'static, outline: Outline) -> Self {
        Self { body: Body::Blocks(Box::new(scanner)), outline }
    }
}

/// How the rest of a stream is gone through.
pub enum Body {
    Blocks(Box<dyn Scanner>),
    PcdPlanes(Box<pcd::Compressed>),
}

/// What a header tells.
#[derive(Clone)]
pub struct Outline {
    pub medium: Medium,
    /// The names of a vertex's properties or columns, where the file has them.
    pub properties: Vec<String>,
    /// The names and counts of a PLY's elements.
    pub elements: Vec<(String, u64)>,
    pub is_compressed: bool,
    pub grid: Option<Grid>,
    /// How many points at 0 0 0 suggest that they mark missing returns. None in a mesh.
    pub suspect_zeros: Option<u64>,
    /// The fields that were taken for a normal by their names, as a flag takes them.
    pub presumed_normal: Option<String>,
    pub warnings: Vec<Warning>,
}

impl Outline {
    fn of(medium: Medium) -> Self {
        Self {
            medium,
            properties: Vec::new(),
            elements: Vec::new(),
            is_compressed: false,
            grid: None,
            suspect_zeros: None,
            presumed_normal: None,
            warnings: Vec::new(),
        }
    }

    /// One point of a cloud may well lie at the origin, but hardly two.
    fn of_cloud(medium: Medium) -> Self {
        Self { suspect_zeros: Some(2), ..Self::of(medium) }
    }
}

impl Format {
    /// Reads the header at the start of `head`, and consumes nothing.
    pub(crate) fn open(
        self,
        head: Window,
        binary: bool,
        request: &Request,
    ) -> Result<Opened, Fault> {
        match self {
            Self::Ply => ply::open(head, request),
            Self::Pcd => pcd::open(head, request),
            Self::Las | Self::Laz | Self::Gltf | Self::Glb => {
                unreachable!("these are not read as streams")
            }
            Self::Stl if binary => stl::binary::open(head, request),
            _ if binary => Err(Fault::at(
                memchr::memchr(0, head.bytes).unwrap_or(0),
                format!(
                    "a NUL character shows that this is not {self} text in UTF-8, UTF-16 or a code page"
                ),
            )),
            Self::Stl => stl::text::open(head, request),
            Self::Obj => Ok(obj::open(head, request)),
            Self::Xyz => xyz::open(head, request),
        }
    }
}
