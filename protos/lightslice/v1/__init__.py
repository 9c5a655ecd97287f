"""Messages and stubs of the lightslice.v1 API, generated from the .proto files beside them."""
