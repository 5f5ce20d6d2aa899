//! A run whose output is complete, but has not yet replaced the old one.

use super::output::Replacement;
use super::{Error, Report};

/// What [`stage`](super::stage) returns. Dropping it leaves an [`Output::path`](super::Output::path) as
/// it was.
#[derive(Debug)]
#[must_use = "the output is replaced only by `commit`"]
pub struct Staged {
    report: Report,
    /// None for a stream, which has been written already.
    replacement: Option<Replacement>,
    /// New files that the output refers to, such as the buffers of a glTF.
    companions: Vec<Replacement>,
}

impl Staged {
    pub(super) fn new(
        mut report: Report,
        mut replacement: Option<Replacement>,
        mut companions: Vec<Replacement>,
    ) -> Self {
        for file in replacement.iter_mut().chain(&mut companions) {
            report.warnings.append(&mut file.warnings);
        }
        Self { report, replacement, companions }
    }

    /// What the output will hold, and the warnings.
    #[must_use]
    pub fn report(&self) -> &Report {
        &self.report
    }

    /// Gives the new file the output's name, in one step. The new buffers of a glTF get their names first.
    ///
    /// # Errors
    ///
    /// [`Error::Write`], or [`Error::Stopped`] after [`abandon_outputs`](super::abandon_outputs). The
    /// output is then as it was.
    pub fn commit(self) -> Result<Report, Error> {
        let mut created = Vec::new();
        let outcome = self.companions.into_iter().try_for_each(|companion| {
            let path = companion.target().to_owned();
            companion.commit().map(|()| created.push(path))
        });
        let outcome = outcome.and_then(|()| self.replacement.map_or(Ok(()), Replacement::commit));
        if outcome.is_err() {
            // The first error is the one to report, and a file that stays behind harms nothing.
            created.into_iter().for_each(|path| drop(std::fs::remove_file(path)));
        }
        outcome.map(|()| self.report)
    }
}
