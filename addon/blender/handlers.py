"""Drop what is held in memory when Blender replaces the data that it was built from."""

from __future__ import annotations

from bpy.app.handlers import persistent

from . import events, job, playbacks


@persistent
def forget_simulations(*_arguments: object) -> None:
    job.end_current()
    playbacks.forget_all()


_HANDLERS = [(event, forget_simulations) for event in ("load_pre", "undo_pre", "redo_pre")]


def attach() -> None:
    events.attach(_HANDLERS)


def detach() -> None:
    events.detach(_HANDLERS)
