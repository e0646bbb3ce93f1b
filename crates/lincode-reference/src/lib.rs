//! Independent second opinions on classifications of linear codes.
