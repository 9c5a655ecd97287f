"""Readers for other people's topology files. Each fills a `Draft`."""
