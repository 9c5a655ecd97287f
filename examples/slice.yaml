name: embb-1
nodes:
  - {name: cu, site: A}
  - {name: upf, site: D}
  - {name: core, site: F}
links:
  # 396 of these 600 Gb/s survive any single cut.
  - {name: n3, a: cu, b: upf, bandwidth_gbps: 600, bsr_percent: 66, max_latency_ms: 5}
  # With no bsr_percent, all of it does.
  - {name: n4, a: upf, b: core, bandwidth_gbps: 100}
