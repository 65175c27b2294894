"""The assessment of an existing member whose history of load is known."""

from ._analyses.assessment import Assessment, damage_so_far, further_service

__all__ = ["Assessment", "damage_so_far", "further_service"]
