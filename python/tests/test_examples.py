"""The examples in the docstrings and in the manual run."""

import doctest
import importlib
import importlib.util
import pkgutil
import re
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest

import affinery

PROJECT = Path(__file__).parents[2]
PAGES = [page.read_text("utf-8") for page in [PROJECT / "README.md", *PROJECT.glob("docs/*.md")]]
BLOCKS = [block for page in PAGES for block in re.findall(r"```python\n(.*?)```", page, re.DOTALL)]


def test_the_docstrings_show_what_happens():
    names = [module.name for module in pkgutil.iter_modules(affinery.__path__, "affinery.")]
    modules = [affinery, *map(importlib.import_module, names)]
    failed, tried = np.sum([doctest.testmod(it, extraglobs={"np": np}) for it in modules], axis=0)
    assert (failed, tried > 20) == (0, True)


@pytest.mark.parametrize("block", BLOCKS, ids=lambda block: block.split("\n")[0])
def test_an_example_of_the_manual_holds(block, tmp_path, monkeypatch):
    for library in re.findall(r"^import (\w+)", block, re.MULTILINE):
        if importlib.util.find_spec(library) is None:
            pytest.skip(f"{library} is not installed")
    assert "assert " in block
    monkeypatch.chdir(tmp_path)
    if '"__main__"' in block:  # its workers import it as a script
        Path("recipe.py").write_text(block, "utf-8")
        subprocess.run([sys.executable, "recipe.py"], check=True, timeout=300)
        return
    pose = affinery.Transform.scale([-2, 1, 1]).then(affinery.Transform.translation([10, 0, 0]))
    exec(block, {"np": np, "Transform": affinery.Transform, "pose": pose})
