//! Which properties of an element are points, normals and corners.

use super::header::Element;
use crate::file::fault::Fault;
use crate::file::format::{Attribute, Request, Scalar};
use crate::file::{Warning, WarningKind};

const POINT: [&[&str]; 3] = [&["x"], &["y"], &["z"]];
const NORMAL: [&[&str]; 3] = [
    &["nx", "normal_x", "normalx"],
    &["ny", "normal_y", "normaly"],
    &["nz", "normal_z", "normalz"],
];

pub struct Roles {
    /// The indices of the three properties of each vector.
    pub vectors: Vec<(Attribute, [usize; 3])>,
    pub is_face: bool,
    pub turn: Option<Turn>,
}

/// How to reverse the faces of a record.
#[derive(Clone, Copy)]
pub enum Turn {
    /// The corners are this one of the record's lists.
    Polygon { list: usize },
    /// The record's only list is triangle strips, of indices of this type and a count of that.
    Strips { index: Scalar, count: Scalar },
}

impl Roles {
    pub fn of(
        element: &Element,
        request: &Request,
        warnings: &mut Vec<Warning>,
    ) -> Result<Self, Fault> {
        let is_face = element.is(&["face", "faces"]);
        let mut vectors = Vec::new();
        if element.is_vertex() {
            refuse_splats(element, request)?;
            match vector(element, POINT)? {
                Some(point) => vectors.push((Attribute::Point, point)),
                None if element.count == 0 => {}
                None => return Err(element.fault("has no properties x, y and z")),
            }
        } else if let Ok(Some(_)) = vector(element, POINT) {
            warnings.push(WarningKind::Unmoved.says(
                element.fault("is not `vertex`, so its x, y and z stay as they are").message,
            ));
        }
        if (element.is_vertex() || is_face)
            && let Some(normal) = vector(element, NORMAL)?
        {
            let unsigned =
                |&index: &usize| matches!(element.properties[index].scalar, Scalar::Unsigned(_));
            if request.reshapes && normal.iter().any(unsigned) {
                return Err(element.fault(
                    "has unsigned normals, whose zero is unknown; it can only be translated",
                ));
            }
            vectors.push((Attribute::Normal, normal));
        }
        let turn =
            if request.turn_faces && element.count > 0 { turn(element, is_face)? } else { None };
        Ok(Self { vectors, is_face, turn })
    }
}

fn vector(element: &Element, names: [&[&str]; 3]) -> Result<Option<[usize; 3]>, Fault> {
    let found = names.map(|names| element.find(names));
    if found.iter().all(Vec::is_empty) {
        return Ok(None);
    }
    let single = |axis: usize| match found[axis][..] {
        [index] if element.properties[index].list.is_none() => Ok(index),
        [] => Err(element.fault(&format!("has part of a vector, but no `{}`", names[axis][0]))),
        _ => Err(element.fault(&format!("must have `{}` once, and not as a list", names[axis][0]))),
    };
    Ok(Some([single(0)?, single(1)?, single(2)?]))
}

fn refuse_splats(element: &Element, request: &Request) -> Result<(), Fault> {
    if request.reshapes && ["rot_0", "scale_0"].iter().all(|name| !element.find(&[name]).is_empty())
    {
        return Err(element.fault(
            "holds Gaussian splats, which can only be translated: anything else would leave their \
             rot_*, scale_* and colour harmonics wrong",
        ));
    }
    Ok(())
}

fn turn(element: &Element, is_face: bool) -> Result<Option<Turn>, Fault> {
    let lists: Vec<_> =
        element.properties.iter().filter(|property| property.list.is_some()).collect();
    if is_face {
        let corners = element.find(&["vertex_indices", "vertex_index"]);
        let name = corners.first().map(|&index| &element.properties[index].name);
        let list = lists.iter().position(|list| Some(&list.name) == name);
        let list = list.ok_or_else(|| {
            element.fault("has no list `vertex_indices` to reverse for the mirror")
        })?;
        Ok(Some(Turn::Polygon { list }))
    } else if element.is(&["tristrips"]) {
        match lists[..] {
            [strips] => Ok(strips.list.map(|count| Turn::Strips { index: strips.scalar, count })),
            _ => Err(element.fault("must have exactly one list for its strips to be mirrored")),
        }
    } else {
        Ok(None)
    }
}
