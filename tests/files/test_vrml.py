"""VRML 1 and 2. The volumes and boxes that are expected are worked out by hand."""

import gzip

import numpy as np
import pytest

import organcut as oc

POINTS = "point [0 0 0, 1 0 0, 1 1 0, 0 1 0, 0 0 1, 1 0 1, 1 1 1, 0 1 1]"
FACES = "coordIndex [0,3,2,1,-1, 4,5,6,7,-1, 0,1,5,4,-1,\n 1,2,6,5,-1, 2,3,7,6,-1, 3,0,4,7]"
SHAPE = f"""Shape {{
  appearance Appearance {{ material Material {{ shininess 1 emissiveColor .1 2e-1 0 }} }}
  geometry IndexedFaceSet {{ solid TRUE coord Coordinate {{ {POINTS} }} {FACES} }} }}"""
SECOND = f"""#VRML V2.0 utf8
WorldInfo {{ title "a # and a }} and \\" Box {{" }}  # Sphere {{
Transform {{ translation 10 0 0 rotation 0 0 1 1.5707963267948966 scale 2 3 4 children [ DEF Cube {SHAPE} ] }}
Transform {{ children USE Cube scale -1 1 1 }}
Switch {{ choice [ Shape {{ geometry Box {{ }} }} ] }}
ROUTE a.b TO c.d
"""
FIRST = f"""#VRML V1.0 ascii
Separator {{
  Coordinate3 {{ {POINTS} }}
  Separator {{
    Translation {{ translation 10 0 0 }} Rotation {{ rotation 0 0 1 1.5707963267948966 }} Scale {{ scaleFactor 2 3 4 }}
    DEF Cube IndexedFaceSet {{ {FACES} }}
  }}
  MatrixTransform {{ matrix -1 0 0 0  0 1 0 0  0 0 1 0  0 0 0 1 }}
  USE Cube
}}
"""
WAYS = {
    "plain": str.encode,
    "upper case": lambda text: text.upper().encode(),
    "windows": lambda text: text.replace("\n", "\r\n").encode("utf-8-sig"),
    "old mac": lambda text: text.replace("\n", "\r").encode(),
    "utf-16": lambda text: text.encode("utf-16"),
    "legacy comments": lambda text: text.replace("\n", "  # Größe {\n").encode("cp1252"),
    "tabs": lambda text: text.replace(" ", "\t").encode(),
    "gzip": lambda text: gzip.compress(text.encode()),
}


def read(tmp_path, data):
    (tmp_path / "organ.wrl").write_bytes(data if isinstance(data, bytes) else data.encode())
    return oc.read_surface(tmp_path / "organ.wrl")


def volume(surface):
    return np.linalg.det(surface.vertices[surface.faces]).sum() / 6


@pytest.mark.parametrize("way", WAYS)
@pytest.mark.parametrize("text", [FIRST, SECOND], ids=["1", "2"])
def test_transforms_and_reuse_place_the_shapes_however_the_file_is_saved(tmp_path, text, way):
    surface = read(tmp_path, WAYS[way](text))
    assert volume(surface) == pytest.approx(2 * 3 * 4 + 1)
    assert np.array([surface.vertices.min(axis=0), surface.vertices.max(axis=0)]) == pytest.approx(
        np.array([(-1, 0, 0), (10, 2, 4)])
    )


def test_clockwise_faces_are_turned_and_uvs_go_with_their_corners(tmp_path):
    uv = "texCoord TextureCoordinate { point [0 0, 1 0, 1 1, 0 1, 0 0, 1 0, 1 1, 0 1] } ccw FALSE"
    surface = read(tmp_path, "#VRML V2.0 utf8\n" + SHAPE.replace("solid TRUE", uv))
    assert volume(surface) == pytest.approx(-1)
    assert np.array_equal(surface.uv, surface.vertices[surface.faces][..., :2])


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        (SECOND[:-170], "truncated"),
        (SECOND.replace("3,0,4,7", "3,0,4,9"), "vertex 9"),
        (SECOND.replace("1 1 1, 0 1 1", "1 1 1, 0 1,5 1"), "decimal points"),
        (SECOND.replace("0 1 1]", "0 1 x]"), "'x'"),
        (SECOND.replace("USE Cube", "USE Ball"), "not defined"),
        (SECOND + 'Inline { url "lobe.wrl" }', "other files"),
        (SECOND + "Shape { geometry Sphere { } }", "Sphere"),
        (SECOND + f"PROTO Lobe [ ] {{ {SHAPE} }} Lobe {{ }}", "PROTO"),
        (SECOND + "Group { children " * 3000, "nested"),
        (
            "#VRML V2.0\nDEF a0 Group{}"
            + "".join(f"DEF a{n + 1} Group{{children[USE a{n} USE a{n}]}}" for n in range(50)),
            "nodes",
        ),
        ("#VRML V2.0 utf8\n", "no faces"),
        ("Shape { }", "#VRML"),
    ],
    ids=range(12),
)
def test_what_cannot_be_read_whole_is_refused_by_name(tmp_path, text, cause):
    with pytest.raises(oc.OrganCutError, match=cause):
        read(tmp_path, text)
