"""The subcommands of `organcut`, with their arguments and flags."""

from __future__ import annotations

import argparse
from pathlib import PurePath
from typing import Any

from organcut.cli.main import _parser

from .python_names import Entries


def command_flags() -> Entries:
    return _described("organcut", _parser())


def _described(command: str, parser: argparse.ArgumentParser) -> Entries:
    places = [action.dest for action in parser._actions if not action.option_strings]
    yield command, {"demands": sorted(_label(action, places) for action in parser._actions if action.required)}
    for action in parser._actions:
        if isinstance(action, argparse._SubParsersAction):
            for name, subparser in action.choices.items():
                yield from _described(f"{command} {name}", subparser)
        else:
            for flag in action.option_strings or [_label(action, places)]:
                yield f"{command} {flag}", _flag(action)


def _label(action: argparse.Action, places: list[str]) -> str:
    return action.option_strings[-1] if action.option_strings else f"argument {places.index(action.dest) + 1}"


def _flag(action: argparse.Action) -> dict[str, Any]:
    default = action.default.as_posix() if isinstance(action.default, PurePath) else action.default
    choices = {"choices": dict.fromkeys(map(str, action.choices), True)} if action.choices else {}
    return {"count": action.nargs, "default": repr(default), **choices}
