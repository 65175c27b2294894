"""Checks of what users pass. Every error names the field and the value."""

import importlib
import math
import numbers
import reprlib
import warnings
from collections.abc import Iterable, Mapping
from types import ModuleType
from typing import Any, TypeAlias, TypeVar

import numpy as np
from numpy.typing import NDArray

Array: TypeAlias = NDArray[np.float64]
T = TypeVar("T")
Word = TypeVar("Word", bound=str)

MAX_VALUES = 100_000_000
#: A stress ratio past this is more likely a percentage.
_LARGEST_RATIO = 5.0

_brief = reprlib.Repr()
_brief.maxstring = _brief.maxother = 80
brief = _brief.repr


class AccuracyWarning(UserWarning):
    """An estimate is less certain than was asked for, or was made by a slower method.

    Examples
    --------
    >>> issubclass(td.AccuracyWarning, UserWarning)
    True
    """

    __module__ = "timberdol"


def refuse_units(field: str, value: Any) -> None:
    """A quantity of pint, astropy, unyt or forallpeople would lose its unit as a plain number."""
    if type(value).__name__ == "DataArray":
        value = value.data
    kind = type(value)
    if kind.__module__.partition(".")[0] in ("builtins", "numpy", "pandas", "xarray", "polars", "pyarrow"):
        return
    unit = getattr(value, "units", None) or getattr(value, "unit", None)
    has_dimensions = hasattr(kind, "dimensions") and hasattr(kind, "factor")
    if has_dimensions or (unit is not None and str(unit) not in ("", "dimensionless")):
        raise TypeError(
            f"{field} must be plain numbers: convert the quantities to one unit and give their magnitudes, "
            f"got {brief(value)}"
        )


def number(field: str, value: object) -> float:
    if isinstance(value, np.ndarray) and value.ndim == 0:
        refuse_units(field, value)
        value = value.item()
    if isinstance(value, bool) or not isinstance(value, float | int | numbers.Real):
        raise TypeError(f"{field} must be a number, got {brief(value)}")
    try:
        result = float(value)
    except OverflowError:
        result = math.inf
    if not math.isfinite(result):
        raise ValueError(f"{field} must be a finite number, got {result}")
    return result


def positive(field: str, value: object) -> float:
    result = number(field, value)
    if result <= 0:
        raise ValueError(f"{field} must be a positive number, got {value}")
    return result


def non_negative(field: str, value: object) -> float:
    result = number(field, value)
    if result < 0:
        raise ValueError(f"{field} must be zero or more, got {value}")
    return result


def fraction(field: str, value: object) -> float:
    result = number(field, value)
    if not 0 < result < 1:
        raise ValueError(f"{field} must be between 0 and 1, got {value}")
    return result


def whole(field: str, value: object, low: int, high: int) -> int:
    result = number(field, value)
    exact = value if isinstance(value, int) else int(result)
    if not (result.is_integer() and low <= exact <= high):
        raise ValueError(f"{field} must be a whole number from {low:,} to {high:,}, got {value}")
    return exact


def flag(field: str, value: object) -> bool:
    if not isinstance(value, bool | np.bool_):
        raise TypeError(f"{field} must be True or False, got {brief(value)}")
    return bool(value)


def nearest(word: object, known: Iterable[str]) -> str:
    """A hint at the known word that was probably meant, or nothing."""
    import difflib

    by_lower = {name.lower(): name for name in known}
    matches = difflib.get_close_matches(str(word).lower()[:100], by_lower, n=1, cutoff=0.5)
    return f" (did you mean {by_lower[matches[0]]!r}?)" if matches else ""


def choice(field: str, value: object, options: Iterable[Word]) -> Word:
    options = list(options)
    if not (isinstance(value, str) and value in options):
        listed = ", ".join(map(repr, options))
        raise ValueError(f"{field} must be one of {listed}, got {brief(value)}{nearest(value, options)}")
    return next(option for option in options if option == value)


