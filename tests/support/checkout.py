"""This repository, for tests that run or install it."""

import shutil
from pathlib import Path

ROOT = Path(__file__).parents[2]


def copy_package(folder):
    """All that pip needs."""
    shutil.copytree(ROOT / "chalicelib", folder / "chalicelib", ignore=shutil.ignore_patterns("__pycache__"))
    for path in (
        ROOT / "pyproject.toml",
        ROOT / "README.md",
        ROOT / ".gitignore",
        *ROOT.glob("requirements*"),
    ):
        shutil.copy(path, folder)
