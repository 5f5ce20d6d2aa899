//! Where the elements of each new version of an accessor are stored.
//!
//! Most are written over the old ones. A version goes to the end of its buffer instead if it is a copy, if its type or
//! its count changes, or if its bytes also belong to something that needs them otherwise.

use std::collections::{HashMap, HashSet};

use super::accessors::{Accessor, Span};
use super::component::Component;
use super::data::{Data, pieces};
use super::json::Json;
use super::moves::{Move, Mover};
use super::scene::Scene;
use super::uses::Version;
use super::{Result, refused};
use crate::file::{Error, memory};
use crate::{Topology, reversed_winding, reversed_winding_of_vertices};

/// Elements that are moved where they are.
pub struct Patch {
    pub span: Span,
    pub accessor: usize,
    pub action: Move,
    /// The span holds the accessor's sparse values.
    pub is_sparse: bool,
}

/// A version at the end of a buffer. It is dense, and each element is padded to `stride`.
pub struct Addition {
    pub buffer: usize,
    pub start: u64,
    pub stride: usize,
    pub count: usize,
    /// Its bytes, if it is indices. Others are made as they are written.
    pub indices: Option<Vec<u8>>,
}

pub struct Placement {
    /// For each buffer, in the order of their first bytes.
    pub patches: Vec<Vec<Patch>>,
    /// For each version, unless it is patched.
    pub additions: Vec<Option<Addition>>,
    /// For each buffer, its length with the additions.
    pub stored_lens: Vec<u64>,
    /// For each buffer view, how many spans of accessors and images lie in it.
    pub view_users: Vec<usize>,
}

impl Placement {
    pub fn new(versions: &[Version], scene: &Scene, mover: &Mover, data: &Data) -> Result<Self> {
        let mut actions = vec![Move::Keep; data.accessors.len()];
        versions.iter().filter(|it| !it.is_copy).for_each(|it| actions[it.source] = it.action);
        let (mut claims, mut relocated, mut view_users) =
            (Vec::new(), HashSet::new(), vec![0; data.views.len()]);
        for (index, (accessor, &action)) in data.accessors.iter().zip(&actions).enumerate() {
            accessor.spans().for_each(|span| view_users[span.view] += 1);
            if fits_in_place(action, accessor, mover) {
                claims.extend(claims_of(index, accessor, action));
            } else {
                relocated.insert(index);
            }
        }
        let view_of = |json: Json| json.index("bufferViews", data.views.len());
        for view in scene
            .root
            .each("images", |image| image.read("bufferView", view_of))?
            .into_iter()
            .flatten()
        {
            view_users[view] += 1;
            claims.push(Patch {
                span: data.views[view].as_span(view),
                accessor: 0,
                action: Move::Keep,
                is_sparse: false,
            });
        }
        claims.retain(|claim| claim.span.count > 0);
        claims.sort_by_key(|claim| (claim.span.buffer, claim.span.start));
        relocated.extend(contested(&claims, data));

        let mut placement = Self {
            patches: data.buffers.iter().map(|_| Vec::new()).collect(),
            additions: Vec::with_capacity(versions.len()),
            stored_lens: data.buffers.iter().map(|buffer| buffer.stored_len).collect(),
            view_users,
        };
        for claim in claims
            .into_iter()
            .filter(|it| it.action != Move::Keep && !relocated.contains(&it.accessor))
        {
            placement.patches[claim.span.buffer].push(claim);
        }
        for version in versions {
            let is_added = version.is_copy || relocated.contains(&version.source);
            let addition = is_added.then(|| placement.add(version, data)).transpose()?;
            placement.additions.push(addition);
        }
        Ok(placement)
    }

    fn add(&mut self, version: &Version, data: &Data) -> Result<Addition> {
        let accessor = &data.accessors[version.source];
        // An accessor of zeros has no buffer, so any that holds data serves.
        let with_data =
            || data.accessors.iter().filter(|it| it.has_data()).find_map(|it| it.spans().next());
        let buffer = accessor.spans().next().or_else(with_data).map(|span| span.buffer);
        let buffer =
            buffer.ok_or_else(|| accessor.json.fault("there is no buffer for its new values"))?;
        let size = version.action.component(accessor).size();
        let indices = turned_indices(version.action, accessor, data)?;
        let (stride, count) = match &indices {
            Some(bytes) => (size, bytes.len() / size),
            None => ((accessor.width * size).next_multiple_of(4), accessor.count),
        };
        let start = self.stored_lens[buffer].next_multiple_of(4);
        self.stored_lens[buffer] = (start + stride as u64 * count as u64).next_multiple_of(4);
        Ok(Addition { buffer, start, stride, count, indices })
    }
}

