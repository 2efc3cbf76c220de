"""The operators under `bpy.ops.organcut`. They only connect Blender to the rest of the add-on."""

from .compare import ORGANCUT_OT_compare_laws, ORGANCUT_OT_end_comparison
from .draw import ORGANCUT_OT_draw_cut
from .lists import (
    ORGANCUT_OT_add_condition,
    ORGANCUT_OT_add_region,
    ORGANCUT_OT_bind_condition,
    ORGANCUT_OT_remove_condition,
    ORGANCUT_OT_remove_region,
)
from .organ import ORGANCUT_OT_clear_organ, ORGANCUT_OT_make_organ
from .paths import ORGANCUT_OT_clear_path, ORGANCUT_OT_cut_along_curve
from .pins import ORGANCUT_OT_pin_selected, ORGANCUT_OT_unpin_selected
from .simulate import (
    ORGANCUT_OT_reset,
    ORGANCUT_OT_run,
    ORGANCUT_OT_settle,
    ORGANCUT_OT_step,
    ORGANCUT_OT_stop,
    ORGANCUT_OT_tetrahedralize,
)
from .tools import (
    ORGANCUT_OT_add_cautery,
    ORGANCUT_OT_add_floor,
    ORGANCUT_OT_add_forceps,
    ORGANCUT_OT_add_probe,
    ORGANCUT_OT_add_retractor,
    ORGANCUT_OT_add_scalpel,
    ORGANCUT_OT_clear_obstacle,
    ORGANCUT_OT_make_obstacle,
)

CLASSES = (
    ORGANCUT_OT_make_organ,
    ORGANCUT_OT_clear_organ,
    ORGANCUT_OT_pin_selected,
    ORGANCUT_OT_unpin_selected,
    ORGANCUT_OT_add_scalpel,
    ORGANCUT_OT_add_cautery,
    ORGANCUT_OT_add_probe,
    ORGANCUT_OT_add_forceps,
    ORGANCUT_OT_add_retractor,
    ORGANCUT_OT_add_floor,
    ORGANCUT_OT_make_obstacle,
    ORGANCUT_OT_clear_obstacle,
    ORGANCUT_OT_cut_along_curve,
    ORGANCUT_OT_draw_cut,
    ORGANCUT_OT_clear_path,
    ORGANCUT_OT_tetrahedralize,
    ORGANCUT_OT_run,
    ORGANCUT_OT_stop,
    ORGANCUT_OT_step,
    ORGANCUT_OT_settle,
    ORGANCUT_OT_reset,
    ORGANCUT_OT_add_condition,
    ORGANCUT_OT_remove_condition,
    ORGANCUT_OT_bind_condition,
    ORGANCUT_OT_add_region,
    ORGANCUT_OT_remove_region,
    ORGANCUT_OT_compare_laws,
    ORGANCUT_OT_end_comparison,
)
