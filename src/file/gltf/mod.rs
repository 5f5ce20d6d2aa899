//! glTF and GLB. The rule: at every time of every animation, the new scene is the old scene, moved.
//!
//! A run has four steps, and all faults of the input are found before the last:
//!
//! 1. Read: the [`container`], its [`json`], the [`data`] and the [`scene`].
//! 2. Decide: the [`demands`] of the nodes [`split`] the transform into a part that is baked and a rest for the roots.
//! 3. Plan: edit the [`nodes`], find the [`uses`] of each accessor and the [`placement`] of their results, and get the
//!    new [`extremes`].
//! 4. Write: the other [`files`], the JSON with its [`edits`], and the buffers block by block ([`writing`]).

mod accessors;
mod animations;
mod bounds;
mod buffers;
mod component;
mod conjugation;
mod container;
mod data;
mod demands;
mod describing;
mod edits;
mod extensions;
mod extremes;
mod files;
mod json;
mod meshes;
mod moves;
mod nodes;
mod placement;
mod scene;
mod split;
mod stale;
mod uri;
mod uses;
mod writing;

pub use container::{is_glb, is_gltf};

use std::collections::HashSet;
use std::io::Write;
use std::path::PathBuf;

use super::identity::FileId;
use super::input::Watcher;
use super::output::directory_of;
use super::seekable::Seekable;
use super::stream::relay;
use super::{Encoding, Error, Format, Options, Output, Report, SceneCounts, Staged, WarningKind};
use crate::Transform;
use buffers::{Buffer, SharedFile, Storage};
use conjugation::Conjugation;
use container::Container;
use data::Data;
use demands::Demands;
use edits::Edits;
use files::Paths;
use json::Json;
use moves::Mover;
use placement::Placement;
use scene::Scene;
use split::Split;
use writing::BufferWriter;

type Result<T, E = Error> = std::result::Result<T, E>;

/// A glTF or GLB to read.
pub struct Source {
    pub file: Seekable,
    pub format: Format,
    /// None for a stream.
    pub path: Option<PathBuf>,
    pub id: Option<FileId>,
}

pub fn rewrite(
    mut source: Source,
    output: Output,
    transform: Transform,
    options: &Options,
    watcher: &mut Watcher,
) -> Result<Staged> {
    let container = Container::read(&mut source.file, source.format)?;
    let (len, file) = (source.file.len, SharedFile::new(source.file));
    let root = Json::parse(&container.json)?.object()?;
    scene::check_version(&root)?;
    let buffers =
        Buffer::open_all(&root, &container, &file, source.path.as_deref().map(directory_of))?;
    let data = Data::parse(&root, buffers)?;
    let scene = Scene::parse(root, &data)?;

    let demands = Demands::of(&scene, &data)?;
    let split = Split::new(transform, &scene, &demands, &data)?;
    let conjugation = Conjugation::new(&split);
    let mover = Mover::new(&split, &conjugation, &data);

    let mut report = report(&scene, &data, source.format, options);
    if !options.skip_scene_bounds {
        report.bounds = bounds::of_scene(&scene, transform, &data, watcher)?;
    }
    report.warnings.extend(split.warning.clone());
    if transform != Transform::IDENTITY {
        report.warnings.extend(stale::warnings(&scene, &split, &data)?);
    }

    let block_len = relay::block_len(options);
    let is_short = data.buffers.iter().all(|buffer| buffer.stored_len <= block_len as u64);
    let (threads, mut edits) = (relay::threads(options, is_short), Edits::default());
    let extras = nodes::edit(&scene, &demands, &split, &conjugation, &mut edits)?;
    let versions = uses::resolve(&scene, &extras, &mover, &data, &mut edits)?;
    let placement = Placement::new(&versions, &scene, &mover, &data)?;
    let extremes = extremes::find(&versions, &mover, &data, threads, watcher)?;
    describing::edit(&versions, &placement, &extremes, &scene.root, &data, &mut edits)?;

    let writer = BufferWriter {
        data: &data,
        mover: &mover,
        versions: &versions,
        placement: &placement,
        threads,
        block_len,
    };
    let output_path = output.replaceable_path();
    let is_in_place =
        source.id.is_some() && source.id == output_path.as_deref().and_then(FileId::at);
    let paths = Paths { input: source.path, output: output_path, is_in_place };
    let (companions, replacement) = output.fill(source.id, |sink| {
        files::redirect_images(&scene.root, &paths, &mut edits, &mut report.warnings)?;
        let companions =
            files::store_buffers(&writer, &paths, &mut edits, &mut report.warnings, watcher)?;
        write(&container, &file, edits, &writer, sink.writer(), watcher).map(|()| companions)
    })?;
    watcher.tell(len)?;
    Ok(Staged::new(report, replacement, companions))
}

/// Writes the file that has the JSON.
fn write(
    container: &Container,
    file: &SharedFile,
    mut edits: Edits,
    writer: &BufferWriter,
    output: &mut (dyn Write + Send),
    watcher: &mut Watcher,
) -> Result<()> {
    let chunk_start = match writer.data.buffers.first().map(|buffer| &buffer.storage) {
        Some(Storage::Chunk { start, .. }) => Some(*start),
        _ => None,
    };
    let growth = chunk_start.map_or(0, |_| writer.growth(0));
    container.write_start(&edits.applied_to(&container.json, 0), growth, output)?;
    let Some(chunks) = &container.chunks else { return Ok(()) };
    let mut rest = chunks.rest.clone();
    if chunk_start.is_some() {
        writer.write(0, chunk_start, output, watcher)?;
    } else if let Some(unused) = &chunks.binary {
        rest.start = unused.start;
    }
    let mut block = Vec::new();
    for start in rest.clone().step_by(writer.block_len) {
        file.read(start..rest.end.min(start + writer.block_len as u64), &mut block)?;
        output.write_all(&block).map_err(Error::Write)?;
        watcher.tell(start)?;
    }
    Ok(())
}

/// What the file holds. An accessor that several primitives share counts once.
fn report(scene: &Scene, data: &Data, format: Format, options: &Options) -> Report {
    let count = |semantic: &str| {
        let references =
            scene.primitives().filter_map(|primitive| primitive.attributes.get(semantic));
        let accessors: HashSet<usize> = references.map(|it| it.accessor).collect();
        accessors.into_iter().map(|accessor| data.accessors[accessor].count as u64).sum()
    };
    let (names, mut seen) = (scene.primitives().flat_map(|it| &it.attributes.0), HashSet::new());
    let mut warnings = Vec::new();
    if scene.nodes.is_empty() && scene.meshes.is_empty() {
        warnings.push(WarningKind::Empty.says("there are no nodes and no meshes in it"));
    }
    if options.decimals.is_some() {
        warnings.push(WarningKind::Unused.says("--decimals does nothing to glTF"));
    }
    Report {
        format,
        encoding: if format == Format::Glb { Encoding::LittleEndian } else { Encoding::Text },
        vertices: count("POSITION"),
        normals: count("NORMAL"),
        faces: scene.primitives().map(|primitive| primitive.triangle_count(data) as u64).sum(),
        elements: Vec::new(),
        attributes: names
            .map(|(name, _)| name)
            .filter(|name| seen.insert(*name))
            .cloned()
            .collect(),
        bounds: None,
        grid: None,
        scene: Some(SceneCounts {
            meshes: scene.meshes.len() as u64,
            skins: scene.skins.len() as u64,
            animations: scene.animations.len() as u64,
        }),
        warnings,
    }
}

/// For an error of one of the library's stages.
fn refused(error: crate::Error) -> Error {
    Error::content(error.to_string())
}
