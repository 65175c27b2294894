"""The live loads of the JCSS Probabilistic Model Code, part 2.2, from the committee's web edition of January 2025."""

import dataclasses
import math
from typing import Any, Literal

from timberdol import Exponential, Gamma, Uniform
from timberdol._basics import checks as check
from timberdol._basics import units
from timberdol.loads import Process, Pulses, Sum, Sustained

#: A_0 in m². Then m_q, σ_v, σ_u and the mean interval of the sustained load, and m_p, σ_U, the mean interval and the
#: days of the intermittent one. Loads are in kN/m², and an interval in words is a range.
_USES: dict[str, tuple[int, Any, Any]] = {
    "office": (20, (0.5, 0.3, 0.6, "5 y"), (0.2, 0.4, "0.3 y", (1, 3))),
    "lobby": (20, (0.2, 0.15, 0.3, "10 y"), (0.4, 0.6, "1 y", (1, 3))),
    "residence": (20, (0.3, 0.15, 0.3, "7 y"), (0.3, 0.4, "1 y", (1, 3))),
    "hotel": (20, (0.3, 0.05, 0.1, "10 y"), (0.2, 0.4, "0.1 y", (1, 3))),
    "patient_room": (20, (0.4, 0.3, 0.6, "5 to 10 years"), (0.2, 0.4, "1 y", (1, 3))),
    "laboratory": (20, (0.7, 0.4, 0.8, "5 to 10 years"), None),
    "library": (20, (1.7, 0.5, 1.0, "over 10 years"), None),
    "classroom": (100, (0.6, 0.15, 0.4, "over 10 years"), (0.5, 1.4, "0.3 y", (1, 5))),
    "retail_first_floor": (100, (0.9, 0.6, 1.6, "1 to 5 years"), (0.4, 1.1, "1 y", (1, 14))),
    "retail_upper_floor": (100, (0.9, 0.6, 1.6, "1 to 5 years"), (0.4, 1.1, "1 y", (1, 14))),
    "storage": (100, (3.5, 2.5, 6.9, "0.1 to 1 years"), None),
    "light_industry": (100, (1.0, 1.0, 2.8, "5 to 10 years"), None),
    "heavy_industry": (100, (3.0, 1.5, 4.1, "5 to 10 years"), None),
    "crowd": (20, None, (1.25, 2.5, "0.02 y", (0.5, 0.5))),
}


def jcss_live_load(
    use: str = "office",
    *,
    area: float = 20.0,
    kappa: float = 2.0,
    pulses: Literal["exponential", "gamma", "none"] = "exponential",
    interval: units.Duration | None = None,
    duration: Any = None,
) -> Process:
    """Build the live load of the JCSS model code, in kN/m²: a sustained load, and an intermittent one on top.

    Parameters
    ----------
    use : str, default "office"
        "office", "lobby", "residence", "hotel", "patient_room", "laboratory", "library", "classroom",
        "retail_first_floor", "retail_upper_floor", "storage", "light_industry", "heavy_industry" or "crowd".
    area : float, default 20
        The area that loads the member, in m².
    kappa : float, default 2
        κ, from the influence surface: 1.0 if it is constant, 1.4 for a ramp, 2.0 with a peak in the middle and 2.4
        with a peak at an edge.
    pulses : {"exponential", "gamma", "none"}, default "exponential"
        The code calls the intermittent load exponential, and also gives it a variance that depends on the area. Both
        cannot hold, and on 20 m² the second raises the 50-year maximum by more than half. Where the code gives no
        intermittent load, say "none", and add your own `loads.Pulses` if there is one.
    interval : str or timedelta, optional
        The mean time between changes of the sustained load. It is needed where the code gives only a range.
    duration : duration or distribution, optional
        That of the intermittent load. By default it is uniform over the code's range.

    Returns
    -------
    loads.Process
        The load.

    Examples
    --------
    >>> round(td.presets.jcss_live_load("office", area=20, kappa=2.0).parts[0].magnitude.sd, 3)
    0.9
    """
    reference, sustained, intermittent = _USES[check.choice("use", use, _USES)]
    reduction = math.sqrt(check.positive("kappa", kappa) * min(1, reference / check.positive("area", area)))
    wanted, parts = (
        check.choice("pulses", pulses, ("exponential", "gamma", "none")) != "none",
        list[Process](),
    )
    requests = []
    if sustained and interval is None and sustained[3].endswith("years"):
        requests.append(
            f"its sustained load changes every {sustained[3]} on average: give interval, such as "
            f"interval='{sustained[3].split()[-2]} y'"
        )
    if wanted and not intermittent:
        requests.append(
            "it has no intermittent load: give pulses='none', and add your own Pulses if there are any"
        )
    if not sustained and (interval is not None or not wanted):
        requests.append("it has no sustained load: leave out interval, and keep the pulses")
    if requests:
        raise ValueError(f"for the use {use!r} in the JCSS code, {'; and '.join(requests)}")
    if sustained:
        mean, general, spatial, tabled = sustained
        magnitude = Gamma(mean=mean, sd=math.hypot(general, spatial * reduction))
        parts.append(
            Sustained(
                magnitude=magnitude, interval=Exponential(mean=units.text("interval", interval or tabled))
            )
        )
    if wanted:
        mean, spatial, between, (least, most) = intermittent
        days = Uniform(low=f"{least} d", high=f"{most} d") if least < most else f"{least} d"
        size = Exponential(mean=mean) if pulses == "exponential" else Gamma(mean=mean, sd=spatial * reduction)
        parts.append(Pulses(magnitude=size, interval=Exponential(mean=between), duration=duration or days))
    return dataclasses.replace(Sum(tuple(parts)) if len(parts) > 1 else parts[0], unit="kN/m2")
