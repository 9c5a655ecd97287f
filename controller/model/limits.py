"""Limits on a request, each well above real use. docs/operations.md lists them."""

MAX_LINKS = 1_000
MAX_NODES = 2_000
MAX_SPLITS = 64
MAX_BANDWIDTH_GBPS = 100_000
MAX_LABELS = 64
MAX_NAME_LENGTH = 128
MAX_TIME_LIMIT_S = 600
MAX_K = 200
MAX_SIGMA = 20

MAX_MESSAGE_BYTES = 4 * 2**20
MAX_QUEUED_REQUESTS = 64
MAX_WAITERS = 128
"""Open WatchEvents and WaitSlice calls together."""
MAX_PAGE_SIZE = 500
KEPT_EVENTS = 100_000
KEPT_ANSWER_DAYS = 7
