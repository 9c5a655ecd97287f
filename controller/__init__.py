"""The controller. Internal: programs use the `lightslice` package and the gRPC API."""
