//! Lengthening a linear code by lattice-point enumeration.
