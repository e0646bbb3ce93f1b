//! Why a field, code or problem is refused.

/// Why a field, code or problem is refused.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// The input makes no sense; the text names the cause.
    #[error("{0}")]
    Invalid(String),
    /// The input is past a stated limit; the text names the limit.
    #[error("{0}")]
    TooLarge(String),
    /// A [`Watch`](crate::Watch) stopped the computation; the text says what is known.
    #[error("{0}")]
    Interrupted(String),
}

pub type Result<T> = std::result::Result<T, Error>;

macro_rules! invalid {
    ($($text:tt)*) => { $crate::Error::Invalid(format!($($text)*)) };
}
pub(crate) use invalid;
