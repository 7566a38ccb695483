"""Plain values, and the words of the protocol's enums."""

from collections.abc import Mapping
from typing import Any

from google.protobuf.internal.enum_type_wrapper import EnumTypeWrapper

from evotell_engine.checks import shown
from evotell_engine.errors import InvalidArgument
from evotell_proto import evotell_pb2 as pb


def encode_value(value: Any) -> pb.Value:
    match value:
        case None:
            return pb.Value()
        case bool():
            return pb.Value(boolean=value)
        case int() if -(2**63) <= value < 2**63:
            return pb.Value(integer=value)
        case float():
            return pb.Value(real=value)
        case str():
            return pb.Value(text=value)
        case list() | tuple():
            return pb.Value(list=pb.ValueList(values=map(encode_value, value)))
    raise InvalidArgument(
        f"{shown(value)} is not a 64-bit number, text, a boolean or a list of them"
    )


def decode_value(message: pb.Value) -> Any:
    kind = message.WhichOneof("kind")
    if kind == "list":
        return [decode_value(item) for item in message.list.values]
    return getattr(message, kind) if kind else None


def encode_values(values: Mapping[str, Any]) -> dict[str, pb.Value]:
    return {name: encode_value(value) for name, value in values.items()}


def decode_values(messages: Mapping[str, pb.Value]) -> dict[str, Any]:
    return {name: decode_value(message) for name, message in messages.items()}


class Words:
    """An enum's values as plain words: STUDY_STATE_ACTIVE is "active", and UNSPECIFIED is ""."""

    def __init__(self, enum: EnumTypeWrapper) -> None:
        prefix = enum.Name(0).removesuffix("UNSPECIFIED")
        self.word: dict[int, Any] = {
            number: name.removeprefix(prefix).lower() if number else ""
            for name, number in enum.items()
        }
        self.number: dict[str, Any] = {word: number for number, word in self.word.items()}


STUDY_STATES = Words(pb.StudyState)
FINISH_REASONS = Words(pb.FinishReason)
TRIAL_STATES = Words(pb.TrialState)
ORIGINS = Words(pb.Origin)
OUTCOMES = Words(pb.Outcome)
GOALS = Words(pb.Goal)
LOSSES = Words(pb.Loss)
