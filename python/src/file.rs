//! Files: Python's signals during a run, and the library's outcome as Python's values.

use std::io::{self, Read};
use std::ops::ControlFlow;
use std::path::{Path, PathBuf};
use std::sync::atomic::AtomicBool;
use std::sync::atomic::Ordering::Relaxed;
use std::sync::{Mutex, OnceLock, PoisonError};
use std::time::{Duration, Instant};

use affinery::file::{self, Error, Input, Options, Output, Progress, Report};
use pyo3::exceptions::{PyOSError, PyValueError};
use pyo3::prelude::*;
use pyo3::types::{PyBytes, PyDict};

use crate::job::ThreadLimit;
use crate::transform::Core;

/// Looking for signals takes the GIL, which a busy thread can keep for 5 ms.
const BETWEEN_LOOKS: Duration = Duration::from_millis(50);

#[derive(FromPyObject)]
#[pyo3(from_item_all)]
pub struct Choices {
    format: Option<String>,
    columns: Option<Vec<String>>,
    header: Option<bool>,
    points: Vec<[String; 3]>,
    directions: Vec<[String; 3]>,
    normals: Vec<[String; 3]>,
    decimal_comma: bool,
    decimals: Option<u8>,
    double: bool,
    las_scale: Option<[f64; 3]>,
    las_offset: Option<[f64; 3]>,
    threads: ThreadLimit,
}

impl Choices {
    fn into_options(self) -> Result<Options, Error> {
        let mut options = Options::default();
        options.format = self.format.map(|name| name.parse()).transpose()?;
        (options.columns, options.header) = (self.columns, self.header);
        (options.points, options.directions) = (self.points, self.directions);
        (options.normals, options.decimal_comma) = (self.normals, self.decimal_comma);
        (options.decimals, options.double) = (self.decimals, self.double);
        (options.las_scale, options.las_offset) = (self.las_scale, self.las_offset);
        options.most_threads = self.threads;
        Ok(options)
    }
}

/// A complete output, which replaces the old one when it is committed.
#[pyclass(frozen, module = "affinery._native")]
pub struct Staged {
    /// None once it has been committed or discarded.
    staged: Mutex<Option<file::Staged>>,
    destination: PathBuf,
    is_committed: AtomicBool,
    /// The fields of the report.
    #[pyo3(get)]
    outcome: Py<PyDict>,
}

impl Staged {
    fn take(&self) -> Option<file::Staged> {
        self.staged.lock().unwrap_or_else(PoisonError::into_inner).take()
    }
}

#[pymethods]
impl Staged {
    /// Raises for a signal that came before, and for one that came meanwhile; `is_committed` tells which.
    fn commit(&self, py: Python<'_>) -> PyResult<()> {
        py.check_signals()?;
        let staged = self.take().ok_or_else(|| PyValueError::new_err("nothing is staged"))?;
        py.detach(|| staged.commit()).map_err(|error| exception(error, &self.destination))?;
        self.is_committed.store(true, Relaxed);
        py.check_signals()
    }

    fn discard(&self) {
        drop(self.take());
    }

    #[getter]
    fn is_committed(&self) -> bool {
        self.is_committed.load(Relaxed)
    }
}

/// Reads from `pipe` if there is one, which Python has opened at `source`.
///
/// Only the main thread `hears_signals`. Another must not call into Python while it works: if it is a
/// daemon, the interpreter may be gone by then.
#[pyfunction]
#[pyo3(signature = (core, source, pipe, destination, choices, hears_signals, /))]
pub fn stage_file(
    py: Python<'_>,
    core: &Core,
    source: PathBuf,
    pipe: Option<Py<PyAny>>,
    destination: PathBuf,
    choices: Choices,
    hears_signals: bool,
) -> PyResult<Staged> {
    let raised = OnceLock::new();
    let outcome = py.detach(|| {
        let input = match &pipe {
            Some(file) => Input::reader(Pipe { file, raised: &raised }),
            None => Input::path(&source),
        };
        let input =
            if hears_signals { input.on_progress(look_for_signals(&raised)) } else { input };
        file::stage(input, Output::path(&destination), core.0, &choices.into_options()?)
    });
    match (outcome, raised.into_inner()) {
        (_, Some(exception)) => Err(exception),
        (Ok(staged), _) => Ok(Staged {
            outcome: fields(py, staged.report())?.unbind(),
            staged: Mutex::new(Some(staged)),
            destination,
            is_committed: AtomicBool::new(false),
        }),
        (Err(error @ Error::Read(_)), _) => Err(exception(error, &source)),
        (Err(error), _) => Err(exception(error, &destination)),
    }
}

fn look_for_signals(raised: &OnceLock<PyErr>) -> impl FnMut(Progress) -> ControlFlow<()> {
    let mut looked = Instant::now();
    move |_| {
        if looked.elapsed() >= BETWEEN_LOOKS {
            if let Err(exception) = Python::attach(|py| py.check_signals()) {
                raised.get_or_init(|| exception);
                return ControlFlow::Break(());
            }
            looked = Instant::now();
        }
        ControlFlow::Continue(())
    }
}

/// A file that may keep a reader waiting. Python's `read` ends that wait on Ctrl-C, and Rust's does not.
struct Pipe<'a> {
    file: &'a Py<PyAny>,
    raised: &'a OnceLock<PyErr>,
}

impl Read for Pipe<'_> {
    fn read(&mut self, room: &mut [u8]) -> io::Result<usize> {
        let outcome = Python::attach(|py| -> PyResult<_> {
            py.check_signals()?;
            let bytes = self.file.bind(py).call_method1("read", (room.len(),))?;
            Ok(bytes.cast::<PyBytes>()?.as_bytes().read(room))
        });
        outcome.unwrap_or_else(|exception| {
            self.raised.get_or_init(|| exception);
            Err(io::Error::other("Python raised an exception"))
        })
    }
}

/// `path` is the file that could not be read or written, if that is the error.
fn exception(error: Error, path: &Path) -> PyErr {
    let (Error::Read(error) | Error::Write(error)) = error else {
        return PyValueError::new_err(error.to_string());
    };
    // With a number, Python picks the subclass, such as `FileNotFoundError`.
    let message = error.to_string();
    match error.raw_os_error() {
        Some(number) => {
            let message = message.replace(&format!(" (os error {number})"), "");
            // Only Windows reads the fourth argument, and then takes it over the first.
            PyOSError::new_err((number, message, path.as_os_str().to_owned(), number))
        }
        // PyO3 picks the class by the kind, which makes a `MemoryError` of `OutOfMemory`.
        None => {
            let message = file::escape_controls(&format!("{}: {message}", path.display()));
            io::Error::new(error.kind(), message).into()
        }
    }
}

fn fields<'py>(py: Python<'py>, report: &Report) -> PyResult<Bound<'py, PyDict>> {
    let warnings = report.warnings.iter().map(|it| (format!("{:?}", it.kind), it.to_string()));
    let fields = PyDict::new(py);
    fields.set_item("format", report.format.to_string().to_lowercase())?;
    fields.set_item("vertices", report.vertices)?;
    fields.set_item("normals", report.normals)?;
    fields.set_item("faces", report.faces)?;
    fields.set_item("attributes", &report.attributes)?;
    fields.set_item("bounds", report.bounds.map(|bounds| (bounds.min, bounds.max)))?;
    fields.set_item("grid", report.grid.map(|grid| (grid.scale, grid.offset)))?;
    fields.set_item("scene", report.scene.map(|it| (it.meshes, it.skins, it.animations)))?;
    fields.set_item("warnings", warnings.collect::<Vec<_>>())?;
    Ok(fields)
}
