"""The NDS with the combinations of ASCE 7."""
