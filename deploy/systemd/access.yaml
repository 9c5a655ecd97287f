# For /etc/lightslice/access.yaml. Run `lightslice token` for each user: the digest goes here, and the
# token to the user. The controller does not start until both digests are filled in.
users:
  - name: orchestrator
    role: read-write
    token_sha256: DIGEST-OF-ORCHESTRATOR
  - name: monitoring
    role: read-only
    token_sha256: DIGEST-OF-MONITORING
