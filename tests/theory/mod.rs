//! `bounds` and `system`.
