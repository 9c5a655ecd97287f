"""OpenConfig devices: setups to XML and back."""
