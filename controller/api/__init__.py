"""The gRPC face of the controller."""
