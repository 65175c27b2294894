//! How closely a rate is integrated where it has no closed form.

/// The limits of each method, which together keep about the same number of digits.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Precision {
    /// The relative error of a step.
    pub tolerance: f64,
    /// The same for a rate that may have a kink, at which a step misjudges its error.
    pub tolerance_at_kinks: f64,
    /// A step that changes the rate by less than these shares is one of Heun, or of Runge and Kutta.
    pub heun_change: f64,
    pub runge_kutta_change: f64,
    /// How far a panel's polynomial may miss the rate at its ends, times its width, over the whole gain. The error of
    /// the integral is about the square of this.
    pub miss: f64,
    /// The first panel spans this fall in the logarithm of the rate, or the second if the rate feeds back.
    pub first_falls: [f64; 2],
}

impl Precision {
    /// Nine digits.
    pub const FINE: Self = Self {
        tolerance: 1e-9,
        tolerance_at_kinks: 1e-9,
        heun_change: 2e-5,
        runge_kutta_change: 0.01,
        miss: 2e-5,
        first_falls: [4.5, 3.0],
    };
    /// Four digits of damage or more. The strength that it breaks has one more.
    pub const COARSE: Self = Self {
        tolerance: 2e-5,
        tolerance_at_kinks: 1e-6,
        heun_change: 4e-3,
        runge_kutta_change: 0.2,
        miss: 3e-3,
        first_falls: [9.0, 7.0],
    };
}
