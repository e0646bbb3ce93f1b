//! The files of a classification run.
