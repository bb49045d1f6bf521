"""The folders show the design, and the tests lie where their subjects do."""

import ast
import subprocess
import sys
from pathlib import Path

import pytest

ROOT = Path(__file__).parents[1]
PACKAGES = sorted(path.parent for path in (ROOT / "quakehouse").rglob("__init__.py"))


def test_no_layer_imports_one_above_it():
    # In a process of its own, since the checker reconfigures logging.
    check = "from importlinter.cli import lint_imports_command as check; check(['--no-cache'])"
    done = subprocess.run([sys.executable, "-c", check], cwd=ROOT, capture_output=True, text=True)
    assert done.returncode == 0 and " 0 broken" in done.stdout, done.stdout


@pytest.mark.parametrize("package", PACKAGES, ids=lambda path: path.relative_to(ROOT).as_posix())
def test_each_package_says_its_job(package):
    assert ast.get_docstring(ast.parse((package / "__init__.py").read_bytes()))


def test_the_test_folders_mirror_the_package():
    folders = {path.parent.relative_to(ROOT / "tests") for path in (ROOT / "tests").rglob("test_*.py")}
    of_no_part = {folder for folder in folders if not (ROOT / "quakehouse" / folder).is_dir()}
    assert {folder.parts[0] for folder in of_no_part} == {"commands", "released"}
