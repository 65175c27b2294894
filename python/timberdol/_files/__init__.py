"""Scenarios and results as files, and the pickles of earlier releases."""
