"""The strain-energy criterion."""

from timberdol._basics.choices import StressUnit, TimeUnit
from timberdol._basics.record import record
from timberdol._model.quantities import Quantity

from .model import DamageModel


@record
class StrainEnergy(DamageModel):
    """A four-element creep model that fails at a critical strain energy density, ∫σ dε.

    After Fridley, Tang and Soltis, as Rosowsky and Fridley (1992) describe it. The moduli and `critical_energy`
    are in `stress_unit`, and the viscosities in that times `time_unit`. Without a `stress_unit` they are all
    over the member's strength. Damage is the work of creep over the critical energy: the member fails when the
    spring's energy makes up the rest.
    """

    elastic_modulus: Quantity
    kelvin_modulus: Quantity
    kelvin_viscosity: Quantity
    flow_viscosity: Quantity
    critical_energy: Quantity
    time_unit: TimeUnit
    stress_unit: StressUnit | None = None
    _kind = "strain_energy"
