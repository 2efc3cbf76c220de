"""The OrganCut tab of the 3D viewport's sidebar, and the hints in the status bar."""

from .bake import ORGANCUT_PT_bake
from .compare import ORGANCUT_PT_compare
from .conditions import ORGANCUT_PT_conditions, ORGANCUT_UL_conditions
from .contact import ORGANCUT_PT_contact
from .organ import ORGANCUT_PT_advanced, ORGANCUT_PT_organ
from .path import ORGANCUT_PT_path
from .regions import ORGANCUT_PT_regions, ORGANCUT_UL_regions
from .simulation import ORGANCUT_PT_simulation
from .start import ORGANCUT_PT_more, ORGANCUT_PT_start
from .status_bar import attach, detach
from .tissue import ORGANCUT_PT_tissue
from .tools import ORGANCUT_PT_forces, ORGANCUT_PT_tools

__all__ = ["CLASSES", "attach", "detach"]

CLASSES = (
    ORGANCUT_UL_conditions,
    ORGANCUT_UL_regions,
    ORGANCUT_PT_start,
    ORGANCUT_PT_simulation,
    ORGANCUT_PT_organ,
    ORGANCUT_PT_tissue,
    ORGANCUT_PT_conditions,
    ORGANCUT_PT_regions,
    ORGANCUT_PT_contact,
    ORGANCUT_PT_compare,
    ORGANCUT_PT_advanced,
    ORGANCUT_PT_path,
    ORGANCUT_PT_bake,
    ORGANCUT_PT_tools,
    ORGANCUT_PT_forces,
    ORGANCUT_PT_more,
)
