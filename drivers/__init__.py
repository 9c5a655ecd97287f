"""Devices: knows lightpaths and bonds, never slices. Internal."""
