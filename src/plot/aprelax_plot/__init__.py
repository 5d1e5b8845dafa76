"""Draws the output, study and diagnostics files of aprelax."""
