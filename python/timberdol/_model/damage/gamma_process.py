"""The gamma process of Wong and Zidek."""

import dataclasses
from collections.abc import Sequence
from typing import Any, Self

from timberdol._basics import checks as check
from timberdol._basics import units
from timberdol._basics.choices import StressUnit
from timberdol._basics.record import record
from timberdol._model.distributions import Normal

from .model import DamageModel


@record
class GammaProcess(DamageModel):
    """The gamma process: damage that grows at random, with the time spent above each level of stress.

    The model has no strength variable, so give a scenario ``strength=None`` and a `nominal_strength`. A piece's
    short-term strength is the stress at which it would fail in the standard ramp. The model judges a whole history at
    once. It therefore serves `reliability` and `calibrate`, but not `simulate` or `accumulate`.

    Parameters
    ----------
    scale : float
        ξ, the scale of the damage. A piece fails when its damage reaches 1.
    rate : float
        u, per `stress_unit`.
    threshold_stress : float
        τ*, under which there is no damage.
    powers : sequence of float
        The exponents of the broken power law g(t), whose t is in hours.
    breaks : sequence of duration, optional
        The times at which the exponent changes, one fewer than `powers`.
    ramp_rate : float
        The rate of the standard ramp test, in `stress_unit` per hour.
    stress_unit : {"Pa", "kPa", "MPa", "N/mm2", "GPa", "psi", "ksi"}
        The unit of the constants.
    piece : float, optional
        The standard normal score of one piece. By default it is random.
    correlation : tuple
        Not used by this model.

    Notes
    -----
    The damage is gamma distributed with the scale ξ and the shape u·Σ clip(τᵢ − τ*, 0, Δτ)·g(tᵢ). The stress levels τᵢ
    are Δτ = 20 psi apart, and tᵢ is the time so far at or above τᵢ.

    References
    ----------
    Wong and Zidek (2019), as their program implements it.

    Examples
    --------
    >>> model = td.damage.GammaProcess(
    ...     scale=0.283, rate=6.94e-4, threshold_stress=640, powers=[0.03], ramp_rate=388_440, stress_unit="psi"
    ... )
    >>> round(model.strength(), -3)
    7000.0
    """

    scale: float
    rate: float
    threshold_stress: float
    powers: Sequence[float]
    breaks: Sequence[units.Duration] = ()
    ramp_rate: float
    stress_unit: StressUnit
    piece: float | None = None
    _kind = "gamma_process"

    def __post_init__(self) -> None:
        for name in ("scale", "rate", "threshold_stress", "ramp_rate", *["piece"] * (self.piece is not None)):
            self._set(name, check.number(name, getattr(self, name)))
        check.choice("stress_unit", self.stress_unit, units.PASCALS)
        self._set("powers", tuple(check.array("powers", self.powers, 0, 1).ravel().tolist()))
        listed = [self.breaks] if isinstance(self.breaks, str) else self.breaks
        self._set("breaks", tuple(units.text("breaks", each) for each in listed))
        self._check()

    def _constants(self) -> dict[str, Any]:
        plain = {name: getattr(self, name) for name in ("scale", "rate", "threshold_stress", "ramp_rate")}
        listed = {
            f"{name}[{k}]": each
            for name in ("powers", "breaks")
            for k, each in enumerate(getattr(self, name))
        }
        piece = Normal(mean=0, sd=1) if self.piece is None else self.piece
        return plain | listed | {"piece": piece, "step": units.GAMMA_STEP / units.PASCALS[self.stress_unit]}

    def median(self) -> Self:
        """Return the model of the median piece.

        Returns
        -------
        GammaProcess
            The same model with a `piece` of 0, unless it had one.
        """
        return dataclasses.replace(self, piece=self.piece or 0.0)

    def strength(self) -> float:
        """Return the short-term strength of the median piece, or of `piece`.

        Returns
        -------
        float
            The strength in `stress_unit`.
        """
        return self._native.own_strength() or 0.0
