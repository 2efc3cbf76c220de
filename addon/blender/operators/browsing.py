"""Operators that take a file from the browser."""

from pathlib import Path
from typing import Any

import bpy
from bpy.props import BoolProperty, StringProperty
from bpy.types import Context, Event, FileHandler

from ...errors import OrganCutError
from .base import IdleOperator
from .staged import StagedOperator

PASSING = {"HIDDEN", "SKIP_SAVE"}


def file_properties(description: str, *suffixes: str, saves: bool = True) -> dict[str, Any]:
    return {
        "filepath": StringProperty(name="File", description=description, subtype="FILE_PATH", options=PASSING),
        "filter_glob": StringProperty(default=";".join(f"*{suffix}" for suffix in suffixes), options=PASSING),
        "check_existing": BoolProperty(default=saves, options=PASSING),
    }


def path_of(text: str) -> Path:
    if not text or text.endswith(("/", "\\")):
        raise OrganCutError("No file is chosen. Choose one, or type its name.")
    return Path(bpy.path.abspath(text))


class ViewportDrop(FileHandler):
    @classmethod
    def poll_drop(cls, context: Context) -> bool:
        return bool(context.area and context.area.type == "VIEW_3D")


class Opening(IdleOperator):
    def invoke(self, context: Context, _event: Event) -> set[str]:
        if self.filepath or getattr(self, "files", None):  # It was dropped.
            return self.execute(context)
        context.window_manager.fileselect_add(self)
        return {"RUNNING_MODAL"}


class Saving(IdleOperator):
    """A name with no suffix gets the first one that the browser lists."""

    bl_options = {"REGISTER"}
    stem = "organ"
    _was_browsed = False

    @property
    def path(self) -> Path:
        path = path_of(self.filepath)
        return path if path.suffix else path.with_suffix(self.filter_glob.split(";")[0][1:])

    def invoke(self, context: Context, _event: Event | None) -> set[str]:
        self.properties.filepath, self._was_browsed = self.filepath or self.stem, True
        self.check(context)
        context.window_manager.fileselect_add(self)
        return {"RUNNING_MODAL"}

    def check(self, _context: Context) -> bool:
        """The browser must know the whole name, to warn before it is replaced."""
        if not self.filepath or self.filepath.endswith(("/", "\\")) or Path(self.filepath).suffix:
            return False
        self.properties.filepath += self.filter_glob.split(";")[0][1:]
        return True


class StagedSaving(Saving, StagedOperator):
    """Once the browser has closed, it shows progress and takes Esc."""

    bl_options = {"MODAL_PRIORITY"}

    @classmethod
    def obstacle(cls, context: Context) -> str | None:
        return StagedOperator.obstacle(context)

    def execute(self, context: Context) -> set[str]:
        if self._was_browsed and context.window is not None:
            return StagedOperator.invoke(self, context, None)
        return StagedOperator.execute(self, context)

    def cancel(self, context: Context) -> None:
        if hasattr(self, "_job"):  # The browser may be what was cancelled.
            StagedOperator.cancel(self, context)
