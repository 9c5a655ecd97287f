"""The names that programs may rely on, beside the gRPC API: commands, flags and the client's."""

import inspect

import lightslice
from controller.cli.main import build_command


def commands(command=None, words=()):
    """Each command and group, with the words that call it."""
    command = command or build_command()
    yield words, command
    for name, each in getattr(command, "commands", {}).items():
        yield from commands(each, (*words, name))


def _command_line():
    for words, command in commands():
        line = " ".join(("lightslice", *words))
        yield line
        arguments = [each for each in command.params if not each.opts[0].startswith("-")]
        yield from (f"{line} <argument {number}>" for number in range(1, len(arguments) + 1))
        for option in (each for each in command.params if each not in arguments):
            yield from (f"{line} {flag}" for flag in (*option.opts, *option.secondary_opts))


def _parameters(name, function):
    yield name
    for index, parameter in enumerate(inspect.signature(function).parameters.values()):
        position = f" at {index}" if parameter.kind is parameter.POSITIONAL_OR_KEYWORD else ""
        if parameter.name != "self":
            yield f"{name}({parameter.name}{position})"


def _client():
    for name in lightslice.__all__:
        value = getattr(lightslice, name)
        if inspect.isfunction(value):
            yield from _parameters(f"lightslice.{name}", value)
            continue
        yield f"lightslice.{name}"
        for member, method in vars(value).items():
            if inspect.isfunction(method) and not member.startswith("_"):
                yield from _parameters(f"lightslice.{name}.{member}", method)


def public_names():
    return sorted({*_command_line(), *_client()})


if __name__ == "__main__":
    print("\n".join(public_names()))
