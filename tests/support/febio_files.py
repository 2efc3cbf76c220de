"""One hexahedron, a unit cube on three planes of symmetry, in each of FEBio's formats."""

from .volumes import CUBE

SETS = {"x": (1, 4, 5, 8), "y": (1, 2, 5, 6), "z": (1, 2, 3, 4), "top": (5, 6, 7, 8)}
ELASTIC = 'type="isotropic elastic"><E>1000</E><v>0</v><density>2</density>'
RAMP = "<point>0,0</point><point>1,1</point>"


def cube(version="4.0", material=ELASTIC, boundary="", loads="", more="", module="", top="5,6,7,8", control=""):
    nodes = "".join(f'<node id="{i}">{x},{y},{z}</node>\n' for i, (x, y, z) in enumerate(CUBE.tolist(), start=1))
    member = "{}," if version == "4.0" else '<node id="{}"/>'
    sets = "".join(f'<NodeSet name="{k}">{"".join(map(member.format, v))}</NodeSet>\n' for k, v in SETS.items())
    fix = {
        "2.5": '<fix node_set="{0}" bc="{0}"/>',
        "3.0": '<bc type="fix" node_set="{0}"><dofs>{0}</dofs></bc>',
        "4.0": '<bc type="zero displacement" node_set="{0}"><{0}_dof>1</{0}_dof></bc>',
    }[version]
    old = version == "2.5"
    section, mat = ("Geometry", 'mat="1"') if old else ("Mesh", "")
    domains = "" if old else '<MeshDomains><SolidDomain name="part" mat="tissue"/></MeshDomains>'
    curve = f'<load_controller id="1" type="loadcurve"><points>{RAMP}</points></load_controller>'
    return f"""<?xml version="1.0" encoding="ISO-8859-1"?>
<febio_spec version="{version}"><Module type="solid">{module}</Module>
<Control><time_steps>4</time_steps><step_size>0.25</step_size>{control}</Control>
<Material><material id="1" name="tissue" {material}</material></Material>
<{section}><Nodes>{nodes}</Nodes>
<Elements type="hex8" name="part" {mat}><elem id="1">1,2,3,4,5,6,7,8</elem></Elements>
{sets}<Surface name="top"><quad4 id="1">{top}</quad4></Surface></{section}>{domains}
<Boundary>{"".join(map(fix.format, "xyz"))}{boundary}</Boundary><Loads>{loads}</Loads>{more}
<LoadData>{f'<loadcurve id="1">{RAMP}</loadcurve>' if old else curve}</LoadData></febio_spec>
"""


def pulled(by):
    return f'<bc type="prescribed displacement" node_set="top"><dof>z</dof><value lc="1">{by}</value></bc>'


def pressed(pressure):
    return (
        f'<surface_load type="pressure" surface="top"><pressure lc="1">{pressure}</pressure><linear>1</linear>'
        "</surface_load>"
    )
