"""The damage models, one family a file. `timberdol.damage` publishes what is listed here."""

from .barrett_foschi import BarrettFoschiI, BarrettFoschiII, BarrettFoschiRegression
from .creep import Creep
from .formula import Formula
from .foschi_yao import FoschiYao, FoschiYaoBayesian
from .gamma_process import GammaProcess
from .gerhards import Gerhards, GerhardsRegression
from .madison import Madison
from .model import DamageModel
from .nielsen import Nielsen
from .strain_energy import StrainEnergy

__all__ = [
    "BarrettFoschiI",
    "BarrettFoschiII",
    "BarrettFoschiRegression",
    "Creep",
    "DamageModel",
    "Formula",
    "FoschiYao",
    "FoschiYaoBayesian",
    "GammaProcess",
    "Gerhards",
    "GerhardsRegression",
    "Madison",
    "Nielsen",
    "StrainEnergy",
]
