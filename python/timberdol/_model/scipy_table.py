"""A tabulated distribution under SciPy's interface."""

from typing import Any

import numpy as np
from scipy import stats

_STEP = 1e-4


class _Table(stats.rv_continuous):
    def __init__(self, source: Any, **options: Any) -> None:
        super().__init__(**options)
        self.source = source

    def _updated_ctor_param(self) -> dict[str, Any]:
        # SciPy builds a distribution anew when it freezes it.
        return {"source": self.source, "a": self.a, "b": self.b, "name": "tabulated"}

    def _cdf(self, x: Any, *_: Any) -> Any:
        return self.source.cdf(x)

    def _sf(self, x: Any, *_: Any) -> Any:
        return self.source.sf(x)

    def _ppf(self, p: Any, *_: Any) -> Any:
        return self.source.ppf(p)

    def _isf(self, p: Any, *_: Any) -> Any:
        return self.source.isf(p)

    def _pdf(self, x: Any, *_: Any) -> Any:
        below, above = self.source.cdf(x), self.source.sf(x)
        tail = np.clip(np.minimum(below, above), 1e-300, None)
        inner, outer = tail * (1 + _STEP), tail * (1 - _STEP)
        ppf, isf = self.source.ppf, self.source.isf
        width = np.where(below < above, ppf(inner) - ppf(outer), isf(outer) - isf(inner))
        return np.divide(inner - outer, width, out=np.zeros_like(width), where=width > 0)

    def _stats(self, *_: Any, **__: Any) -> tuple[float, float, None, None]:
        moments = dict(self.source._native.parameters())
        return moments["mean"], moments["sd"] ** 2, None, None


def freeze(source: Any) -> Any:
    return _Table(source, a=source.ppf(0), b=source.isf(0), name="tabulated").freeze()
