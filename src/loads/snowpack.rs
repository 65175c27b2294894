//! The water in a snowpack from its daily depth, by layers that settle: HS2SWE of Magnusson et al. (2025).
//!
//! Depths are in cm, densities in kg/m³ and water in mm. The snow is taken to be at 0 °C.

const NEW_DENSITY: f64 = 113.7;
const MAX_DENSITY: f64 = 571.6;
/// In Pa·s, and its growth with density.
const VISCOSITY: f64 = 6.051e7;
const STIFFENING: f64 = 0.018;
/// The rate at which new snow settles by itself, per second, and its decay with density.
const METAMORPHISM: f64 = 2.8e-6;
const AGEING: f64 = 0.046;
const GRAVITY: f64 = 9.81;
const DAY: f64 = 86_400.0;
/// A depth that passes the settled pack by no more than this is put down to slower settling, not to new snow.
const DEPTH_TOLERANCE: f64 = 2.0;
/// Settling is made faster or slower by 1.1, 1.2 and so on, in so many steps.
const ADJUSTMENTS: u32 = 41;

#[derive(Clone, Copy)]
struct Layer {
    thickness: f64,
    density: f64,
    /// Today's settling.
    strain: f64,
}

impl Layer {
    fn water(self) -> f64 {
        self.thickness * self.density / 100.0
    }

    fn settled(self, pace: f64) -> Self {
        let density = (self.density * (1.0 + pace * self.strain)).min(MAX_DENSITY);
        Self { thickness: self.thickness * self.density / density, density, ..self }
    }
}

/// `pack` runs from the ground up.
fn advance(pack: &mut Vec<Layer>, depth: f64) {
    let mut above = 0.0;
    for layer in pack.iter_mut().rev() {
        let pressed = GRAVITY * above / (VISCOSITY * (STIFFENING * layer.density).exp());
        layer.strain =
            DAY * (pressed + METAMORPHISM * (-AGEING * (layer.density - NEW_DENSITY).max(0.0)).exp());
        above += layer.water();
    }
    let height = |pace: f64| pack.iter().map(|layer| layer.settled(pace).thickness).sum::<f64>();
    let (usual, paces) = (height(1.0), (1..=ADJUSTMENTS).map(|step| 1.0 + 0.1 * f64::from(step)));
    let fastest = 1.0 + 0.1 * f64::from(ADJUSTMENTS);
    let snowed = pack.is_empty() || depth > usual + DEPTH_TOLERANCE;
    let pace = if snowed || depth == usual {
        1.0
    } else if depth > usual {
        paces.map(f64::recip).find(|&pace| height(pace) >= depth).unwrap_or(1.0 / fastest)
    } else {
        paces.clone().find(|&pace| height(pace) <= depth).unwrap_or(fastest)
    };
    let mut room = if depth < usual { depth } else { f64::INFINITY };
    pack.retain_mut(|layer| {
        *layer = layer.settled(pace);
        layer.thickness = layer.thickness.min(room);
        room -= layer.thickness;
        layer.thickness > 0.0
    });
    pack.extend(snowed.then_some(Layer { thickness: depth - usual, density: NEW_DENSITY, strain: 0.0 }));
}

/// The water equivalent in mm on each day, from the depth in cm. A day without a positive depth empties the pack.
pub fn water_from_depth(depths: impl IntoIterator<Item = f64>) -> Vec<f64> {
    let mut pack = Vec::new();
    let water = |depth: f64| {
        if depth > 0.0 {
            advance(&mut pack, depth);
        } else {
            pack.clear();
        }
        pack.iter().fold(0.0, |sum, layer| sum + layer.water())
    };
    depths.into_iter().map(water).collect()
}

#[cfg(test)]
mod tests {
    #[test]
    fn a_week_of_snowfall_settling_and_melt() {
        let found = super::water_from_depth([0.0, 20.0, 18.0, 35.0, 33.0, 30.0, 15.0, 0.0]);
        let independent = [0.0, 22.740, 22.740, 44.502, 47.878, 47.878, 29.449, 0.0];
        assert!(found.iter().zip(independent).all(|(a, b)| (a - b).abs() < 6e-4), "{found:?}");
    }
}
