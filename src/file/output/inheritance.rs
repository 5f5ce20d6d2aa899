//! Giving a new file the owner, the permissions and the attributes of the one that it replaces.

use std::fs::{File, Metadata};
use std::io;
use std::path::Path;

use crate::file::{Warning, WarningKind};

/// Returns a warning for each thing that the system does not let it pass on.
pub fn inherit(file: &File, old: &Path, metadata: &Metadata) -> io::Result<Vec<Warning>> {
    let lost = pass_on(file, old, metadata)?;
    // Last, as a new owner clears some bits, and attributes need the right to write.
    file.set_permissions(metadata.permissions())?;
    let warning =
        |what| WarningKind::MetadataLost.says(format!("the output could not keep {what}"));
    Ok(lost.into_iter().map(warning).collect())
}

#[cfg(not(unix))]
fn pass_on(_: &File, _: &Path, _: &Metadata) -> io::Result<Vec<String>> {
    Ok(Vec::new())
}

#[cfg(unix)]
fn pass_on(file: &File, old: &Path, metadata: &Metadata) -> io::Result<Vec<String>> {
    use std::os::unix::fs::{MetadataExt, fchown};

    use xattr::FileExt;

    /// Linux keeps an ACL as this attribute.
    const ACL: &str = "system.posix_acl_access";
    /// These vouch for the old content.
    const STALE: [&str; 3] = ["security.capability", "security.evm", "security.ima"];

    // Only a privileged user may give a file away.
    let owner = fchown(file, Some(metadata.uid()), None).is_err().then_some("its owner");
    let group = fchown(file, None, Some(metadata.gid())).is_err().then_some("its group");
    let mut lost: Vec<String> = owner.into_iter().chain(group).map(String::from).collect();

    // A new file takes its directory's ACL, which the old one may not have had.
    let _ = file.remove_xattr(ACL);
    let names = xattr::list(old).into_iter().flatten();
    for name in names.filter(|name| !STALE.iter().any(|stale| name == stale)) {
        let copied = xattr::get(old, &name).and_then(|value| match value {
            Some(value) if file.get_xattr(&name).ok().flatten().as_ref() != Some(&value) => {
                file.set_xattr(&name, &value)
            }
            _ => Ok(()),
        });
        match copied {
            // Without its ACL, the permission bits could let others in.
            Err(error) if name == ACL => {
                return Err(io::Error::new(
                    error.kind(),
                    format!("its ACL cannot be kept: {error}"),
                ));
            }
            Err(error) => lost.push(format!("its attribute {name:?}: {error}")),
            Ok(()) => {}
        }
    }
    Ok(lost)
}
