"""The checks of the NDS for a rectangular member, by allowable stress or by load and resistance factors."""

import bisect
import math

from timberdol._basics import checks as check
from timberdol._basics import units
from timberdol._codes.combinations import Equation, Factored, Variable, listed_equations
from timberdol._codes.design_code import DesignCode
from timberdol._codes.rules import Forces, Piece, Rules
from timberdol._codes.working import Working

INCH = 25.4
_SUBSCRIPTS = {"bending": "b", "shear": "v", "compression": "c", "tension": "t", "bearing": "c⊥"}
_CLIMATES = {"dry": "dry", "1": "dry", "2": "dry", "wet": "wet", "3": "wet"}
#: In inches. Thicker pieces are timbers, whose grades have other values.
_THICKEST_LUMBER = 4.0
#: The limit of l_e/d and of R_B.
_MOST_SLENDER = 50


def dressed(nominal: float, thickness: float) -> float:
    """The real size of a nominal one, in inches."""
    return nominal - (0.75 if nominal >= 8 and thickness <= _THICKEST_LUMBER else 0.5)


def _nominal(millimetres: float) -> int:
    """The least nominal size that is this large when it is sawn in full, as in old floors."""
    return next(
        size for size in range(2, 10**6) if size >= millimetres / INCH - 0.05 and (size < 7 or size % 2 == 0)
    )


def _stability(ratio: float, c: float) -> float:
    half = (1 + ratio) / (2 * c)
    return half - math.sqrt(half**2 - ratio / c)


def _stability_formula(ratio: str, c: float) -> str:
    half = f"(1 + {{{ratio}}}) / {2 * c:g}"
    return f"{half} − √(({half})² − {{{ratio}}} / {c:g})"


