"""Computes the tables and curves of the five papers, and writes them beside the published ones."""
