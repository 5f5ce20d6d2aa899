//! Which properties of an element are points, normals and directions.

use super::header::PlyElement;
use super::splats::SplatFields;
use super::turn::{Turn, numbered_corners};
use crate::file::fault::{Fault, quoted};
use crate::file::format::assign::{self, Assignment, Standard, Vector};
use crate::file::format::names::{self, Look};
use crate::file::format::{Outline, Request, VectorKind, placement, unmoved};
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
    pub pose: Vec<PoseFields>,
    pub splats: Option<SplatFields>,
    pub turn: Option<Turn>,
}

pub struct PoseFields {
    pub fields: [usize; 3],
    pub default: [f64; 3],
    pub warning: Option<Warning>,
}

fn of_face(name: &str) -> Option<(VectorKind, usize)> {
    assign::usual(name).filter(|(attribute, _)| *attribute == VectorKind::Normal)
}

impl Roles {
    /// `faces` is the count of the file's `face` element.
    pub fn of(
        element: &PlyElement,
        faces: Option<u64>,
        request: &Request,
        outline: &mut Outline,
    ) -> Result<Self, Fault> {
        let mut roles = Self { vectors: Vec::new(), pose: Vec::new(), splats: None, turn: None };
        let names = element.scalar_names();
        let standard: Standard = match element {
            _ if element.is_vertex() => assign::usual,
            _ if element.is_face() => of_face,
            _ => |_| None,
        };
        let needs_point = element.is_vertex() && element.count > 0;
        let splats = SplatFields::of(element, request)?;
        let mut assignment = Assignment::of(&names, standard, needs_point, request)
            .map_err(|gap| element.fault(&gap.explain("properties")))?;
        let changing = assignment.vectors.iter().filter(|it| it.0.is_point() || request.reshapes);
        let mut changing = changing.flat_map(|(_, fields)| fields);
        if let Some(&field) = changing.find(|&&field| element.properties[field].is_half) {
            return Err(element.fault(&format!(
                "has {} as float16, in which geometry is not transformed; save it as float",
                quoted(names[field].as_bytes())
            )));
        }
        assignment
            .type_normals(|field| element.properties[field].scalar, request)
            .map_err(|message| element.fault(&message))?;
        roles.vectors.clone_from(&assignment.vectors);
        if element.count == 0 {
            return Ok(roles);
        }
        let Outline { warnings, presumed_normal, .. } = outline;
        *presumed_normal = presumed_normal.take().or(assignment.presumed_normal(&names));
        let has_vectors = !(assignment.vectors.is_empty() && assignment.left.is_empty());
        let mut all_names = element.properties.iter().map(|it| &it.name).chain([&element.name]);
        if request.moves
            && !has_vectors
            && !element.connects_vertices()
            && all_names.any(|name| placement::is_named_so(name))
        {
            warnings
                .push(placement::warning(&format!("element {}", quoted(element.name.as_bytes()))));
        }

        if let Some(splats) = &splats {
            if let Some(field) = splats.fields().find(|&field| assignment.holds(field)) {
                let name = quoted(names[field].as_bytes());
                return Err(element.fault(&format!(
                    "has {name} as part of a splat, so it cannot be in a vector too"
                )));
            }
            assignment.left.retain(|triple| splats.fields().all(|field| field != triple.fields[0]));
            warnings.extend(splats.colour_warning(request));
            warnings.extend(unmoved::beside_splats(&assignment, &names, request));
        } else {
            warnings.extend(SplatFields::lookalike(element, request));
        }
        roles.splats = splats;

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
            let warning =
                unmoved::triple(triple, &names, request).map(|it| within(it.with_flags()));
            roles.pose.push(PoseFields { fields: triple.fields, default, warning });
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

/// A warning for each list of floats that is named as geometry is.
fn listed_vectors(element: &PlyElement, request: &Request) -> impl Iterator<Item = Warning> {
    let lists = element.lists().filter(|list| list.is_half || !list.scalar.is_integer());
    let lists = lists.filter(|list| list.name.len() > 2);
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
