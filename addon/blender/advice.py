"""What the sidebar and the operators tell the user: the state, what is amiss, and what to do next."""

from __future__ import annotations

from bpy.types import Modifier, Object, Scene

from ..stopwatch import CONTACT, MESH
from . import job, playbacks
from .baking import replay, state
from .costs import SCENE
from .mechanics.lists import is_held
from .meshes import swap
from .results import is_map_modifier
from .roles import instruments_in, organs_in, tools_in
from .stages import Running
from .tool_advice import floor_warnings, has_ground
from .units import frames_per_second, length_in_metres

# From a small gland to a whole limb, in m.
_SHORTEST, _LONGEST = 0.002, 1.0
LIVER_LENGTH = 0.2
# Below this share of the scene's frame rate, a run no longer looks like real time.
_REAL_TIME = 0.9


def size_warning(obj: Object, scene: Scene) -> str | None:
    if swap.shows_copy(obj):
        return None  # Falling pieces stretch the copy's bounds.
    if swap.own_element_count(obj) and not scene.use_gravity:
        return None  # An imported model with no weight may be of any size.
    length = length_in_metres(obj, scene)
    if length > _LONGEST:
        return (
            f'"{obj.name}" is {length:.3g} m long, too large for soft tissue to bear its own weight. '
            f"Check Organ can fix its scale: a liver is about {LIVER_LENGTH} m."
        )
    if 0 < length < _SHORTEST:
        return f'"{obj.name}" is only {length * 1e3:.2g} mm long, so it will hardly sag. Check its scale.'
    return None


def organ_warnings(obj: Object, scene: Scene) -> list[str]:
    settings, copied = obj.organcut, swap.shows_copy(obj)
    warnings = [size_warning(obj, scene), *floor_warnings(obj, scene)]
    if copied and obj.mode != "OBJECT":
        warnings.append("This is the simulated copy, and edits to it are lost. Reset first to edit your own mesh.")
    if settings.pin_group and settings.pin_group not in obj.vertex_groups:
        warnings.append(f'There is no vertex group "{settings.pin_group}" to pin.')
    if swap.artist_mesh(obj).shape_keys:
        warnings.append("Shape keys are left out: the basis is simulated. Check Organ can apply their mix.")
    if artist_modifiers(obj):
        warnings.append("Modifiers act after the simulation. If they should shape the tissue, use Check Organ.")
    return [warning for warning in warnings if warning]


def artist_modifiers(obj: Object) -> list[Modifier]:
    return [it for it in obj.modifiers if not is_map_modifier(it) and not replay.is_sampling_modifier(it)]


def unapplied_changes(scene: Scene) -> list[str]:
    """Settings that need a new lattice wait for Reset, so that a slip of the mouse does not heal the cuts."""
    playback = playbacks.find(scene)
    if playback is None or playback.was_rewound(scene):
        return []
    warnings = []
    for uid, obj in organs_in(scene).items():
        linked = playback.organs.get(uid)
        changed = linked.outdated_settings(obj, scene) if linked and linked.has_moved else []
        if changed:
            warnings.append(f'Reset to apply the new {" and ".join(changed)} of "{obj.name}".')
    return warnings


def next_step(scene: Scene) -> str:
    organs = organs_in(scene).values()
    if not organs:
        return "Import or add an organ above, or select a mesh and press Make Organ."
    if job.current() is not None:
        return "Esc stops the run." if instruments_in(scene) else "Add an instrument under Tools. Esc stops the run."
    if playbacks.under_way(scene) is None and state.bake_of(scene):
        return "Scrub the timeline, or render. Reset gives your mesh back for editing."
    if playbacks.is_interrupted(scene):
        return "This shape is from an earlier run. Run starts afresh, and Reset gives your mesh back."
    if swap.copies_in(scene):
        return "Run goes on from here. Reset gives your mesh back."
    if scene.use_gravity and not has_ground(scene) and not all(is_held(obj) for obj in organs):
        return "In Edit Mode (Tab), select where the organ is held, then press Pin Selected. Or add a Floor."
    if not instruments_in(scene) and any(obj.organcut.conditions for obj in organs):
        return "Press Settle to see where the tissue comes to rest, or Run to see it move."
    if not instruments_in(scene):
        return "Add a Scalpel or another tool, or press Draw Cut. Run shows the organ sag."
    if any(tool.animation_data and tool.animation_data.action for tool in tools_in(scene).values()):
        return "Press Run, and the tools follow their keyframes."
    return "Press Run, and drive the instrument as Drive says below. Or keyframe it first."


def speed_tip(dearest: str) -> str:
    """For the part of a frame that takes longest."""
    tips = {
        MESH: "A mesh with fewer faces would be faster, and so would turning Results off.",
        CONTACT: "Fewer elements would be faster, and so would turning Self Contact off.",
        SCENE: "Blender's own work takes longest. Hide objects with heavy modifiers.",
    }
    return tips.get(dearest, "Fewer elements would be faster.")


def status(scene: Scene) -> list[str]:
    """Short lines: the elements and the frame rate, the time, and whether the simulation keeps up."""
    playback = playbacks.find(scene)
    organs = [playback.organs[uid] for uid in organs_in(scene) if uid in playback.organs] if playback else []
    if playback is None or not organs:
        return ["Showing the bake" if swap.copies_in(scene) and state.bake_of(scene) else "No lattice yet"]
    if playback.recalled is not None:
        return [f"Looking back from frame {playback.frame}"]
    elements = f"{sum(linked.facts.element_count for linked in organs):,} elements"
    if playback.is_settled:
        return [elements, "Settled: the forces balance"]
    if not playback.frame_cost:
        return [elements]
    task = job.current()
    rate = task.state.rate if task is not None and isinstance(task.state, Running) else 1 / playback.frame_cost
    lines = [f"{elements}, {rate:.{0 if rate >= 10 else 1}f} fps", f"{playback.seconds:.2f} s simulated"]
    share = rate / frames_per_second(scene)
    if share < _REAL_TIME:
        lines.append(f"Slower than real time ({share:.0%})")
    if not playback.converged:
        lines.append("Solver is catching up")
    return lines
