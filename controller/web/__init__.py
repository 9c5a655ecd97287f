"""The dashboard and the plan report."""
