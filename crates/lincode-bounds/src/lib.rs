//! Exact bounds on the weight distributions of linear codes.
