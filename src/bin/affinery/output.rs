//! Writing a file so that a failure leaves what was there.

use std::fs::{self, File, Metadata};
use std::io::{self, Write};
use std::path::{Path, PathBuf};
use std::sync::{Mutex, MutexGuard, Once, PoisonError};

use tempfile::TempPath;

use crate::source::is_standard_stream;

/// The temporary file, where the thread that hears Ctrl-C can remove it.
static UNFINISHED: Mutex<Option<TempPath>> = Mutex::new(None);

fn unfinished() -> MutexGuard<'static, Option<TempPath>> {
    UNFINISHED.lock().unwrap_or_else(PoisonError::into_inner)
}

pub enum Output {
    /// Standard output, a device or a pipe.
    Direct(Box<dyn Write + Send>),
    /// A temporary file, to take the place of `target`.
    Replacing { file: File, target: PathBuf },
}

impl Output {
    pub fn create(path: &Path) -> io::Result<Self> {
        if is_standard_stream(path) {
            return Ok(Self::Direct(Box::new(io::stdout())));
        }
        let existing = match fs::metadata(path) {
            Err(error) if error.kind() == io::ErrorKind::NotFound => None,
            metadata => Some(metadata?),
        };
        let target = end_of_links(path).filter(|_| existing.as_ref().is_none_or(Metadata::is_file));
        let Some(target) = target else {
            return Ok(Self::Direct(Box::new(File::options().append(true).open(path)?)));
        };
        static LISTENING: Once = Once::new();
        LISTENING.call_once(clean_up_on_signals);

        let mut slot = unfinished();
        let mut builder = tempfile::Builder::new();
        // Made as any new file is, and not for its owner alone as temporary files are.
        let temporary = builder
            .prefix(".affinery-")
            .suffix(".tmp")
            .make_in(directory_of(&target), |path| File::create_new(path))?;
        if let Some(existing) = existing {
            inherit(temporary.as_file(), &existing)?;
        }
        let (file, temporary) = temporary.into_parts();
        *slot = Some(temporary);
        Ok(Self::Replacing { file, target })
    }

    pub fn writer(&mut self) -> &mut (dyn Write + Send) {
        match self {
            Self::Direct(writer) => writer,
            Self::Replacing { file, .. } => file,
        }
    }

    /// Puts the file in its place. If that is the place of `source`, the only other copy of the
    /// data, it first waits until the disk has it.
    pub fn finish(mut self, source: Option<&Path>) -> io::Result<()> {
        self.writer().flush()?;
        if let Self::Replacing { file, target } = &self {
            let real = |path: &Path| fs::canonicalize(path).ok();
            if source.and_then(real).is_some_and(|source| Some(source) == real(target)) {
                file.sync_all()?;
            }
            let mut slot = unfinished();
            slot.take().expect("`create` put it there").persist(target)?;
        }
        Ok(())
    }
}

impl Drop for Output {
    fn drop(&mut self) {
        unfinished().take();
    }
}

fn directory_of(path: &Path) -> &Path {
    path.parent().filter(|parent| !parent.as_os_str().is_empty()).unwrap_or(Path::new("."))
}

/// The file that `path` leads to, which need not exist. None for an open descriptor such as
/// `/dev/stdout`, whose file belongs to whoever opened it.
fn end_of_links(path: &Path) -> Option<PathBuf> {
    const MOST_LINKS: usize = 64;
    let mut path = path.to_owned();
    for _ in 0..MOST_LINKS {
        let directory = directory_of(&path);
        if fs::canonicalize(directory)
            .is_ok_and(|real| real.starts_with("/proc") || real.starts_with("/dev/fd"))
        {
            return None;
        }
        match fs::read_link(&path) {
            Ok(next) => path = directory.join(next),
            Err(_) => break,
        }
    }
    Some(path)
}

fn inherit(file: &File, existing: &Metadata) -> io::Result<()> {
    #[cfg(unix)]
    {
        use std::os::unix::fs::{MetadataExt, fchown};
        // Only a privileged user may give a file away; others keep what they may.
        let _ = fchown(file, Some(existing.uid()), Some(existing.gid()))
            .or_else(|_| fchown(file, None, Some(existing.gid())));
    }
    file.set_permissions(existing.permissions())
}

#[cfg(unix)]
fn clean_up_on_signals() {
    use signal_hook::consts::{SIGHUP, SIGINT, SIGTERM, SIGXFSZ};
    use std::io::IsTerminal;

    // Under nohup there is no terminal, and a hang-up must stay ignored.
    let hang_up = io::stderr().is_terminal().then_some(SIGHUP);
    let listened =
        signal_hook::iterator::Signals::new([SIGINT, SIGTERM, SIGXFSZ].into_iter().chain(hang_up));
    let Ok(mut signals) = listened else { return };
    std::thread::spawn(move || {
        // With SIGXFSZ heard, a write past the size limit fails as one to a full disk does.
        if let Some(signal) = signals.forever().find(|&signal| signal != SIGXFSZ) {
            let _held = abandon();
            let _ = signal_hook::low_level::emulate_default_handler(signal);
        }
    });
}

#[cfg(not(unix))]
fn clean_up_on_signals() {
    let _ = ctrlc::set_handler(|| {
        let _held = abandon();
        std::process::exit(130);
    });
}

/// Removes the temporary file. While the guard lives, no other is made or put in place.
fn abandon() -> MutexGuard<'static, Option<TempPath>> {
    let mut slot = unfinished();
    if slot.take().is_some() {
        crate::console::remark("error: interrupted; nothing was written");
    }
    slot
}
