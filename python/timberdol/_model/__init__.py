"""What a user describes: distributions, loads, damage models and the scenario that joins them."""
