"""Calls the gRPC server of `fixtures/served` at the address given, knowing it only by reflection."""

import sys
from typing import Any

import grpc
from google.protobuf import json_format, message_factory
from google.protobuf.descriptor_pool import DescriptorPool
from grpc_health.v1 import health_pb2, health_pb2_grpc
from grpc_reflection.v1alpha.proto_reflection_descriptor_database import (
    ProtoReflectionDescriptorDatabase,
)

Json = dict[str, Any]
Code = grpc.StatusCode

VALUES: Json = {
    "string": "é 😀",
    "text": "a\nb",
    "bytes": "AP8Q",
    "bool": True,
    "int": "-9223372036854775808",
    "int8": -128,
    "int16": 32767,
    "int32": -2147483648,
    "int64": "9223372036854775807",
    "uint": "9223372036854775807",
    "uint8": 255,
    "uint16": 65535,
    "uint32": 4294967295,
    "uint64": "1",
    "float": 0.30000000000000004,
    "float32": 0.1,
    "decimal": "12345.6789",
    "time": "2030-01-31T12:00:00Z",
    "date": "2030-01-31",
    "uuid": "Ej5FZ+ibEtOkVkJmFBdAAA==",
    "json": {"a": [1, None, "x", 1.5]},
    "strings": ["a", ""],
    "ints": ["-9223372036854775808"],
    "floats": [0.5, 2.0],
    "choice": "CHOICE_GREEN",
    "other": "08:00:2b:01:02:03",
}


class Client:
    def __init__(self, address: str) -> None:
        self.channel = grpc.insecure_channel(address)
        self.reflection = ProtoReflectionDescriptorDatabase(self.channel)
        self.pool = DescriptorPool(self.reflection)

    def call(self, name: str, request: Json, token: str = "") -> Json:
        """`name` is a type and a method, as in `User.Get`."""
        kind, method_name = name.split(".")
        service = self.pool.FindServiceByName(f"entpb.{kind}Service")
        method = service.methods_by_name[method_name]
        message = json_format.ParseDict(
            request, message_factory.GetMessageClass(method.input_type)()
        )
        stub = self.channel.unary_unary(
            f"/{service.full_name}/{method_name}",
            type(message).SerializeToString,
            message_factory.GetMessageClass(method.output_type).FromString,
        )
        response = stub(message, metadata=[("authorization", f"Bearer {token}")] if token else [])
        found: Json = json_format.MessageToDict(response, preserving_proto_field_name=True)
        return found

    def refusal(self, name: str, request: Json, token: str = "") -> grpc.StatusCode:
        try:
            self.call(name, request, token)
        except grpc.RpcError as error:
            return error.code()
        return Code.OK


def values(client: Client) -> None:
    for kind in ["Sample", "Blank"]:
        created = client.call(f"{kind}.Create", {kind.lower(): VALUES})
        assert created == client.call(f"{kind}.Get", {"id": 1}) == {"id": "1", **VALUES}, created
    zeros = {"string": "", "int": "0", "bool": False}
    assert client.call("Blank.Create", {"blank": zeros}) == {"id": "2", **zeros}
    assert client.refusal("Blank.Create", {"blank": {"int8": 128}}) == Code.INVALID_ARGUMENT
    ticket = client.call("Ticket.Create", {"ticket": {}})
    day = client.call("Day.Create", {"day": {"date": "2030-01-31", "shift": "SHIFT_LATE"}})
    tag = {"id": "a/b", "tickets": [ticket], "days": [day]}
    client.call("Tag.Create", {"tag": tag})
    assert client.call("Tag.Get", {"id": "a/b", "view": "WITH_EDGE_IDS"}) == tag
    assert client.call("Ticket.Get", ticket) == ticket and client.call("Day.Get", day) == day


def methods(client: Client) -> None:
    pets = [{"pet": {"name": f" {number} "}} for number in range(5)]
    assert client.call("Pet.BatchCreate", {"requests": pets})["pets"][4] == {"id": "5", "name": "4"}
    ann = {"name": "ann", "email": "a", "token": "ann", "pets": [{"id": 1}], "favourite": {"id": 2}}
    assert "token" not in client.call("User.Create", {"user": ann})
    assert (
        client.refusal("User.Create", {"user": {"name": "b", "email": "a"}}) == Code.ALREADY_EXISTS
    )
    assert client.refusal("User.Create", {"user": {}}) == Code.INVALID_ARGUMENT
    client.call("User.Update", {"user": {"id": 1, "name": "Ann", "pets": [{"id": 3}]}})
    assert "pets" not in client.call("User.Get", {"id": 1})
    found = client.call("User.Get", {"id": 1, "view": "WITH_EDGE_IDS"})
    assert (found["name"], found["email"], found["favourite"]) == ("Ann", "a", {"id": "2"})
    assert found["pets"] == [{"id": "1"}, {"id": "3"}]

    client.call("Pet.Delete", {"id": 4})
    assert (
        client.refusal("Pet.Get", {"id": 4})
        == client.refusal("Pet.Delete", {"id": 4})
        == Code.NOT_FOUND
    )
    failing = [pets[0], {"pet": {"name": "Dragon"}}]
    for requests in [failing, pets[:1] * 1001]:
        assert client.refusal("Pet.BatchCreate", {"requests": requests}) == Code.INVALID_ARGUMENT
    first = client.call("Pet.List", {"page_size": 3})
    last = client.call("Pet.List", {"page_size": 3, "page_token": first["next_page_token"]})
    assert [pet["id"] for pet in first["pet_list"] + last["pet_list"]] == ["5", "3", "2", "1"]
    assert "next_page_token" not in last
    assert client.refusal("Pet.List", {"page_token": "x"}) == Code.INVALID_ARGUMENT
    client.call("Pet.BatchCreate", {"requests": pets[:1] * 1000})
    assert len(client.call("Pet.List", {"page_size": 5000})["pet_list"]) == 1000


def policy(client: Client) -> None:
    client.call("User.Create", {"user": {"name": "bob", "token": "bob"}})
    note = {"note": {"text": "mine", "author": {"id": 1}}}
    assert client.refusal("Note.Create", note) == Code.UNAUTHENTICATED
    assert client.refusal("Note.Create", note, "bob") == Code.PERMISSION_DENIED
    key = {"id": client.call("Note.Create", note, "ann")["id"]}
    assert client.refusal("Note.Get", key, "bob") == Code.NOT_FOUND
    for token, notes in [("ann", [key]), ("bob", None)]:
        assert (
            client.call("User.Get", {"id": 1, "view": "WITH_EDGE_IDS"}, token).get("notes") == notes
        )


def every_service(client: Client) -> None:
    services = [name for name in client.reflection.get_services() if name.startswith("entpb.")]
    assert len(services) == 16, services
    health = health_pb2_grpc.HealthStub(client.channel)
    for name in ["", *services]:
        status = health.Check(health_pb2.HealthCheckRequest(service=name)).status
        assert status == health_pb2.HealthCheckResponse.SERVING
    for name in services:
        for method in client.pool.FindServiceByName(name).methods:
            kind = name.removeprefix("entpb.").removesuffix("Service")
            code = client.refusal(f"{kind}.{method.name}", {}, "ann")
            assert code in [Code.OK, Code.NOT_FOUND, Code.INVALID_ARGUMENT], (
                name,
                method.name,
                code,
            )


if __name__ == "__main__":
    for check in [values, methods, policy, every_service]:
        check(Client(sys.argv[1]))
