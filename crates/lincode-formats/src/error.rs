//! Why a file is refused.

/// Why a file is refused, and where.
#[derive(Debug, thiserror::Error)]
#[error("{file}{}: {cause}", line.map(|line| format!(":{line}")).unwrap_or_default())]
pub struct ReadError {
    pub file: String,
    pub line: Option<usize>,
    pub cause: String,
}

/// A [`ReadError`] that has yet to learn the name of its file.
#[derive(Debug)]
pub(crate) struct Fault {
    pub line: usize,
    pub cause: String,
}

impl Fault {
    pub fn in_file(self, file: &str) -> ReadError {
        ReadError { file: file.into(), line: Some(self.line), cause: self.cause }
    }
}

pub(crate) type Result<T> = std::result::Result<T, Fault>;

macro_rules! fault {
    ($line:expr, $($text:tt)*) => { $crate::error::Fault { line: $line, cause: format!($($text)*) } };
}

/// Refuses the file at a line, with a cause, unless a condition holds.
macro_rules! ensure {
    ($condition:expr, $($fault:tt)*) => {
        if !$condition {
            return Err($crate::error::fault!($($fault)*));
        }
    };
}
pub(crate) use {ensure, fault};

/// The start of `text`, quoted so that it is safe to show on a terminal.
pub(crate) fn quote(text: &str) -> String {
    let shown = text.chars().take(40).map(|c| if c.is_control() { ' ' } else { c });
    format!("'{}{}'", shown.collect::<String>(), if text.chars().nth(40).is_some() { "..." } else { "" })
}
