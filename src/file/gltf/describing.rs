//! The edits that make accessors and buffer views describe the new data.

use super::Result;
use super::accessors::Accessor;
use super::component::Component;
use super::data::Data;
use super::edits::{Change, Edits, changed, new_object, numbers_text, set};
use super::extremes::Extremes;
use super::json::Object;
use super::moves::Move;
use super::placement::{Addition, Placement};
use super::uses::Version;

/// The values of a buffer view's `target`.
const ARRAY_BUFFER: u32 = 34962;
const ELEMENT_ARRAY_BUFFER: u32 = 34963;

pub fn edit(
    versions: &[Version],
    placement: &Placement,
    extremes: &[Extremes],
    root: &Object,
    data: &Data,
    edits: &mut Edits,
) -> Result<()> {
    let (mut next_view, mut view_users) = (data.views.len(), placement.view_users.clone());
    for ((version, addition), extremes) in versions.iter().zip(&placement.additions).zip(extremes) {
        let accessor = &data.accessors[version.source];
        let (object, component) = (accessor.json.object()?, version.action.component(accessor));
        let mut changes = new_extremes(&object, extremes, component)?;
        if let Some(addition) = addition {
            let members = view_members(addition, version, accessor);
            // The last accessor to leave a view takes it along, so that none is left without a user.
            let left = accessor.dense.map(|span| span.view).filter(|_| !version.is_copy);
            left.inspect(|&view| view_users[view] -= 1);
            let view = if let Some(view) = left.filter(|&view| view_users[view] == 0) {
                edits.change(&data.views[view].json.object()?, &members);
                view
            } else {
                edits.append(root.required("bufferViews")?, &new_object(&members));
                next_view += 1;
                next_view - 1
            };
            changes.extend([
                set("bufferView", view),
                set("componentType", component as u32),
                set("count", addition.count),
                ("byteOffset", None),
                ("sparse", None),
            ]);
            if component == Component::Float {
                changes.push(("normalized", None));
            }
        }
        if matches!(version.action, Move::NewIndices(_)) {
            changes.push(set("type", "\"SCALAR\""));
            edits.append(root.required("accessors")?, &new_object(&changes));
        } else if version.is_copy {
            edits.append(root.required("accessors")?, &changed(&object, &changes));
        } else {
            edits.change(&object, &changes);
        }
    }
    Ok(())
}

fn view_members(addition: &Addition, version: &Version, accessor: &Accessor) -> Vec<Change> {
    let Addition { buffer, start, stride, count, ref indices } = *addition;
    let is_padded =
        indices.is_none() && stride > accessor.width * version.action.component(accessor).size();
    let target = indices
        .as_ref()
        .map(|_| ELEMENT_ARRAY_BUFFER)
        .or(version.is_vertex_attribute.then_some(ARRAY_BUFFER));
    vec![
        set("buffer", buffer),
        set("byteOffset", start),
        set("byteLength", stride as u64 * count as u64),
        ("byteStride", is_padded.then(|| stride.to_string())),
        ("target", target.map(|target| target.to_string())),
    ]
}

fn new_extremes(
    accessor: &Object,
    extremes: &Extremes,
    component: Component,
) -> Result<Vec<Change>> {
    if !extremes.as_flattened().iter().all(|value| value.is_finite()) {
        return Err(accessor
            .json
            .fault("its new values are not finite, or are too large for floats"));
    }
    // All digits of a float are given, so that a reader finds the same number in either precision.
    let print = |value: f64| match component {
        Component::Float if value.fract() != 0.0 || value.abs() > 1e15 => {
            format!("{:?}", f64::from(value as f32))
        }
        _ => (value as f32 as i64).to_string(),
    };
    let mut changes = Vec::new();
    for (side, key) in ["min", "max"].into_iter().enumerate() {
        if let Some(old) = accessor.get(key).filter(|_| !extremes.is_empty()) {
            let new: Vec<f64> = extremes.iter().map(|pair| pair[side]).collect();
            changes.push(set(key, numbers_text(Some(old), &new, print)?));
        }
    }
    Ok(changes)
}
