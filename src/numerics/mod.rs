//! Numerical tools that know nothing of timber.
//!
//! This is the lowest layer: roots, quadrature, one ODE solver, special functions, random streams and vector code.

pub mod collocation;
pub mod elementary;
pub mod forms;
pub mod linear;
pub mod ode;
pub mod piecewise;
pub mod precision;
pub mod quadrature;
pub mod random;
pub mod roots;
pub mod special;
pub mod vector;