def instance(field: str, value: object, kind: type[T], wanted: str) -> T:
    if not isinstance(value, kind):
        for part in ("distribution", "process", "model"):
            if isinstance(getattr(value, part, None), kind):
                raise TypeError(f"{field} must be {wanted}, got a {type(value).__name__}: give its .{part}")
        raise TypeError(f"{field} must be {wanted}, got {brief(value)}")
    return value


def mapping(field: str, value: object, of: str) -> Mapping[Any, Any]:
    if not isinstance(value, Mapping):
        raise TypeError(f"{field} must be a mapping from {of}, got {brief(value)}")
    return value


def target_beta(value: object) -> float:
    target = number("target_beta", value)
    if 0 < target < 0.1:
        message = f"target_beta is an index, not a probability: {target:g} means that about half of the members fail"
        warnings.warn(message, stacklevel=3)
    return target


def stress_ratios(field: str, values: Any) -> Array:
    ratios = array(field, values, 0, 1e6)
    if ratios.size and (top := ratios.max()) > _LARGEST_RATIO:
        message = (
            f"{field} is the stress over the strength, not a percentage or a stress: {top:g} means {top:.0%}"
        )
        warnings.warn(f"{message}. For {top:g}% give {top / 100:g}", stacklevel=3)
    return ratios


def refuse_units_within(field: str, values: Any) -> None:
    items = values.ravel() if isinstance(values, np.ndarray) else values
    for item in {type(each): each for each in items}.values():
        refuse_units(field, item)
        if isinstance(item, list | tuple):
            refuse_units_within(field, item)


def array(
    field: str, values: Any, low: float = -math.inf, high: float = math.inf, *, finite: bool = True
) -> Array:
    """`values` as aligned doubles, copied only if they are not that already."""
    if np.ma.is_masked(values):
        raise ValueError(f"{field} must have no masked values, got {values.mask.sum()}")
    refuse_units(field, values)
    if isinstance(values, list | tuple) or getattr(values, "dtype", None) == np.dtype(object):
        refuse_units_within(field, values)
    try:
        given = np.asarray(values)
        if given.size > MAX_VALUES:
            raise OverflowError
        if given.dtype.kind not in "iufO":
            raise TypeError
        result: Array = given.astype(np.float64, copy=not given.flags.aligned)
    except OverflowError:
        raise ValueError(f"{field} must be at most {MAX_VALUES:,} finite numbers, got more") from None
    except (TypeError, ValueError):
        raise TypeError(f"{field} must be numbers, got {brief(values)}") from None
    # A few values are checked sooner than NumPy finds their ends.
    ends = result.ravel().tolist() if result.size <= 16 else (float(result.min()), float(result.max()))
    if not all(low <= end <= high and not (finite and math.isinf(end)) for end in ends):
        bad = ~((result >= low) & (result <= high)) | (finite & np.isinf(result))
        place = np.unravel_index(np.argmax(bad), result.shape)
        limits = {(False, False): "", (True, False): f" and {low:g} or more"}
        wanted = limits.get((low > -math.inf, high < math.inf), f" and from {low:g} to {high:g}")
        where = f" at index {', '.join(map(str, place))}" if place else ""
        raise ValueError(
            f"{field} must be {'finite' if finite else 'a number'}{wanted}, got {result[place]}{where}"
        )
    return result


def shaped(flat: Array, like: Array) -> Any:
    """`flat` in the shape of `like`: a float if that is a scalar."""
    return flat.reshape(like.shape) if like.ndim else float(flat[0])


def extra(module: str, name: str) -> ModuleType:
    """An optional dependency, which the extra `name` installs."""
    try:
        return importlib.import_module(module)
    except ImportError as error:
        package = module.partition(".")[0]
        raise ImportError(
            f'this needs {package}: pip install {package}, or ".[{name}]" in the folder of timberdol'
        ) from error
