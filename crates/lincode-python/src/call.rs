//! Calling the library: without the interpreter's lock, open to Ctrl-C, and with every failure an exception.

use std::any::Any;
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::mpsc::{self, RecvTimeoutError};
use std::thread;
use std::time::Duration;

use lincode::ErrorKind;
use pyo3::prelude::*;

use crate::warnings;

/// The time between two looks at the signals.
pub const TICK: Duration = Duration::from_millis(100);
/// How long stopped work may take to end before Python goes on without it.
const GRACE: Duration = Duration::from_millis(400);
/// As much as the programs' main thread has.
const STACK: usize = 8 << 20;

/// An exception of the class `name` in `lincode._errors`.
fn exception(name: &str, message: String) -> PyErr {
    Python::attach(|py| {
        let made = py.import("lincode._errors").and_then(|errors| errors.call_method1(name, (message,)));
        made.map_or_else(|error| error, PyErr::from_value)
    })
}

pub fn invalid(message: String) -> PyErr {
    exception("InvalidError", message)
}

pub fn raise(error: lincode::Error) -> PyErr {
    let name = match error.kind() {
        ErrorKind::Invalid => "InvalidError",
        ErrorKind::TooLarge => "TooLargeError",
        ErrorKind::Incomplete | ErrorKind::Interrupted => "IncompleteError",
        ErrorKind::Damaged => "DamagedError",
        ErrorKind::Io => "FileError",
        ErrorKind::Refuted => "CertificateError",
        _ => "Error",
    };
    exception(name, error.to_string())
}

fn panicked(cause: Box<dyn Any + Send>) -> PyErr {
    let text = cause.downcast_ref::<String>().map(String::as_str).or(cause.downcast_ref::<&str>().copied());
    exception("Error", format!("a fault in lincode: {}", text.unwrap_or("no cause was given")))
}

/// The value that `name` has among the `choices` for an argument.
pub fn choose<T: Copy>(argument: &str, name: &str, choices: &[(&str, T)]) -> PyResult<T> {
    choices.iter().find(|choice| choice.0 == name).map(|choice| choice.1).ok_or_else(|| {
        let names = Vec::from_iter(choices.iter().map(|choice| choice.0)).join(", ");
        invalid(format!("{argument} must be one of {names}, not {name:?}"))
    })
}

/// Does `work`, which takes a moment at most, on this thread.
pub fn brief<T: Send>(py: Python, work: impl FnOnce() -> lincode::Result<T> + Send) -> PyResult<T> {
    py.detach(|| catch_unwind(AssertUnwindSafe(work))).map_err(panicked)?.map_err(raise)
}

/// Does `work` on another thread, as only this one can run Python's signal handlers. If one of those raises, or
/// `tick` does, it calls `stop` and passes the exception on.
pub fn attend<T: Send + 'static>(
    py: Python,
    work: impl FnOnce() -> lincode::Result<T> + Send + 'static,
    tick: impl Fn() -> PyResult<()>,
    stop: impl FnOnce(),
) -> PyResult<T> {
    let (sender, mut receiver) = mpsc::channel();
    let job = move || drop(sender.send(catch_unwind(AssertUnwindSafe(work))));
    thread::Builder::new().stack_size(STACK).spawn(job)?;
    let mut wait = |time| {
        let receiver = &mut receiver;
        py.detach(move || receiver.recv_timeout(time))
    };
    loop {
        match wait(TICK) {
            Ok(result) => {
                warnings::issue(py)?;
                return result.map_err(panicked)?.map_err(raise);
            }
            Err(RecvTimeoutError::Disconnected) => return Err(panicked(Box::new("a thread was lost"))),
            Err(RecvTimeoutError::Timeout) => {}
        }
        if let Err(error) = py.check_signals().and_then(|()| warnings::issue(py)).and_then(|()| tick()) {
            stop();
            drop(wait(GRACE));
            return Err(error);
        }
    }
}

/// [`attend`] for work that cannot be stopped, and soon ends by itself.
pub fn finite<T: Send + 'static>(
    py: Python,
    work: impl FnOnce() -> lincode::Result<T> + Send + 'static,
) -> PyResult<T> {
    attend(py, work, || Ok(()), || ())
}
