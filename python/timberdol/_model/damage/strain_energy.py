"""The strain-energy criterion."""

from timberdol._basics.choices import StressUnit, TimeUnit
from timberdol._basics.record import record
from timberdol._model.quantities import Quantity

from .model import DamageModel


@record
class StrainEnergy(DamageModel):
    """A creep model of four elements, which fails at a critical strain energy density.

    A spring, a Kelvin element and a dashpot lie in series. Without a `stress_unit`, give each constant
    divided by the member's strength.

    Parameters
    ----------
    elastic_modulus : float or distribution
        The modulus of the spring, in `stress_unit`.
    kelvin_modulus : float or distribution
        The modulus of the Kelvin element, in `stress_unit`.
    kelvin_viscosity : float or distribution
        The viscosity of the Kelvin element, in `stress_unit` times `time_unit`.
    flow_viscosity : float or distribution
        The viscosity of the dashpot, in `stress_unit` times `time_unit`.
    critical_energy : float or distribution
        The strain energy density at failure, in `stress_unit`.
    time_unit : {"s", "min", "h", "d", "w", "mo", "y"}
        The unit of time to which the constants refer.
    stress_unit : {"Pa", "kPa", "MPa", "N/mm2", "GPa", "psi", "ksi"}, optional
        The unit of stress of the constants.
    correlation : sequence of (str, str, float), optional
        Correlations between the normal scores of random constants, such as ``[("a", "b", 0.9)]``.

    Notes
    -----
    The strain energy density is ∫σ dε, where σ is the stress and ε the strain. The damage is the work of
    creep over the critical energy. The member fails when the energy of the spring makes up the rest, so it
    fails with a damage below 1.

    References
    ----------
    Fridley, Tang and Soltis, as Rosowsky and Fridley (1992) describe their model.

    Examples
    --------
    These constants are made up.

    >>> model = td.damage.StrainEnergy(
    ...     elastic_modulus=250, kelvin_modulus=1000, kelvin_viscosity=1e4, flow_viscosity=1e6,
    ...     critical_energy=0.002, time_unit="d",
    ... )
    >>> round(model.time_to_failure(0.7, time_unit="y"), 1)
    3.0
    """

    elastic_modulus: Quantity
    kelvin_modulus: Quantity
    kelvin_viscosity: Quantity
    flow_viscosity: Quantity
    critical_energy: Quantity
    time_unit: TimeUnit
    stress_unit: StressUnit | None = None
    _kind = "strain_energy"
