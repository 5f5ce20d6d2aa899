//! Which properties of an element are points, normals and directions.

use super::header::Element;
use super::turn::{Turn, numbered_corners};
use crate::file::fault::{Fault, quoted};
use crate::file::format::assign::{self, Assignment, Gap, Standard, Vector};
use crate::file::format::names::{self, Look};
use crate::file::format::{Attribute, Request, Scalar};
use crate::file::{Warning, WarningKind};

/// The pose that PCL gives every cloud that has none.
const DEFAULT_CAMERA: [(&str, [f64; 3]); 4] = [
    ("view_px", [0.0, 0.0, 0.0]),
    ("x_axisx", [1.0, 0.0, 0.0]),
    ("y_axisx", [0.0, 1.0, 0.0]),
    ("z_axisx", [0.0, 0.0, 1.0]),
];

pub struct Roles {
    pub vectors: Vec<Vector>,
    /// Vectors that stay, and are worth their warning only in a record that `is_posed`.
    pub pose: Vec<Posed>,
    pub turn: Option<Turn>,
}

pub struct Posed {
    pub fields: [usize; 3],
    pub default: [f64; 3],
    pub warning: Option<Warning>,
}

fn of_face(name: &str) -> Option<(Attribute, usize)> {
    of_vertex(name).filter(|(attribute, _)| *attribute == Attribute::Normal)
}

fn of_vertex(name: &str) -> Option<(Attribute, usize)> {
    let name = name.to_ascii_lowercase();
    (0..3).find_map(|axis| match name.strip_suffix(["x", "y", "z"][axis])? {
        "" => Some((Attribute::Point, axis)),
        "n" | "normal" | "normal_" => Some((Attribute::Normal, axis)),
        _ => None,
    })
}

impl Roles {
    /// `faces` is the count of the file's `face` element.
    pub fn of(
        element: &Element,
        faces: Option<u64>,
        request: &Request,
        warnings: &mut Vec<Warning>,
    ) -> Result<Self, Fault> {
        let mut roles = Self { vectors: Vec::new(), pose: Vec::new(), turn: None };
        let names = element.scalar_names();
        let standard: Standard = match element {
            _ if element.is_vertex() => of_vertex,
            _ if element.is_face() => of_face,
            _ => |_| None,
        };
        let needs_point = element.is_vertex() && element.count > 0;
        refuse_splats(element, request)?;
        let mut assignment =
            Assignment::of(&names, standard, needs_point, request).map_err(|gap| {
                element.fault(&match gap {
                    Gap::Missing(name) => format!(
                        "has no `{name}`; name the three properties of its {} with {}",
                        kind(&name).0,
                        kind(&name).1
                    ),
                    Gap::Repeated(name) => format!("must have `{name}` once"),
                })
            })?;
        for &(attribute, fields) in &assignment.vectors {
            roles.vectors.push((typed(element, attribute, fields, request)?, fields));
        }
        if element.count == 0 {
            return Ok(roles);
        }

        let within = |mut warning: Warning| {
            warning.message =
                format!("in element {}, {}", quoted(element.name.as_bytes()), warning.message);
            warning
        };
        assignment.left.retain(|triple| {
            let is_it = |(name, _): &&(&str, _)| {
                element.is(&["camera"]) && names[triple.fields[0]] == *name
            };
            let Some(&(_, default)) = DEFAULT_CAMERA.iter().find(is_it) else { return true };
            let warning = assign::unmoved(triple, &names, request).map(within);
            roles.pose.push(Posed { fields: triple.fields, default, warning });
            false
        });
        let left = assignment
            .warnings(&names, request)
            .into_iter()
            .chain(listed_vectors(element, request));
        warnings.extend(left.map(within));
        if request.turn_faces {
            roles.turn = Turn::of(element, faces)?;
            warnings.extend(numbered_corners(element).map(within));
        }
        Ok(roles)
    }
}

/// What a standard name is part of, and the option that names such a vector.
fn kind(name: &str) -> (&str, &str) {
    if name.starts_with('n') { ("normal", "--normals") } else { ("point", "--points") }
}

/// The attribute that the types of a vector's properties make of it.
fn typed(
    element: &Element,
    attribute: Attribute,
    fields: [usize; 3],
    request: &Request,
) -> Result<Attribute, Fault> {
    let scalars = fields.map(|field| element.properties[field].scalar);
    if attribute != Attribute::Normal {
        Ok(attribute)
    } else if request.reshapes && scalars.iter().any(|scalar| matches!(scalar, Scalar::Unsigned(_)))
    {
        Err(element.fault("has unsigned normals, whose zero is unknown; it can only be translated"))
    } else {
        Ok(if scalars.iter().all(|scalar| scalar.is_integer()) {
            Attribute::WholeNormal
        } else {
            attribute
        })
    }
}

/// A warning for each list of floats that is named as geometry is.
fn listed_vectors(element: &Element, request: &Request) -> impl Iterator<Item = Warning> {
    let lists = element.lists().filter(|list| !list.scalar.is_integer() && list.name.len() > 2);
    let stale = lists.filter(|list| match names::look_of(&names::words(&list.name)) {
        Look::Point => request.moves,
        Look::Normal | Look::Direction | Look::Orientation => request.turns,
        Look::NoGeometry | Look::Unknown => false,
    });
    stale.map(|list| {
        WarningKind::Unmoved.says(format!(
            "the list {} looks like geometry, and its values stay as they are; only three properties of their own can move",
            quoted(list.name.as_bytes())
        ))
    })
}

fn refuse_splats(element: &Element, request: &Request) -> Result<(), Fault> {
    let has = |name: &&str| !element.find(&[name]).is_empty();
    if element.is_vertex() && request.reshapes && ["rot_0", "scale_0"].iter().all(has) {
        return Err(element.fault(
            "holds Gaussian splats, which can only be translated: anything else would leave their \
             rot_*, scale_* and colour harmonics wrong",
        ));
    }
    Ok(())
}
