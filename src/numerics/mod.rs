//! Numerical tools that know nothing of timber.

pub mod linear;
pub mod ode;
pub mod quadrature;
pub mod random;
pub mod roots;
pub mod special;
pub mod vector;
