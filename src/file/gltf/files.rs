//! The other files of a glTF: its buffers, which are written anew, and its images, which stay where they are.

use std::path::{Path, PathBuf};

use base64::prelude::BASE64_STANDARD;
use base64::write::EncoderStringWriter;

use super::buffers::Storage;
use super::edits::{Edits, set};
use super::json::Object;
use super::writing::BufferWriter;
use super::{Result, uri};
use crate::file::fault::quoted;
use crate::file::input::Watcher;
use crate::file::output::{Replacement, directory_of, end_of_links};
use crate::file::{Error, Warning, WarningKind, memory};

/// Where a glTF comes from, and where it goes.
pub struct Paths {
    /// None for a stream.
    pub input: Option<PathBuf>,
    /// None for a stream or a device.
    pub output: Option<PathBuf>,
    /// The output replaces the input.
    pub is_in_place: bool,
}

impl Paths {
    /// The way from the output's folder to the input's, if both are known and they differ.
    fn way_back(&self) -> Result<Option<PathBuf>> {
        let (Some(input), Some(output)) = (&self.input, &self.output) else { return Ok(None) };
        let from = directory_of(output).canonicalize().map_err(Error::Write)?;
        let to = directory_of(input).canonicalize().map_err(Error::Read)?;
        Ok((from != to).then(|| uri::way_between(&from, &to).unwrap_or(to)))
    }
}

/// Makes the URIs of images lead from the output's folder to where the images are.
pub fn redirect_images(
    root: &Object,
    paths: &Paths,
    edits: &mut Edits,
    warnings: &mut Vec<Warning>,
) -> Result<()> {
    let Some(way) = paths.way_back()? else { return Ok(()) };
    let uris_of = |array| -> Result<_> {
        let uris = root.each(array, |item| Ok(item.get("uri")))?;
        Ok(Vec::from_iter(uris.into_iter().flatten()))
    };
    let (images, buffers) = (uris_of("images")?, uris_of("buffers")?);
    if root.json.text.matches("\"uri\"").count() > images.len() + buffers.len() {
        let message = "extensions or extras: a relative URI in there stays as it is, and the output is in another folder; copy its file there";
        warnings.push(WarningKind::Stale.says(message));
    }
    for json in images {
        let old = json.string()?;
        if !uri::is_relative(&old) {
            continue;
        }
        if way.is_absolute() {
            let message = "the images are on another drive than the output, which will not find them; copy them beside it";
            warnings.push(WarningKind::Stale.says(message));
            break;
        }
        edits.replace(json, format!("\"{}/{}", uri::of_path(&way), &json.text[1..]));
    }
    Ok(())
}

/// Stores each buffer that is not a GLB's chunk, and edits the JSON of all. Returns the new files.
///
/// An external buffer is never written over. So until the new JSON takes its name, the old JSON still has its own data.
pub fn store_buffers(
    writer: &BufferWriter,
    paths: &Paths,
    edits: &mut Edits,
    warnings: &mut Vec<Warning>,
    watcher: &mut Watcher,
) -> Result<Vec<Replacement>> {
    let is_elsewhere = paths.way_back()?.is_some();
    let (mut files, mut taken) = (Vec::new(), Vec::from_iter(paths.output.clone()));
    for (index, buffer) in writer.data.buffers.iter().enumerate() {
        let new_len = writer.placement.stored_lens[index];
        let mut changes =
            Vec::from_iter((writer.growth(index) > 0).then(|| set("byteLength", new_len)));
        match &buffer.storage {
            Storage::Embedded { prefix, .. } if writer.changes(index) => {
                let room = usize::try_from(new_len.saturating_mul(6)).unwrap_or(usize::MAX);
                memory::afford(room, "an embedded buffer").map_err(Error::Read)?;
                let mut text =
                    EncoderStringWriter::from_consumer(format!("{prefix},"), &BASE64_STANDARD);
                writer.write(index, None, &mut text, watcher)?;
                changes.push(("uri", Some(text.into_inner() + "\"")));
            }
            Storage::External { path: old, .. } if writer.changes(index) || is_elsewhere => {
                let output = paths.output.as_deref().ok_or_else(|| {
                    buffer.json.fault("it is a file of its own, which cannot go to a stream; give a path as the output")
                })?;
                check_is_no_link_elsewhere(output)?;
                let path =
                    fresh_path(output, if writer.changes(index) { output } else { old }, &taken);
                let mut file = Replacement::of_nothing(&path, paths.is_in_place.then_some(old))?;
                writer.write(index, None, file.file(), watcher)?;
                if paths.is_in_place {
                    file.file().sync_all().map_err(Error::Write)?;
                    warnings.push(left_behind(old, &path));
                }
                let name = Path::new(path.file_name().unwrap_or_default());
                changes.push(set("uri", format!("\"{}\"", uri::of_path(name))));
                files.push(file);
                taken.push(path);
            }
            _ => {}
        }
        edits.change(&buffer.json.object()?, &changes);
    }
    Ok(files)
}

/// The JSON is written through a link, and no one folder would serve both the link and the file that it leads to.
fn check_is_no_link_elsewhere(output: &Path) -> Result<()> {
    let real_folder = |path: &Path| directory_of(path).canonicalize().map_err(Error::Write);
    if real_folder(output)? == real_folder(end_of_links(output).as_deref().unwrap_or(output))? {
        return Ok(());
    }
    Err(Error::options(
        "the output is a link into another folder, where its new buffer would not be found; give the path of the file itself",
    ))
}

/// A path beside `output` at which there is nothing: `NAME.bin` with the name of `namesake`, or else `NAME-1.bin` and so on.
fn fresh_path(output: &Path, namesake: &Path, taken: &[PathBuf]) -> PathBuf {
    let stem = namesake.file_stem().unwrap_or_default().to_string_lossy();
    let (mut path, mut number) = (output.with_file_name(format!("{stem}.bin")), 0);
    while path.symlink_metadata().is_ok() || taken.contains(&path) {
        number += 1;
        path.set_file_name(format!("{stem}-{number}.bin"));
    }
    path
}

fn left_behind(old: &Path, new: &Path) -> Warning {
    let [old, new] =
        [old, new].map(|path| quoted(path.file_name().unwrap_or_default().as_encoded_bytes()));
    WarningKind::Stale.says(format!(
        "the new buffer is {new}; the old one, {old}, is left as it was, and can be removed unless another file uses it"
    ))
}
