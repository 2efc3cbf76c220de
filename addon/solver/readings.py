"""The deformation and the stress in each element of one material."""

from __future__ import annotations

from functools import partial

from ..arrays import Floats
from ..kernels.compiled import arithmetic, leaf
from ..kernels.formulas import Block, Layout, formula
from ..kernels.lanes import like, load, sum_of
from ..kernels.packs import WIDTH
from ..kernels.threads import SLICES, Team, share_of, together
from ..materials.compiled_law import ENERGY, GRADIENT, CompiledLaw
from ..materials.kinematics import contracted, strains_of
from .forces import respond_in, with_tension
from .memory import Memory
from .packing import SHARES, Bench, Packs, deform, displace, stretch, tense

# The block that holds what is read of a pack's elements.
_READING = Layout()
READ_GRADIENT = _READING.tensor(3, 3)
READ_STRESS = _READING.tensor(3, 3)  # the first Piola-Kirchhoff stress, in Pa
READING_ROWS = _READING.rows


@formula
def _note_gradients(work: Block, reading: Block) -> None:
    reading[READ_GRADIENT] = work[GRADIENT]


@formula
def _note_stresses(gain: float, work: Block, whole: Block, reading: Block) -> None:
    reading[READ_STRESS] = with_tension(work, whole, gain)


@arithmetic
def read_gradients(packs: Packs, bench: Bench, displacement: Floats, readings: Floats) -> None:
    """Fill in that part of the readings, (packs, READING_ROWS, WIDTH)."""
    displace(0, 1, packs, bench.moves, displacement)
    work = bench.work[0, 0]
    for pack in range(len(readings)):
        deform(packs, pack, bench.moves, bench.quads[0], work)
        _note_gradients((work, readings[pack]))


@arithmetic
def read_stresses(
    packs: Packs,
    law: CompiledLaw,
    memory: Memory,
    bench: Bench,
    displacement: Floats,
    tensions: Floats,
    readings: Floats,
    team: Team,
) -> None:
    """Fill in all of the readings, given the tension around each node, (n,)."""
    together(tense, team, (packs, bench, displacement, tensions))
    together(_read_stresses, team, (packs, law, memory, bench, readings))


@leaf
def _read_stresses(
    part: int, parts: int, packs: Packs, law: CompiledLaw, memory: Memory, bench: Bench, readings: Floats
) -> None:
    work, (first, end) = bench.work[part], share_of(len(readings), part, parts)
    for pack in range(first, end):
        deform(packs, pack, bench.moves, bench.quads[part], work[0])
        stretch(packs, pack, bench.tensions, memory.gain, work[0])
        _note_gradients((work[0], readings[pack]))
        _note_stresses((memory.gain, work[0], work[respond_in(law, memory, pack, work)], readings[pack]))


def _note_straining(small_strain: bool, shape: Block, before: Block, after: Block) -> None:
    change = strains_of(after[GRADIENT], small_strain) - strains_of(before[GRADIENT], small_strain)
    after[ENERGY] = shape[SHARES].sum(axis=1) * contracted(change, change)


_note_small, _note_finite = formula(partial(_note_straining, True)), formula(partial(_note_straining, False))


@arithmetic
def straining(
    packs: Packs, bench: Bench, small_strain: bool, ends: tuple[Floats, Floats], room: Floats, sums: Floats, team: Team
) -> float:
    """The integral of the squared change of strain between two displacements, in m³.

    room (k, 4) and sums (SLICES,) are scratch.
    """
    together(displace, team, (packs, room, ends[0]))
    together(displace, team, (packs, bench.moves, ends[1]))
    together(_sum_straining, team, (packs, bench, small_strain, room, sums))
    total = 0.0
    for each in range(SLICES):
        total += sums[each]
    return total


@leaf
def _sum_straining(
    part: int, parts: int, packs: Packs, bench: Bench, small_strain: bool, earlier: Floats, sums: Floats
) -> None:
    before, after, (first_slice, end_slice) = bench.work[part, 0], bench.work[part, 1], share_of(SLICES, part, parts)
    for each in range(first_slice, end_slice):
        total, (first, end) = like(sums, 0.0), share_of(len(packs.shapes), each, SLICES)
        for pack in range(first, end):
            deform(packs, pack, earlier, bench.quads[part], before)
            deform(packs, pack, bench.moves, bench.quads[part], after)
            if small_strain:
                _note_small((packs.shapes[pack], before, after))
            else:
                _note_finite((packs.shapes[pack], before, after))
            for quad in range(WIDTH // 4):
                total += load(after[ENERGY], quad)
        sums[each] = sum_of(total)
