//! The URIs of buffers and images.

use std::path::{Component, Path, PathBuf};

use percent_encoding::{AsciiSet, NON_ALPHANUMERIC, percent_decode_str, percent_encode};

/// All but the characters that RFC 3986 calls unreserved.
const ESCAPED: &AsciiSet = &NON_ALPHANUMERIC.remove(b'-').remove(b'.').remove(b'_').remove(b'~');

pub fn is_data(uri: &str) -> bool {
    uri.get(..5).is_some_and(|scheme| scheme.eq_ignore_ascii_case("data:"))
}

/// Whether it is found from the folder of the file that names it. A drive letter counts as a scheme.
pub fn is_relative(uri: &str) -> bool {
    let first = uri.split(['/', '\\']).next().unwrap_or_default();
    !first.is_empty() && !first.contains(':')
}

/// The path of a buffer within the folder of its glTF, or why it is refused.
pub fn path_within_folder(uri: &str) -> Result<PathBuf, &'static str> {
    let decoded = percent_decode_str(uri).decode_utf8().map_err(|_| "is not UTF-8 once decoded")?;
    if !is_relative(uri) || decoded.starts_with(['/', '\\']) {
        return Err("is empty, absolute or has a scheme");
    }
    let mut path = PathBuf::new();
    for component in Path::new(&decoded.replace('\\', "/")).components() {
        match component {
            Component::Normal(name) => path.push(name),
            Component::CurDir => {}
            Component::ParentDir if path.pop() => {}
            _ => return Err("leaves the file's folder"),
        }
    }
    Ok(path)
}

/// The URI of a relative path.
pub fn of_path(path: &Path) -> String {
    let names =
        path.iter().map(|name| percent_encode(name.as_encoded_bytes(), ESCAPED).to_string());
    names.collect::<Vec<_>>().join("/")
}

/// The way from one folder to another, both canonical. None between two drives.
pub fn way_between(from: &Path, to: &Path) -> Option<PathBuf> {
    let shared = from.components().zip(to.components()).take_while(|(a, b)| a == b).count();
    let up = from.components().skip(shared).map(|_| Component::ParentDir);
    (shared > 0).then(|| up.chain(to.components().skip(shared)).collect())
}
