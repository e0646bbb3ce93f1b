//! Why a file is refused.

/// Why a file is refused, and where.
#[derive(Debug, thiserror::Error)]
#[error("{file}{}: {cause}", line.map(|line| format!(":{line}")).unwrap_or_default())]
pub struct ReadError {
    pub file: String,
    pub line: Option<usize>,
    pub cause: String,
}

impl ReadError {
    /// Fills in the name of the file, which the parts of the reader do not know.
    pub(crate) fn in_file(self, file: &str) -> Self {
        ReadError { file: file.into(), ..self }
    }
}

pub(crate) type Result<T, E = ReadError> = std::result::Result<T, E>;

/// The error for a line, with a formatted cause.
macro_rules! fault {
    ($line:expr, $($text:tt)*) => {
        $crate::ReadError { file: String::new(), line: Some($line), cause: format!($($text)*) }
    };
}

/// Refuses the file at a line, with a cause.
macro_rules! bail {
    ($($fault:tt)*) => { return Err(fault!($($fault)*)) };
}

/// Refuses the file at a line, with a cause, unless a condition holds.
macro_rules! ensure {
    ($condition:expr, $($fault:tt)*) => {
        if !$condition {
            bail!($($fault)*);
        }
    };
}

/// The start of `text`, quoted so that it is safe to show on a terminal.
pub(crate) fn quote(text: &str) -> String {
    let shown = text.chars().take(40).map(|c| if c.is_control() { ' ' } else { c });
    format!("'{}{}'", shown.collect::<String>(), if text.chars().nth(40).is_some() { "..." } else { "" })
}
