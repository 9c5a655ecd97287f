"""Pure functions from network, occupancy and slice to a plan."""
