"""The cases by name."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from functools import partial

from .comparison import Comparison
from .contact import indentation, pinched_artery, slope, stack
from .fibre import fibre
from .incised_block import incised_block
from .laws import LAWS, law_case
from .slab import slab, turned_slab
from .tension import mooney_rivlin_tension, ogden_tension
from .toughness import toughness
from .tubes import artery, convergence

CASES: dict[str, Callable[[], Iterator[Comparison]]] = {
    "fibre": fibre,
    "mooney-rivlin-tension": mooney_rivlin_tension,
    "ogden-tension": ogden_tension,
    **{name: partial(law_case, name) for name in LAWS},
    "slab": slab,
    "turned-slab": turned_slab,
    "artery": artery,
    "convergence": convergence,
    "incised-block": incised_block,
    "indentation": indentation,
    "stack": stack,
    "slope": slope,
    "pinched-artery": pinched_artery,
    "toughness": toughness,
}
