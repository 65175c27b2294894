"""The lowest layer: checks, units, tables, files and printing. It knows nothing of timber."""
