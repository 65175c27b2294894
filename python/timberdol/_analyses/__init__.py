"""What is computed from a scenario. Each module calls one estimator of the core, and wraps its result."""
