# 400ZR optics in a Cisco IOS XR router. From published examples; never tried on a device.
# Add `modes`: 400ZR is id 5003. Where a release writes -10 dBm as -100, add `power_scale: 10`.
client_gbps: 400
power_dbm: -10
bond: false
port_names:
  transponder: '.*OpticalChannel(.+)'
  line_port: '.*Optics(.+)'
