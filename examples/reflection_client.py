"""Creates and deletes a slice with no stubs and no .proto files: the server describes itself.

Needs grpcio and grpcio-reflection. Serve examples/network.yaml first.

Usage: python examples/reflection_client.py [HOST:PORT]
"""

import sys
from typing import Any

import grpc
from google.protobuf import descriptor_pool, json_format, message_factory
from grpc_reflection.v1alpha.proto_reflection_descriptor_database import ProtoReflectionDescriptorDatabase

SERVICE = "lightslice.v1.SliceService"
INTENT = {
    "name": "miot-1",
    "nodes": [{"name": "cu", "site": "C"}, {"name": "upf", "site": "F"}],
    "links": [{"name": "n3", "a": "cu", "b": "upf", "bandwidth_gbps": 100}],
}


def main(address: str = "127.0.0.1:50051") -> None:
    with grpc.insecure_channel(address) as channel:
        pool = descriptor_pool.DescriptorPool(ProtoReflectionDescriptorDatabase(channel))
        service = pool.FindServiceByName(SERVICE)

        def call(name: str, fields: dict[str, Any]) -> dict[str, Any]:
            method = service.FindMethodByName(name)
            request = message_factory.GetMessageClass(method.input_type)
            response = message_factory.GetMessageClass(method.output_type)
            send = channel.unary_unary(f"/{SERVICE}/{name}", request.SerializeToString, response.FromString)
            return json_format.MessageToDict(send(json_format.ParseDict(fields, request())))

        print(call("CreateSlice", {"slice": INTENT})["state"])
        print(call("WaitSlice", {"name": "miot-1", "timeout": "600s"})["state"])
        print(call("DeleteSlice", {"name": "miot-1"})["state"])


if __name__ == "__main__":
    main(*sys.argv[1:])