fn fits_in_place(action: Move, accessor: &Accessor, mover: &Mover) -> bool {
    let is_dense = accessor.dense.is_some();
    match action {
        _ if action.component(accessor) != accessor.component => false,
        Move::Indices(topology) => {
            let is_packed = accessor.dense.is_some_and(|span| span.stride == span.size);
            topology == Topology::Triangles && is_packed && accessor.sparse.is_none()
        }
        // The elements that a sparse accessor leaves out are zeros, and these moves would not keep them so.
        Move::Positions => is_dense || mover.split.vertex_offset == [0.0; 3],
        Move::RootTranslations { .. } => is_dense && accessor.sparse.is_none(),
        _ => true,
    }
}

/// The bytes that an accessor needs, each with what is to be done to them.
fn claims_of(index: usize, accessor: &Accessor, action: Move) -> impl Iterator<Item = Patch> {
    let claim = move |span, action, is_sparse| Patch { span, accessor: index, action, is_sparse };
    let dense = accessor.dense.map(|span| match action {
        Move::Indices(_) => {
            Span { stride: 3 * span.size, size: 3 * span.size, count: span.count / 3, ..span }
        }
        _ => span,
    });
    let sparse = accessor
        .sparse
        .iter()
        .flat_map(move |it| [claim(it.indices, Move::Keep, false), claim(it.values, action, true)]);
    dense.map(|span| claim(span, action, false)).into_iter().chain(sparse)
}

/// The moved accessors whose bytes may be needed in another way too. The claims are in the order of their bytes.
fn contested(mut claims: &[Patch], data: &Data) -> Vec<usize> {
    let mut accessors = Vec::new();
    while let [first, ..] = claims {
        let mut end = first.span.end();
        let overlaps = |claim: &&Patch| {
            let overlaps = claim.span.buffer == first.span.buffer && claim.span.start < end;
            end = end.max(claim.span.end());
            overlaps
        };
        let (cluster, rest) = claims.split_at(claims.iter().take_while(overlaps).count());
        if !are_compatible(cluster, data) {
            accessors
                .extend(cluster.iter().filter(|it| it.action != Move::Keep).map(|it| it.accessor));
        }
        claims = rest;
    }
    accessors
}

/// Whether claims on one stretch of a buffer are interleaved fields, and agree wherever they share a field.
fn are_compatible(cluster: &[Patch], data: &Data) -> bool {
    let stride = cluster[0].span.stride;
    if cluster.len() == 1 {
        return true;
    }
    // For each byte of the stride, what is done to it, and where in its element it is.
    let mut treatments = HashMap::new();
    cluster.iter().all(|claim| {
        let treatment = |byte: usize| {
            let accessor = (claim.action != Move::Keep).then(|| &data.accessors[claim.accessor])?;
            let owner =
                claim.action.depends_on_place().then_some((claim.accessor, claim.is_sparse));
            Some((claim.action, accessor.component, owner, byte))
        };
        let place = |byte: usize| (claim.span.start + byte as u64) % stride as u64;
        claim.span.stride == stride
            && (0..claim.span.size).all(|byte| {
                *treatments.entry(place(byte)).or_insert(treatment(byte)) == treatment(byte)
            })
    })
}

/// The bytes of the new indices, for a move that makes such.
fn turned_indices(action: Move, accessor: &Accessor, data: &Data) -> Result<Option<Vec<u8>>> {
    let (Move::Indices(topology) | Move::NewIndices(topology)) = action else { return Ok(None) };
    memory::afford(accessor.count.saturating_mul(12), "the new indices").map_err(Error::Read)?;
    // Viewers ignore what is left after the last whole triangle.
    let count =
        accessor.count - if topology == Topology::Triangles { accessor.count % 3 } else { 0 };
    let component = action.component(accessor);
    let turned = if action == Move::NewIndices(topology) {
        reversed_winding_of_vertices(count, topology)
    } else {
        // The largest value of a type restarts a strip or a fan, and does so again once it is cut to that type.
        let restart =
            if component == Component::UnsignedInt { u32::MAX.into() } else { component.one() };
        let (mut indices, mut bytes) = (Vec::with_capacity(count), Vec::new());
        for piece in pieces(count) {
            let piece = data.read(accessor, piece, &mut bytes)?;
            let values =
                piece.bytes.chunks(piece.stride).map(|index| component.stored_value(index));
            indices
                .extend(values.map(|index| if index == restart { u32::MAX } else { index as u32 }));
        }
        reversed_winding(&indices, topology, topology != Topology::Triangles)
    };
    let turned = turned.map_err(refused)?;
    Ok(Some(
        turned
            .into_iter()
            .flat_map(|index| index.to_le_bytes().into_iter().take(component.size()))
            .collect(),
    ))
}
