"""Client for the Lightslice controller."""
