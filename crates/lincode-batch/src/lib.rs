//! Coordinator, workers and audit of classification runs.
