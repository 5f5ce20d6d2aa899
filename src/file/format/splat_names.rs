//! Which fields of a file or of a table hold Gaussian splats.

use super::Request;
use crate::file::text::{is_one_of, starts_with};
use crate::file::{Warning, WarningKind};

/// The places of the fields that move: the rotation, the scales, and the harmonics unless they stay as they are.
pub type SplatPlaces = [Vec<usize>; 3];

pub fn are_splats(names: &[impl AsRef<str>]) -> bool {
    ["rot_0", "scale_0"].iter().all(|wanted| places_of(names, wanted).next().is_some())
}

/// Whether they are splats, or have a shape and a colour as splats do.
pub fn look_like_splats(names: &[impl AsRef<str>]) -> bool {
    let has = |stem: &str| names.iter().any(|name| name.as_ref().to_lowercase().contains(stem));
    are_splats(names)
        || has("f_dc_") && (has("scale_") || has("f_rest_") || has("rot_0"))
        || has("f_rest_0") && has("scale_0")
        || has("opacity") && (has("scale_") || has("scaling_")) && (has("rot") || has("quat"))
}

/// None if they are no splats, or if only their centres move. An error ends the sentence "These are splats, ...".
pub fn find(names: &[impl AsRef<str>], request: &Request) -> Result<Option<SplatPlaces>, String> {
    if !(request.reshapes && are_splats(names)) {
        return Ok(None);
    } else if request.projects {
        return Err("which a projection would bend".into());
    }
    let numbered = |stem: &str, counts: &[usize], spelled: &str| {
        let count = names.iter().filter(|name| starts_with(name.as_ref().as_bytes(), stem)).count();
        if !counts.contains(&count) {
            return Err(format!(
                "which can only be translated: they have {count} of `{stem}*`, and not {spelled}"
            ));
        }
        let place = |index| match Vec::from_iter(places_of(names, &format!("{stem}{index}")))[..] {
            [place] => Ok(place),
            _ => Err(format!("which can only be translated: they must have `{stem}{index}` once")),
        };
        (0..count).map(place).collect()
    };
    Ok(Some([
        numbered("rot_", &[4], "4")?,
        numbered("scale_", &[2, 3], "2 or 3")?,
        if request.turns {
            numbered("f_rest_", &[0, 9, 24, 45], "0, 9, 24 or 45")?
        } else {
            Vec::new()
        },
    ]))
}

/// For fields that are not taken for splats, though they look like them.
pub fn lookalike(names: &[impl AsRef<str>], request: &Request) -> Option<Warning> {
    (request.reshapes && look_like_splats(names) && !are_splats(names)).then(|| {
        WarningKind::Unmoved.says(
            "these look like Gaussian splats, but without both `rot_0` and `scale_0` only their centres move",
        )
    })
}

fn places_of(names: &[impl AsRef<str>], wanted: &str) -> impl Iterator<Item = usize> {
    (0..names.len()).filter(move |&place| is_one_of(names[place].as_ref().as_bytes(), &[wanted]))
}
