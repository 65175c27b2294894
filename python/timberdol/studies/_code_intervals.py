"""The doubt in the k_mod of a code's calibration that the tests behind each damage model leave."""

import dataclasses
from collections.abc import Mapping
from typing import Any

import numpy as np

from timberdol import Scenario, calibrate
from timberdol._basics import checks as check
from timberdol._basics.checks import Array
from timberdol.damage import DamageModel
from timberdol.presets._danish import published_draws

_DRAWS, _ERROR = 400, 0.002


class ModelWithDoubt:
    """A damage model, with draws of it if it is a fit or a preset whose errors were published."""

    def __init__(self, name: str, given: Any, options: Mapping[str, Any]) -> None:
        """`options` are those of each calibration."""
        self.options, seed = options, options["rng"]
        is_fit = not isinstance(given, DamageModel) and callable(getattr(given, "draws", None))
        self.model = check.instance(
            f"the model {name!r}",
            given.model if is_fit else given,
            DamageModel,
            "a damage model, or a fit of one",
        )
        self.draws = given.draws(_DRAWS, rng=seed) if is_fit else published_draws(self.model, _DRAWS, seed)

    def k_mods(self, k_mod: float, case: Scenario, target: float) -> Array:
        """One for each draw. Those at the interval's ends are calibrated in a typical `case`, and place the rest."""
        from timberdol.fit._lasting import ends_of, relative_factors

        if not self.draws or self.model._stress_unit:
            return np.full(_DRAWS, k_mod)
        rough = relative_factors(self.model, k_mod, self.draws)
        ends = ends_of(rough)
        central, *exact = (
            calibrate(
                dataclasses.replace(case, damage=dataclasses.replace(model)),
                target,
                factor_se=_ERROR,
                **self.options,
            ).factor
            for model in (self.model, *(self.draws[k] for k in ends))
        )
        low, high = (
            abs(each / central - 1) / max(abs(rough[k] - 1), 1e-9)
            for each, k in zip(exact, ends, strict=True)
        )
        return np.asarray(k_mod * (1 + (rough - 1) * np.where(rough < 1, low, high)))


def interval(k_mods: Array | None) -> dict[str, float | None]:
    low, high = (None, None) if k_mods is None else np.quantile(k_mods, [0.05, 0.95]).tolist()
    return {"low": low, "high": high}
