"""Use the installed add-on in a real Blender window, with simulated mouse, keys and joystick, as the tests can't.

    blender --enable-event-simulate -p 0 0 1440 900 --python tools/window_check.py -- FOLDER [ORGAN.glb] [--only PART]

The parts are mouse, joystick and cutting; and artist, student, researcher, panels and pace.
If FOLDER holds a virtual screen (Xvfb's -fbdir), a copy of it is left there at each stage, as an XWD file.
The exit status is 0 if every check passed.
"""

from __future__ import annotations

import os
import sys
import traceback
from pathlib import Path

import bpy

sys.path.insert(0, str(Path(__file__).resolve().parent))  # Blender does not look beside a script.

from window_checks import artist, cutting, joystick, mouse, pace, researcher, sidebar
from window_checks.user import OPTIONS, Steps, open_sidebar, shot

PARTS = {"cutting": cutting.check, "mouse": mouse.check, "joystick": joystick.check}
# These follow the manual, and run only when they are named. The artist's needs kidney_hra.glb, and comes first.
MANUAL = {
    "artist": artist.check,
    "student": sidebar.check_student,
    "researcher": researcher.check,
    "panels": sidebar.check_panels,
    "pace": pace.check,
}


def check() -> Steps:
    status = 1
    try:
        yield from open_sidebar()
        for name in OPTIONS.only or PARTS:
            yield from (PARTS | MANUAL)[name]()
        status = 0
    except Exception:  # noqa: BLE001  A timer that raises would leave the window open for ever.
        traceback.print_exc()
        yield from shot("failure")
    sys.stdout.flush()
    os._exit(status)  # Blender's own quit can't set a status.


if __name__ == "__main__":
    steps = check()
    bpy.app.timers.register(lambda: next(steps), first_interval=2.0, persistent=True)