class Nds(Rules):
    stress_unit = "psi"

    def __init__(self, code: DesignCode, piece: Piece) -> None:
        super().__init__(code, piece)
        self.climate = _CLIMATES[check.choice("service_class", piece.service_class, _CLIMATES)]
        self.is_lrfd = code["method"] == "lrfd"
        self.thickness, self.nominal_width = sorted(map(_nominal, (piece.width, piece.depth)))
        if (
            self.grade
            and self.product == "solid"
            and min(piece.width, piece.depth) > _THICKEST_LUMBER * INCH + 1
        ):
            raise ValueError(
                f"the values of {self.grade} are for lumber up to 4 in thick: for a timber, give the material its own "
                f"values, got {min(piece.width, piece.depth) / INCH:.3g} in"
            )
        if piece.load_sharing and (self.product != "solid" or self.thickness > _THICKEST_LUMBER):
            raise ValueError(
                "load_sharing, which gives C_r, is for lumber up to 4 in thick, got True for another member"
            )

    def equations(self) -> list[Equation]:
        equations = listed_equations(self.code)
        for each in equations:
            if (each.time_factor is None) == self.is_lrfd:
                raise ValueError(
                    "each of code.combinations must have a time_factor for lrfd, and "
                    f"none for asd, got {each.time_factor}"
                )
        return equations

    def service_equations(self) -> list[Equation]:
        return listed_equations(DesignCode("nds", edition=self.code["edition"]))

    def duration_in_words(self, variable: Variable) -> str:
        return "λ by combination" if self.is_lrfd else f"C_D = {self.code['c_d'][variable.action]:g}"

    def graded_value(self, name: str) -> float:
        if not isinstance(self.values[name], tuple):
            return super().graded_value(name)
        widths = self.code["listed_widths"]
        if self.nominal_width > widths[-1]:
            raise ValueError(
                f"the values of {self.grade} are for widths up to {widths[-1]} in, got {self.nominal_width}"
            )
        return float(self.values[name][bisect.bisect_left(widths, self.nominal_width)])

    def fifth_over_tabulated(self, name: str) -> float:
        return float(self.code["k_f"][name] * self.code["phi"][name])

    def usual_low_modulus(self) -> float:
        return self.value_of("modulus").tabulated * float(self.code["e_min_over_e"])

    def _size_factor(self, name: str) -> float:
        table = self.code["c_f"]
        if self.product == "glulam" and name == "bending" and not self.value_of(name).tested:
            # C_V, which is applied beside C_L and so on the safe side.
            piece = self.piece
            volume = (
                252
                * INCH
                / piece.length
                * 12
                * INCH
                / piece.depth
                * 5.125
                * INCH
                / min(piece.width, 10.75 * INCH)
            )
            return float(min(volume**0.1, 1))
        is_tabulated = (
            self.product == "solid" and self.thickness <= _THICKEST_LUMBER and not self.value_of(name).tested
        )
        if name not in table or not is_tabulated or isinstance(self.values.get(name), tuple):
            return 1.0
        row = "bending_4_in_thick" if name == "bending" and self.thickness == _THICKEST_LUMBER else name
        return float(table[row][bisect.bisect_left(table["widths"], self.nominal_width)])

    def _sharing_factor(self, name: str) -> float:
        return float(self.code["c_r"]) if self.piece.load_sharing and name == "bending" else 1.0

    def adjustment(self, name: str, *, weak_axis: bool = False) -> float:
        return self._size_factor(name) * self._sharing_factor(name)

    def climate_factor(self, name: str, variables: list[Variable]) -> float:
        if self.climate == "dry":
            return 1.0
        if self.product == "solid" and name in self.code["weakest_for_c_m"]:
            psi = self.value_of(name).tabulated * self._size_factor(name) * 1e6 / units.PASCALS["psi"]
            if psi <= self.code["weakest_for_c_m"][name] + 1e-6:
                return 1.0
        return float(self.code["c_m"][self.product][name])

    def modulus_factor(self) -> float:
        return self.climate_factor("modulus", [])

    def crack_factor(self) -> float:
        return self.piece.crack_factor or 1.0

    def _bearing_factor(self, is_end_support: bool) -> float:
        inches = self.piece.bearing_length / INCH
        return 1.0 if is_end_support or inches >= 6 else (inches + 0.375) / inches

    def bearing_area(self, is_end_support: bool) -> float:
        return self.piece.width * self.piece.bearing_length * self._bearing_factor(is_end_support)

    def creep_factor(self) -> tuple[str, float, str]:
        return "(K_cr − 1)", self.code["k_creep"][self.climate] - 1, self.code._entry("k_creep").clause

    def creep_class(self) -> str:
        return "3" if self.climate == "wet" else "2" if self.piece.service_class == "2" else "1"

    def lasting_share(self, variable: Variable) -> float:
        return float(variable.use == "storage")

    def shear_modulus(self) -> float:
        return math.inf

    def check(self, name: str, forces: Forces, combination: Factored) -> Working:
        working, equation = Working(), combination.equation
        if equation.time_factor is None:
            shortest = max(
                ("permanent", *(each.action for each in combination.factors)),
                key=self.code["c_d"].__getitem__,
            )
            working.add(
                "C_D", self.code["c_d"][shortest], remark=f"{self.code._entry('c_d').clause}: {shortest} load"
            )
        elif equation.needs == "imposed" and any(each.use == "storage" for each in combination.factors):
            self.look_up(working, "λ", "storage_lambda")
        else:
            working.add("λ", equation.time_factor, remark="NDS, table N3")
        working.add("b", self.piece.width, "length")
        working.add("d", self.piece.depth, "length")
        checks = {
            "bending": self._bending,
            "shear": self._shear,
            "compression": self._compression,
            "tension": self._tension,
            "bearing": self._bearing,
        }
        checks[name](working, forces)
        return working

    def _adjusted(self, w: Working, name: str, symbol: str, reference: str) -> float:
        """A reference value, which `w` has, with every factor but those of stability."""
        own, is_modulus = reference.partition("_")[2], name == "modulus"
        factors = [reference]
        if name not in ("bearing", "modulus"):
            factors.append("λ" if self.is_lrfd else "C_D")
        optional = {
            f"C_M,{own}": (self.climate_factor(name, []), self.code._entry("c_m").clause),
            f"C_F,{own}" if self.product == "solid" else "C_V": (
                1 if is_modulus else self._size_factor(name),
                self.code._entry("c_f").clause if self.product == "solid" else "NDS, 5.3.6",
            ),
            "C_r": (self._sharing_factor(name), self.code._entry("c_r").clause),
        }
        for factor, (value, clause) in optional.items():
            if value != 1:
                factors.append(factor)
                w.add(factor, value, remark=clause)
        if self.is_lrfd:
            factors += [f"K_F,{own}", f"φ_{own}"]
            self.look_up(w, factors[-2], "k_f", name)
            self.look_up(w, factors[-1], "phi", name)
        return w.product(symbol, "stress", factors, remark="NDS, table 4.3.1")

    def _strength(self, w: Working, name: str, mark: str = "′") -> float:
        reference = f"F_{_SUBSCRIPTS[name]}"
        w.add(reference, self.value_of(name).tabulated, "stress", remark="reference design value")
        return self._adjusted(w, name, reference + mark, reference)

    def _e_min(self, w: Working) -> float:
        w.add("E_min", self.low_modulus(), "stress")
        return self._adjusted(w, "modulus", "E_min′", "E_min")

    def _bending_stresses(self, w: Working, forces: Forces) -> None:
        w.add("M", forces.moment, "moment")
        w.add(
            "f_b", forces.moment / self.piece.modulus_strong, "stress", "6 × {M} / ({b} × {d}²)", "NDS, 3.3.2"
        )
        if forces.moment_weak:
            w.add("M_2", forces.moment_weak, "moment")
            w.add("f_b2", forces.moment_weak / self.piece.modulus_weak, "stress", "6 × {M_2} / ({d} × {b}²)")
        self._strength(w, "bending", "*")

    def _with_lateral_stability(self, w: Working, forces: Forces) -> float:
        """F_b′."""
        if not forces.unbraced_length or self.piece.depth <= self.piece.width:
            w.add("C_L", 1.0, remark="NDS, 3.3.3: braced, or no deeper than wide")
            return w.product("F_b′", "stress", ["F_b*", "C_L"])
        unbraced = w.add("l_u", forces.unbraced_length, "length", remark="unbraced length")
        short, long, depths = self.code["effective_length"][forces.load_shape]
        factor, depths = (short, 0) if unbraced < 7 * w["d"] else (long, depths)
        formula = f"{factor:g} × {{l_u}}" + (f" + {depths:g} × {{d}}" if depths else "")
        w.add("l_e", factor * unbraced + depths * w["d"], "length", formula, "NDS, table 3.3.3")
        w.add("R_B", math.sqrt(w["l_e"] * w["d"]) / w["b"], "", "√({l_e} × {d}) / {b}", "equation 3.3-5")
        if w["R_B"] > _MOST_SLENDER:
            w.add(
                "u_slenderness",
                w["R_B"] / _MOST_SLENDER,
                "",
                f"{{R_B}} / {_MOST_SLENDER}",
                "the limit of R_B",
            )
        w.add("F_bE", 1.2 * self._e_min(w) / w["R_B"] ** 2, "stress", "1.2 × {E_min′} / {R_B}²")
        w.add("r_b", w["F_bE"] / w["F_b*"], "", "{F_bE} / {F_b*}")
        w.add("C_L", _stability(w["r_b"], 0.95), "", _stability_formula("r_b", 0.95), "equation 3.3-6")
        return w.product("F_b′", "stress", ["F_b*", "C_L"])

    def _bending(self, w: Working, forces: Forces) -> None:
        self._bending_stresses(w, forces)
        strength = self._with_lateral_stability(w, forces)
        if forces.moment_weak:
            self._interaction(w, forces, 0.0)
        else:
            w.add("u", w["f_b"] / strength, "", "{f_b} / {F_b′}", "NDS, 3.3.1")

    def _shear(self, w: Working, forces: Forces) -> None:
        w.add("V", forces.shear, "force")
        w.add("b_v", self.crack_factor() * w["b"], "length", remark="the width that carries shear")
        w.add(
            "f_v",
            1.5 * forces.shear / (w["b_v"] * w["d"]),
            "stress",
            "1.5 × {V} / ({b_v} × {d})",
            "equation 3.4-2",
        )
        w.add("u", w["f_v"] / self._strength(w, "shear"), "", "{f_v} / {F_v′}", "NDS, 3.4.1")

    def _bearing(self, w: Working, forces: Forces) -> None:
        w.add("R", forces.reaction, "force")
        w.add("l_b", self.piece.bearing_length, "length")
        w.add("C_b", self._bearing_factor(forces.is_end_support), remark="NDS, 3.10.4")
        w.add("f_c⊥", forces.reaction / (w["b"] * w["l_b"]), "stress", "{R} / ({b} × {l_b})")
        w.add(
            "u",
            w["f_c⊥"] / (w["C_b"] * self._strength(w, "bearing")),
            "",
            "{f_c⊥} / ({C_b} × {F_c⊥′})",
            "NDS, 3.10.2",
        )

    def _tension(self, w: Working, forces: Forces) -> None:
        w.add("T", -forces.compression, "force")
        w.add("f_t", w["T"] / self.piece.area, "stress", "{T} / ({b} × {d})")
        formula, value = "{f_t} / {F_t′}", w["f_t"] / self._strength(w, "tension")
        if forces.moment or forces.moment_weak:
            self._bending_stresses(w, forces)
            for stress in ("f_b", "f_b2") if forces.moment_weak else ("f_b",):
                formula, value = f"{formula} + {{{stress}}} / {{F_b*}}", value + w[stress] / w["F_b*"]
        w.add("u", value, "", formula, "NDS, 3.8.1 and equation 3.9-1")

    def _compression(self, w: Working, forces: Forces) -> None:
        w.add("P", forces.compression, "force")
        w.add("f_c", forces.compression / self.piece.area, "stress", "{P} / ({b} × {d})")
        self._strength(w, "compression", "*")
        for axis, length, side in zip("12", self.piece.buckling_lengths, "db", strict=True):
            if length:
                w.add(f"l_e{axis}", length, "length", remark="buckling length")
                formula = f"0.822 × {{E_min′}} / ({{l_e{axis}}} / {{{side}}})²"
                w.add(
                    f"F_cE{axis}",
                    0.822 * self._e_min(w) / (length / w[side]) ** 2,
                    "stress",
                    formula,
                    "NDS, 3.7.1",
                )
                if length > _MOST_SLENDER * w[side]:
                    formula = f"{{l_e{axis}}} / {{{side}}} / {_MOST_SLENDER}"
                    w.add(
                        f"u_slenderness{axis}", length / w[side] / _MOST_SLENDER, "", formula, "NDS, 3.7.1.4"
                    )
        if critical := [each for each in ("F_cE1", "F_cE2") if each in w.steps]:
            least, c = min(critical, key=w.__getitem__), self.code["column_curve"][self.product]
            w.add("r_c", w[least] / w["F_c*"], "", f"{{{least}}} / {{F_c*}}")
            w.add("C_P", _stability(w["r_c"], c), "", _stability_formula("r_c", c), "equation 3.7-1")
        else:
            w.add("C_P", 1.0, remark="braced about both axes")
        w.add(
            "u_axial",
            w["f_c"] / w.product("F_c′", "stress", ["F_c*", "C_P"]),
            "",
            "{f_c} / {F_c′}",
            "NDS, 3.6.3",
        )
        if (forces.moment or forces.moment_weak) and w["u_axial"] < 1:
            self._bending_stresses(w, forces)
            self._with_lateral_stability(w, forces)
            self._interaction(w, forces, w["f_c"])

    def _interaction(self, w: Working, forces: Forces, axial: float) -> None:
        """Equation 3.9-3. Each moment is amplified by what brings the member near to buckling about its axis."""
        terms = [("({f_c} / {F_c′})²", (axial / w["F_c′"]) ** 2)] if axial else []
        for stress, strength, column in ("f_b", "F_b′", "F_cE1"), ("f_b2", "F_b*", "F_cE2"):
            if stress not in w.steps:
                continue
            formula, reserve = "1", 1.0
            if axial and column in w.steps:
                formula, reserve = f"{formula} − {{f_c}} / {{{column}}}", reserve - axial / w[column]
            if stress == "f_b2" and "F_bE" in w.steps:
                formula, reserve = f"{formula} − ({{f_b}} / {{F_bE}})²", reserve - (w["f_b"] / w["F_bE"]) ** 2
            if reserve <= 0:
                w.add("u_buckling", 1 - reserve, "", f"1 − ({formula})", "NDS, equation 3.9-4")
                return
            terms.append(
                (f"{{{stress}}} / ({{{strength}}} × ({formula}))", w[stress] / (w[strength] * reserve))
            )
        w.add(
            "u",
            sum(value for _, value in terms),
            "",
            " + ".join(text for text, _ in terms),
            "NDS, equation 3.9-3",
        )
