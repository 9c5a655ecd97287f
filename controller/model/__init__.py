"""Frozen values and the errors. Imports nothing else of ours."""
