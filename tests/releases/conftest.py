"""Each test runs for each frozen release, on a copy of its files."""

import shutil
from pathlib import Path

import pytest

import organcut

RELEASES = sorted(path.parent for path in Path(__file__).parent.glob("*/python.json"))


@pytest.fixture(params=RELEASES, ids=lambda folder: folder.name)
def release(request, tmp_path):
    return shutil.copytree(request.param, tmp_path / "release")


@pytest.fixture
def bpy():
    """With the add-on enabled."""
    module = pytest.importorskip("bpy")
    module.ops.wm.read_homefile(use_empty=True, use_factory_startup=True)
    organcut.register()
    yield module
    organcut.unregister()
