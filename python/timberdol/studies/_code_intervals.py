"""The doubt in the k_mod of a code's calibration that the tests behind each damage model leave."""

from typing import Any

import numpy as np

from timberdol._basics import checks as check
from timberdol._basics.checks import Array
from timberdol.damage import DamageModel
from timberdol.presets._danish import published_draws

_DRAWS = 400


class ModelWithDoubt:
    """A damage model, with draws of it if it is a fit or a preset whose errors were published."""

    def __init__(self, name: str, given: Any, seed: int) -> None:
        is_fit = not isinstance(given, DamageModel) and callable(getattr(given, "draws", None))
        self.model = check.instance(
            f"the model {name!r}",
            given.model if is_fit else given,
            DamageModel,
            "a damage model, or a fit of one",
        )
        self.draws = given.draws(_DRAWS, rng=seed) if is_fit else published_draws(self.model, _DRAWS, seed)

    def k_mods(self, k_mod: float) -> Array:
        """One for each draw."""
        from timberdol.fit._lasting import relative_factors

        if not self.draws or self.model._stress_unit:
            return np.full(_DRAWS, k_mod)
        return np.minimum(k_mod * relative_factors(self.model, k_mod, self.draws), max(k_mod, 1))


def interval(k_mods: Array | None) -> dict[str, float | None]:
    low, high = (None, None) if k_mods is None else np.quantile(k_mods, [0.05, 0.95]).tolist()
    return {"low": low, "high": high}
