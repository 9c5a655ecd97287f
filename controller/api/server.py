"""The gRPC server, with health and reflection."""

import threading
from concurrent.futures import ThreadPoolExecutor

import grpc
from grpc_health.v1 import health, health_pb2, health_pb2_grpc
from grpc_reflection.v1alpha import reflection

from controller.api.guard import Guard
from controller.api.services import NetworkService, SliceService
from controller.lifecycle.leadership import Leadership
from controller.model import limits
from controller.model.access import Access, Address
from controller.model.errors import ControllerError
from lightslice.v1 import network_service_pb2_grpc, slice_service_pb2_grpc

_SERVICES = ("lightslice.v1.SliceService", "lightslice.v1.NetworkService")
_THREADS = limits.MAX_QUEUED_REQUESTS + limits.MAX_WAITERS + 64
_GRACE_S = 1.0
_OPTIONS = (
    ("grpc.max_receive_message_length", limits.MAX_MESSAGE_BYTES),
    # Otherwise a second controller would share the port, and get some of the calls.
    ("grpc.so_reuseport", 0),
    # Pings both ways end the streams of a vanished watcher, and let a client notice a frozen leader.
    ("grpc.keepalive_time_ms", 60_000),
    ("grpc.http2.min_ping_interval_without_data_ms", 1_000),
    ("grpc.keepalive_permit_without_calls", 1),
)


class ApiServer:
    """Binds when it is made, and answers UNAVAILABLE for as long as `leadership` has no controller."""

    def __init__(self, leadership: Leadership, address: Address, access: Access) -> None:
        self._leadership = leadership
        self._threads = ThreadPoolExecutor(_THREADS, thread_name_prefix="grpc")
        self._server = grpc.server(
            self._threads,
            interceptors=[Guard(access, leadership.metrics)],
            options=_OPTIONS,
            maximum_concurrent_rpcs=_THREADS,
        )
        add_slices = slice_service_pb2_grpc.add_SliceServiceServicer_to_server
        add_network = network_service_pb2_grpc.add_NetworkServiceServicer_to_server
        add_slices(SliceService(leadership, access), self._server)  # type: ignore[no-untyped-call]
        add_network(NetworkService(leadership, access), self._server)  # type: ignore[no-untyped-call]
        self._health = health.HealthServicer()
        self._telling = threading.Lock()
        self._serving: bool | None = None
        self._tell_health()
        leadership.listeners.append(self._tell_health)
        health_pb2_grpc.add_HealthServicer_to_server(self._health, self._server)
        reflection.enable_server_reflection(
            (*_SERVICES, health.SERVICE_NAME, reflection.SERVICE_NAME), self._server
        )
        self.address = Address(address.host, self._bind(address, access))

    def start(self) -> None:
        self._server.start()

    def stop(self) -> None:
        self._server.stop(_GRACE_S).wait()
        self._threads.shutdown(wait=False, cancel_futures=True)

    def _bind(self, address: Address, access: Access) -> int:
        try:
            if (tls := access.tls) is None:
                return self._server.add_insecure_port(str(address))
            credentials = grpc.ssl_server_credentials(
                [(tls.key.read_bytes(), tls.cert.read_bytes())],
                root_certificates=tls.client_ca.read_bytes() if tls.client_ca else None,
                require_client_auth=tls.client_ca is not None,
            )
            return self._server.add_secure_port(str(address), credentials)
        except RuntimeError:
            raise ControllerError(
                f"cannot listen on {address}: it is in use, or is not this machine's; give another --listen"
            ) from None

    def _tell_health(self) -> None:
        with self._telling:
            if (serving := not self._leadership.trouble) != self._serving:
                self._serving = serving
                answers = health_pb2.HealthCheckResponse
                for service in ("", *_SERVICES):
                    self._health.set(service, answers.SERVING if serving else answers.NOT_SERVING)
