//! Canonical forms and automorphism groups of linear codes.
//!
//! [`tree`] is the search by individualisation and refinement, for any representation. For codes it
//! runs on coloured points: `twins` merges repeated columns, `points` passes to the dual where that
//! is smaller, and `geometry` refines with `incidence` (rare words), `supports` (all words) and `frame` (coordinates).
//! Where the words are too many to list, `light_words` and `cross_ratios` refine instead.
//! Binary codes of at most 32 points take the faster way of [`short`], and a caller that knows colours of
//! [`pairs`] of points need list no word, and has its automorphisms checked by `matching`.
//! Short codes over small fields can be labelled by their [`light`] words alone.
//!
//! An internal crate: the `lincode` crate re-exports the part that is stable.

mod columns;
mod cross_ratios;
mod frame;
mod geometry;
mod incidence;
mod isometry;
mod labeller;
pub mod light;
mod light_words;
mod matching;
mod pair_colours;
pub mod pairs;
mod points;
mod scaled;
pub mod short;
mod supports;
pub mod tree;
mod twins;

pub use columns::Columns;
pub use isometry::{Canonical, Group, Isometry};
pub use labeller::Labeller;
pub use pairs::{PairColours, PairLabeller};
pub use points::PointLabeller;
