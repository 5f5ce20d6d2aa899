//! Which lists of an element a mirror reverses.

use std::collections::HashSet;

use super::header::{PlyElement, Property};
use crate::file::fault::{Fault, quoted};
use crate::file::format::Scalar;
use crate::file::format::names::{is_among, words};
use crate::file::{Warning, WarningKind};

const CORNERS: [&str; 2] = ["vertex_indices", "vertex_index"];

pub enum Turn {
    Polygons {
        corners: Corners,
        lists: Vec<ListToReverse>,
    },
    /// The record's only list is triangle strips, of indices of this type and a count of that.
    Strips {
        index: Scalar,
        count: Scalar,
    },
}

/// What tells how many corners a record has.
#[derive(Clone, Copy, PartialEq)]
pub enum Corners {
    /// This one of its own lists.
    Own(usize),
    /// The face with its number.
    OfFace,
    Nothing,
}

pub struct ListToReverse {
    /// It may be the channels of one colour.
    is_colour: bool,
    /// It goes with the corners, if it has the same number of items for each.
    follows: bool,
    /// Its items for each corner by its name, for where the faces are not known.
    width: Option<usize>,
    pub unmatched: Warning,
}

pub enum Verdict {
    /// Reverse it, with so many items to a corner.
    Turn(usize),
    Keep,
    Unmatched,
}

impl Turn {
    /// `faces` is the count of the file's `face` element.
    pub fn of(element: &PlyElement, faces: Option<u64>) -> Result<Option<Self>, Fault> {
        let lists: Vec<&Property> = element.lists().collect();
        if element.is_strips() {
            return match lists[..] {
                [strips] => {
                    Ok(strips.list.map(|count| Self::Strips { index: strips.scalar, count }))
                }
                _ => Err(element.fault("must have exactly one list for its strips to be mirrored")),
            };
        }
        let own = lists
            .iter()
            .position(|list| CORNERS.iter().any(|name| list.name.eq_ignore_ascii_case(name)));
        let is_of_faces = is_of_faces(element);
        let corners = match own {
            Some(own) if is_of_faces => Corners::Own(own),
            None if element.is_face() => {
                return Err(element.fault("has no list `vertex_indices` to reverse for the mirror"));
            }
            // These list vertices in an order that a mirror leaves right.
            _ if element.is_vertex() || is_named(element, "edge line polyline grid material") => {
                return Ok(None);
            }
            None if faces == Some(element.count) => Corners::OfFace,
            _ => Corners::Nothing,
        };
        let list = |property: &&Property| {
            let name = property.name.to_ascii_lowercase();
            let has = |parts: &[&str]| parts.iter().any(|part| name.contains(part));
            let width = match property.scalar.is_integer() {
                true => has(&["ind", "idx"]).then_some(1),
                false => has(&["texcoord", "tex_coord", "uv"]).then_some(2),
            };
            ListToReverse {
                is_colour: has(&["rgb", "color", "colour"]) && !has(&["rs", "vert", "corner", "wedge"]),
                follows: is_of_faces || width.is_some(),
                width: width.filter(|_| corners == Corners::OfFace),
                unmatched: WarningKind::Unmoved.says(format!(
                    "the list {} of element {} cannot be matched to the corners of a face, and keeps its order; \
                     if it goes with them, reverse it yourself for the mirror",
                    quoted(property.name.as_bytes()),
                    quoted(element.name.as_bytes())
                )),
            }
        };
        Ok((!lists.is_empty())
            .then(|| Self::Polygons { corners, lists: lists.iter().map(list).collect() }))
    }
}

fn is_named(element: &PlyElement, list: &str) -> bool {
    words(&element.name).iter().any(|word| is_among(word.trim_end_matches('s'), list))
}

fn is_of_faces(element: &PlyElement) -> bool {
    is_named(element, "face facet polygon poly triangle tri quad wedge corner")
}

/// For properties such as `v1 v2 v3` or `u0 u1 u2`, which may each belong to a corner.
pub fn numbered_corners(element: &PlyElement) -> Option<Warning> {
    let names: HashSet<String> = element.scalar_names().into_iter().collect();
    let is_numbered = |name: &&str| {
        let Some(stem) = name.strip_suffix('1') else { return false };
        let has = |number| names.contains(&format!("{stem}{number}"));
        has(2) && (has(0) || has(3))
    };
    let mut scalars = element.properties.iter().map(|property| &*property.name);
    let name = scalars.find(is_numbered).filter(|_| is_of_faces(element))?;
    Some(WarningKind::Unmoved.says(format!(
        "{} and its like may each belong to a corner, and keep their order; if they do, reverse them yourself for the mirror",
        quoted(name.as_bytes())
    )))
}

impl ListToReverse {
    /// For a list of `len` items, in a record with so many `corners` if that is known.
    #[inline]
    pub fn verdict(&self, len: usize, corners: Option<usize>) -> Verdict {
        match (corners, self.width) {
            _ if len < 3 || self.is_colour && len <= 4 => Verdict::Keep,
            (Some(corners), _) if self.follows && len == corners => Verdict::Turn(1),
            (Some(corners), _) if self.follows && len.is_multiple_of(corners) => {
                Verdict::Turn(len / corners)
            }
            (None, Some(width)) if len.is_multiple_of(width) => Verdict::Turn(width),
            _ => Verdict::Unmatched,
        }
    }
}

/// How many corners each face has, for the elements that follow it.
#[derive(Default)]
pub struct CornerCounts {
    /// Runs of equal faces: the number of the face after each, and its corners.
    runs: Vec<(u64, usize)>,
}

impl CornerCounts {
    /// So that memory stays flat. Faces beyond count as unknown.
    const MOST_RUNS: usize = 1 << 20;

    pub fn push(&mut self, corners: usize) {
        let is_full = self.runs.len() == Self::MOST_RUNS;
        match self.runs.last_mut() {
            _ if is_full => {}
            Some((end, last)) if *last == corners => *end += 1,
            last => {
                let end = last.map_or(0, |(end, _)| *end) + 1;
                self.runs.push((end, corners));
            }
        }
    }

    /// Those of these faces, as far as they are known.
    pub fn of(&self, faces: std::ops::Range<u64>) -> Vec<usize> {
        let run_of = |face| self.runs.get(self.runs.partition_point(|&(end, _)| end <= face));
        faces.map_while(run_of).map(|&(_, corners)| corners).collect()
    }
}
