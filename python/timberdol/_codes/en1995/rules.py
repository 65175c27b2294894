"""The checks of EN 1995-1-1:2004 for a rectangular member."""

import math

from timberdol._basics import checks as check
from timberdol._codes.combinations import VARIABLE_ACTIONS, Equation, Factored, Variable, en1990_equations
from timberdol._codes.design_code import DesignCode
from timberdol._codes.rules import Forces, Piece, Rules
from timberdol._codes.working import Working

_SUBSCRIPTS = {"bending": "m", "shear": "v", "compression": "c,0", "tension": "t,0", "bearing": "c,90"}
#: In millimetres: what each side adds to a contact length, and the longest contact of glulam with a k_c,90.
_SPREAD, _LONGEST_CONTACT = 30.0, 400.0
#: The service class that only solid timber may be in.
_SATURATED = "4"


class En1995(Rules):
    def __init__(self, code: DesignCode, piece: Piece) -> None:
        super().__init__(code, piece)
        self.service_class = check.choice("service_class", piece.service_class, code["k_mod"])
        if self.service_class == _SATURATED and self.product == "glulam":
            raise ValueError("service_class must be 1, 2 or 3 for glulam, got 4")
        for use, duration in code["imposed_duration"].items():
            check.choice(f"code.imposed_duration.{use}", duration, code["k_mod"]["1"])

    def equations(self) -> list[Equation]:
        return en1990_equations(self.code, self.code["equation"])

    def service_equations(self) -> list[Equation]:
        return [Equation("6.14b", 1, 1, dict.fromkeys(VARIABLE_ACTIONS, 1), has_psi=True, is_led=True)]

    def _duration(self, variable: Variable) -> str:
        if variable.action == "imposed":
            return str(self.code["imposed_duration"][variable.use])
        return str(self.code[f"{variable.action}_duration"])

    def duration_in_words(self, variable: Variable) -> str:
        psi = self.code["psi"][variable.use or variable.action]
        return f"{self._duration(variable)} duration, ψ_0 = {psi[0]:g}, ψ_2 = {psi[2]:g}"

    def _size_factor(self, name: str, weak_axis: bool) -> float:
        is_dense = self.values.get("density_05", 0) > self.code["densest_for_k_h"]
        if name not in ("bending", "tension") or self.value_of(name).tested or is_dense:
            return 1.0
        rule, piece = self.code["k_h"][self.product], self.piece
        size = (
            max(piece.width, piece.depth) if name == "tension" else piece.width if weak_axis else piece.depth
        )
        return float(min(max(rule["depth"] / size, 1) ** rule["power"], rule["most"]))

    def adjustment(self, name: str, *, weak_axis: bool = False) -> float:
        return self._size_factor(name, weak_axis) * (self.code["k_sys"] if self.piece.load_sharing else 1.0)

    def climate_factor(self, name: str, variables: list[Variable]) -> float:
        own, dry = self.code["k_mod"][self.service_class], self.code["k_mod"]["1"]
        return float(min(own[each] / dry[each] for each in ("permanent", *map(self._duration, variables))))

    def crack_factor(self) -> float:
        if self.piece.crack_factor is not None:
            return self.piece.crack_factor
        stress = self.code["cracked_shear_strength"][self.product]
        return float(
            min(stress / self.value_of("shear").tabulated, 1) if stress else self.code["k_cr"][self.product]
        )

    def _contact(self, is_end_support: bool) -> tuple[float, float]:
        """The effective contact length, and k_c,90."""
        contact, gap = self.piece.bearing_length, self.piece.length - self.piece.bearing_length
        is_discrete = gap >= 2 * self.piece.depth and (
            self.product != "glulam" or contact <= _LONGEST_CONTACT
        )
        length = contact + (1 if is_end_support else 2) * min(_SPREAD, contact, max(gap, 0) / 2)
        return length, self.code["k_c90"][self.product] if is_discrete else 1.0

    def bearing_area(self, is_end_support: bool) -> float:
        return self.piece.width * math.prod(self._contact(is_end_support))

    def creep_factor(self) -> tuple[str, float, str]:
        by_class = self.code["k_def"]
        return (
            "k_def",
            by_class[check.choice("service_class, for k_def,", self.service_class, by_class)],
            self.code._entry("k_def").clause,
        )

    def creep_class(self) -> str:
        return self.service_class if self.service_class in self.code["creep_factors"] else "3"

    def lasting_share(self, variable: Variable) -> float:
        return float(self.code["psi"][variable.use or variable.action][2])

    def shear_modulus(self) -> float:
        if "shear_modulus" in self.values and self.material.modulus is None:
            return self._of_grade("shear_modulus")
        return self.value_of("modulus").tabulated / float(self.code["modulus_over_shear_modulus"])

    def check(self, name: str, forces: Forces, combination: Factored) -> Working:
        working, by_duration = Working(), self.code["k_mod"][self.service_class]
        shortest = max(("permanent", *map(self._duration, combination.factors)), key=by_duration.__getitem__)
        remark = (
            f"{self.code._entry('k_mod').clause}: {shortest} duration, service class {self.service_class}"
        )
        working.add("k_mod", by_duration[shortest], remark=remark)
        self.look_up(working, "γ_M", "gamma_m", self.product)
        if self.piece.load_sharing:
            self.look_up(working, "k_sys", "k_sys")
        working.add("b", self.piece.width, "length")
        working.add("h", self.piece.depth, "length")
        checks = {
            "bending": self._bending,
            "shear": self._shear,
            "compression": self._compression,
            "tension": self._tension,
            "bearing": self._bearing,
        }
        checks[name](working, forces)
        return working

    def _strength(self, w: Working, name: str, axis: str = "") -> float:
        stem = f"f_{_SUBSCRIPTS[name]}"
        w.add(f"{stem},k", self.value_of(name).tabulated, "stress", remark="5% strength")
        factors = ["k_mod", "k_sys"] if self.piece.load_sharing else ["k_mod"]
        if (size := self._size_factor(name, axis == ",z")) != 1:
            factors.append(f"k_h,{_SUBSCRIPTS[name][0]}{axis}")
            w.add(factors[-1], size, remark=self.code._entry("k_h").clause)
        return w.product(f"{stem}{axis},d", "stress", [*factors, f"{stem},k"], "γ_M", "EN 1995-1-1, 2.4.1")

    def _bending_ratios(self, w: Working, forces: Forces) -> list[tuple[str, float]]:
        """The terms of equations 6.11 and 6.12, each as a formula and a value. They are empty without a moment."""
        if not (forces.moment or forces.moment_weak):
            return [("", 0.0), ("", 0.0)]
        w.add("M_y,d", forces.moment, "moment")
        w.add("σ_m,y,d", forces.moment / self.piece.modulus_strong, "stress", "6 × {M_y,d} / ({b} × {h}²)")
        strong, y = "{σ_m,y,d} / {f_m,y,d}", w["σ_m,y,d"] / self._strength(w, "bending", ",y")
        k_m = (
            self.look_up(w, "k_m", "k_m")
            if forces.moment_weak or forces.compression > 0
            else self.code["k_m"]
        )
        if not forces.moment_weak:
            return [(strong, y), (f"{{k_m}} × {strong}", k_m * y)]
        w.add("M_z,d", forces.moment_weak, "moment")
        w.add("σ_m,z,d", forces.moment_weak / self.piece.modulus_weak, "stress", "6 × {M_z,d} / ({h} × {b}²)")
        weak, z = "{σ_m,z,d} / {f_m,z,d}", w["σ_m,z,d"] / self._strength(w, "bending", ",z")
        return [(f"{strong} + {{k_m}} × {weak}", y + k_m * z), (f"{{k_m}} × {strong} + {weak}", k_m * y + z)]

    def _k_crit(self, w: Working, forces: Forces) -> float:
        w.add("l_u", forces.unbraced_length, "length", remark="unbraced length")
        formula = f"{self.code['lateral_length'][forces.load_shape]:g} × {{l_u}} + 2 × {{h}}"
        w.add("l_ef", self.lateral_length(forces), "length", formula, "EN 1995-1-1, table 6.1")
        w.add("E_0,05", self.low_modulus(), "stress")
        critical = 0.78 * w["b"] ** 2 * w["E_0,05"] / (w["h"] * w["l_ef"])
        w.add("σ_m,crit", critical, "stress", "0.78 × {b}² × {E_0,05} / ({h} × {l_ef})", "equation 6.32")
        relative = w.add(
            "λ_rel,m", math.sqrt(w["f_m,k"] / critical), "", "√({f_m,k} / {σ_m,crit})", "equation 6.30"
        )
        if relative <= 0.75:
            return w.add("k_crit", 1.0, remark="equation 6.34, for λ_rel,m ≤ 0.75")
        if relative <= 1.4:
            return w.add("k_crit", 1.56 - 0.75 * relative, "", "1.56 − 0.75 × {λ_rel,m}", "equation 6.34")
        return w.add("k_crit", 1 / relative**2, "", "1 / {λ_rel,m}²", "equation 6.34")

    def _bending(self, w: Working, forces: Forces) -> None:
        (first, value), second = self._bending_ratios(w, forces)
        w.add("u_6.11", value, "", first, "EN 1995-1-1, equation 6.11")
        if forces.moment_weak:
            w.add("u_6.12", second[1], "", second[0], "EN 1995-1-1, equation 6.12")
        if forces.unbraced_length and forces.moment:
            value = w["σ_m,y,d"] / (self._k_crit(w, forces) * w["f_m,y,d"])
            w.add("u_6.33", value, "", "{σ_m,y,d} / ({k_crit} × {f_m,y,d})", "EN 1995-1-1, equation 6.33")

    def _shear(self, w: Working, forces: Forces) -> None:
        w.add("V_d", forces.shear, "force")
        remark, stress = "EN 1995-1-1, 6.1.7", self.code["cracked_shear_strength"][self.product]
        if stress:
            remark = (
                f"{stress:g} MPa over f_v,k: {self.code._entry('cracked_shear_strength').clause or 'given'}"
            )
        w.add("k_cr", self.crack_factor(), remark="given" if self.piece.crack_factor else remark)
        w.add(
            "τ_d",
            1.5 * forces.shear / (w["k_cr"] * self.piece.area),
            "stress",
            "1.5 × {V_d} / ({k_cr} × {b} × {h})",
        )
        w.add(
            "u_6.13",
            w["τ_d"] / self._strength(w, "shear"),
            "",
            "{τ_d} / {f_v,d}",
            "EN 1995-1-1, equation 6.13",
        )

    def _bearing(self, w: Working, forces: Forces) -> None:
        length, factor = self._contact(forces.is_end_support)
        w.add("F_c,90,d", forces.reaction, "force")
        w.add("l_ef", length, "length", remark="the contact, and up to 30 mm on each side that has timber")
        w.add("k_c,90", factor, remark=self.code._entry("k_c90").clause)
        w.add("σ_c,90,d", forces.reaction / (w["b"] * length), "stress", "{F_c,90,d} / ({b} × {l_ef})")
        value = w["σ_c,90,d"] / (factor * self._strength(w, "bearing"))
        w.add("u_6.3", value, "", "{σ_c,90,d} / ({k_c,90} × {f_c,90,d})", "EN 1995-1-1, equation 6.3")

    def _with_bending(
        self, w: Working, number: str, axial: tuple[str, float], bending: tuple[str, float]
    ) -> None:
        formula = f"{axial[0]} + {bending[0]}" if bending[0] else axial[0]
        w.add(f"u_{number}", axial[1] + bending[1], "", formula, f"EN 1995-1-1, equation {number}")

    def _tension(self, w: Working, forces: Forces) -> None:
        w.add("N_d", -forces.compression, "force")
        w.add("σ_t,0,d", w["N_d"] / self.piece.area, "stress", "{N_d} / ({b} × {h})")
        axial = "{σ_t,0,d} / {f_t,0,d}", w["σ_t,0,d"] / self._strength(w, "tension")
        first, second = self._bending_ratios(w, forces)
        self._with_bending(w, "6.17" if first[0] else "6.1", axial, first)
        if forces.moment_weak:
            self._with_bending(w, "6.18", axial, second)

    def _k_c(self, w: Working, axis: str, length: float, side: str) -> float:
        relative, k_c = f"λ_rel,{axis}", f"k_c,{axis}"
        if not length:
            return w.add(k_c, 1.0, remark="braced about this axis")
        w.add(f"l_{axis}", length, "length", remark="buckling length")
        w.add("E_0,05", self.low_modulus(), "stress")
        value = length * math.sqrt(12 * w["f_c,0,k"] / w["E_0,05"]) / (math.pi * w[side])
        formula = f"{{l_{axis}}} × √(12 × {{f_c,0,k}} / {{E_0,05}}) / (π × {{{side}}})"
        if w.add(relative, value, "", formula, "equations 6.21 and 6.22") <= 0.3:
            return w.add(k_c, 1.0, remark="λ_rel ≤ 0.3")
        k = 0.5 * (1 + self.look_up(w, "β_c", "straightness", self.product) * (value - 0.3) + value**2)
        formula = f"0.5 × (1 + {{β_c}} × ({{{relative}}} − 0.3) + {{{relative}}}²)"
        w.add(f"k_{axis}", k, "", formula, "equations 6.27 and 6.28")
        formula = f"1 / ({{k_{axis}}} + √({{k_{axis}}}² − {{{relative}}}²))"
        return w.add(k_c, 1 / (k + math.sqrt(k**2 - value**2)), "", formula, "equations 6.25 and 6.26")

    def _compression(self, w: Working, forces: Forces) -> None:
        w.add("N_d", forces.compression, "force")
        w.add("σ_c,0,d", forces.compression / self.piece.area, "stress", "{N_d} / ({b} × {h})")
        c, (strong, weak) = w["σ_c,0,d"] / self._strength(w, "compression"), self.piece.buckling_lengths
        factors = {"y": self._k_c(w, "y", strong, "h"), "z": self._k_c(w, "z", weak, "b")}
        bending = self._bending_ratios(w, forces)
        buckling = {k: (f"{{σ_c,0,d}} / ({{k_c,{k}}} × {{f_c,0,d}})", c / v) for k, v in factors.items()}
        if min(factors.values()) < 1:
            self._with_bending(w, "6.23", buckling["y"], bending[0])
            self._with_bending(w, "6.24", buckling["z"], bending[1])
        else:
            self._with_bending(w, "6.2", ("{σ_c,0,d} / {f_c,0,d}", c), ("", 0.0))
            for number, term in zip(("6.19", "6.20"), bending, strict=True):
                if term[0]:
                    self._with_bending(w, number, ("({σ_c,0,d} / {f_c,0,d})²", c**2), term)
        if forces.unbraced_length and forces.moment:
            lateral = (w["σ_m,y,d"] / (self._k_crit(w, forces) * w["f_m,y,d"])) ** 2
            self._with_bending(w, "6.35", ("({σ_m,y,d} / ({k_crit} × {f_m,y,d}))²", lateral), buckling["z"])
