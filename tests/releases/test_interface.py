"""Scripts and commands that were written for a release keep working."""

import json

import pytest

from freezing.command_flags import command_flags
from freezing.interface import breaches
from freezing.python_names import python_names

EITHER = "positional_or_keyword"
A, B = ["a", EITHER], ["b", EITHER, "1.0"]


def test_names_and_arguments_are_kept(release):
    assert breaches(json.loads((release / "python.json").read_text()), dict(python_names())) == []


def test_commands_and_flags_are_kept(release):
    assert breaches(json.loads((release / "command.json").read_text()), dict(command_flags())) == []


@pytest.mark.usefixtures("bpy")
def test_operators_and_properties_are_kept(release):
    from freezing.blender_names import blender_names

    assert breaches(json.loads((release / "blender.json").read_text()), dict(blender_names())) == []


@pytest.mark.parametrize(
    ("old", "new", "word"),
    [
        ({"arguments": [A, B]}, {"arguments": [A]}, "b is gone"),
        ({"arguments": [A, B]}, {"arguments": [A, ["c", EITHER, "0"], B]}, "b has moved"),
        ({"arguments": [A, B]}, {"arguments": [A, ["b", "keyword_only", "1.0"]]}, "b has moved"),
        ({"arguments": [A, B]}, {"arguments": [A, ["b", EITHER, "2.0"]]}, "default of b"),
        ({"arguments": [A]}, {"arguments": [A, ["c", "keyword_only"]]}, "c has no default"),
        ({"arguments": [A]}, {}, "arguments was"),
        ({}, {"read_only": True}, "no longer be set"),
        ({"choices": {"X": 0}}, {"choices": {"Y": 0, "X": 1}}, "renumbered"),
        ({"type": "INT"}, {"type": "FLOAT"}, "type was"),
        ({"demands": []}, {"demands": ["--unit"]}, "now required"),
    ],
)
def test_a_breaking_change_is_named(old, new, word):
    (breach,) = breaches({"f": old}, {"f": new})
    assert word in breach


def test_additions_are_allowed_and_removals_are_not():
    old = {"f": {"arguments": [A]}, "e": {"choices": {"X": 0}}}
    new = {"f": {"arguments": [A, B]}, "e": {"choices": {"X": 0, "Y": 1}}, "g": {}}
    assert breaches(old, new) == []
    assert "g is gone" in breaches(new, old)
