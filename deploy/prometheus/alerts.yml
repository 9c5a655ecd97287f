groups:
  - name: lightslice
    rules:
      - alert: LightsliceNotServing
        expr: absent(lightslice_serving == 1)
        for: 1m
        labels: {severity: critical}
        annotations:
          summary: No controller serves. The light stays on, but nothing is restored or changed.
      - alert: LightsliceControllerDown
        expr: up{job="lightslice"} == 0
        for: 5m
        labels: {severity: warning}
        annotations:
          summary: Controller {{ $labels.instance }} does not answer.
      - alert: LightsliceStoreUnwritable
        expr: lightslice_store_writable == 0
        labels: {severity: critical}
        annotations:
          summary: The state cannot be written, so changes and restorations are refused.
      - alert: LightsliceGuaranteeBroken
        expr: lightslice_link_delivered_gbps < lightslice_link_guaranteed_gbps or lightslice_link_delivered_gbps == 0
        labels: {severity: critical}
        annotations:
          summary: Link {{ $labels.slice }}/{{ $labels.link }} delivers {{ $value }} Gb/s.
      - alert: LightsliceSlicesDegraded
        expr: lightslice_slices{state="DEGRADED"} > 0
        for: 15m
        labels: {severity: warning}
        annotations:
          summary: Some slices have not been restored. `lightslice slice list` says why.
      - alert: LightsliceSlicesStuck
        expr: lightslice_stuck_slices > 0
        for: 10m
        labels: {severity: warning}
        annotations:
          summary: A device keeps refusing work. `lightslice slice list` names it.
      - alert: LightsliceFiberFailed
        expr: lightslice_fiber_failed == 1 unless lightslice_fiber_drained == 1
        for: 1m
        labels: {severity: warning}
        annotations:
          summary: Fiber {{ $labels.fiber }} has lost its signal, and is not drained.
      - alert: LightsliceDeviceUnreachable
        expr: lightslice_device_reachable == 0
        for: 2m
        labels: {severity: warning}
        annotations:
          summary: Device {{ $labels.device }} cannot be reached.
      - alert: LightsliceFiberNearlyFull
        expr: lightslice_fiber_used_ratio > 0.9
        for: 30m
        labels: {severity: info}
        annotations:
          summary: Fiber {{ $labels.fiber }} has little spectrum left for restoration.
