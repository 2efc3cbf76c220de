"""Run FEBio itself, where `febio4` is on the path."""

import shutil
import subprocess
from xml.etree import ElementTree

import numpy as np

PROGRAM = shutil.which("febio4")


def solved_by_febio(path):
    """The nodes of a model in format 4.0 at rest, and their displacements at its end."""
    tree = ElementTree.parse(path)
    output = tree.find("Output") or ElementTree.SubElement(tree.getroot(), "Output")
    log = ElementTree.SubElement(output, "logfile")
    ElementTree.SubElement(log, "node_data", data="x;y;z;ux;uy;uz", file="nodes.txt")
    for setting in tree.iter("symmetric_stiffness"):  # Without MKL, FEBio has no other solver. The answer is the same.
        setting.text = "1"
    tree.write(path.with_name("logged.feb"), "utf-8", xml_declaration=True)
    run = subprocess.run([PROGRAM, "-i", "logged.feb"], cwd=path.parent, capture_output=True, text=True, check=False)
    assert "N O R M A L   T E R M I N A T I O N" in run.stdout, run.stdout[-2000:]
    last = path.with_name("nodes.txt").read_text().rpartition("*Data")[2].splitlines()[1:]
    places, moves = np.hsplit(np.loadtxt(last)[:, 1:], 2)
    return places - moves, moves
