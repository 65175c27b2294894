"""The assessment of an existing member whose history of load is known."""

from ._analyses.assessment import Assessment, damage_so_far, further_service
from ._analyses.updating import updated_strength

__all__ = ["Assessment", "damage_so_far", "further_service", "updated_strength"]
