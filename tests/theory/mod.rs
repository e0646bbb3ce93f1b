//! `bounds` and `system`, and the paper's worked examples. The tests of `system` need glpk's `glpsol`.

mod bounds;
mod soundness;
mod system;
