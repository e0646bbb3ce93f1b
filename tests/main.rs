//! End-to-end tests of the `lincode` and `lincode-verify` binaries.

mod audit;
mod counts;
mod reference;
mod runs;
mod support;
mod theory;
mod toolbox;
