"""An existing member under a known history."""

from ._analyses.assessment import Assessment, damage_so_far, further_service

__all__ = ["Assessment", "damage_so_far", "further_service"]
