# Cisco NCS 1010 line system. From the deviations published for XR 26.2.1; never tried on a device.
omit: [name, source, dest]
