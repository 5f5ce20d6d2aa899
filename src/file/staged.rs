//! A run whose output is complete, but has not yet replaced the old one.

use super::output::Replacement;
use super::{Error, Report};

/// What [`stage`](super::stage) returns. Dropping it leaves an [`Output::path`](super::Output::path) as
/// it was.
#[derive(Debug)]
#[must_use = "the output is replaced only by `commit`"]
pub struct Staged {
    pub(super) report: Report,
    /// None for a stream, which has been written already.
    pub(super) replacement: Option<Replacement>,
}

impl Staged {
    /// What the output will hold, and the warnings.
    #[must_use]
    pub fn report(&self) -> &Report {
        &self.report
    }

    /// Gives the new file the output's name, in one step.
    ///
    /// # Errors
    ///
    /// [`Error::Write`], or [`Error::Stopped`] after [`abandon_outputs`](super::abandon_outputs). The
    /// output is then as it was.
    pub fn commit(self) -> Result<Report, Error> {
        self.replacement.map_or(Ok(()), Replacement::commit).map(|()| self.report)
    }
}
