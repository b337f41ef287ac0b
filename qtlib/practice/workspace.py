"""`qtlib lab`: keep a student's own copy of the course, and open it in JupyterLab."""

import hashlib
import json
import os
import sys
from collections.abc import Sequence
from pathlib import Path

from qtlib.practice.notebook_files import write_safely

MANIFEST = ".qtlib-copies.json"  # the digest of each file as we handed it out
FIRST_PAGE = "course/00-start-here.ipynb"


def originals() -> Path:
    """The folder that holds course/, exercises/ and solutions/, in a checkout or a wheel."""
    package = Path(__file__).resolve().parent.parent
    return package / "notebooks" if (package / "notebooks").is_dir() else package.parent


def update_workspace(folder: Path, source: Path, solutions: bool = False) -> list[str]:
    """Copy the notebooks to `folder`, but never over a file that the student changed.

    Return the changed files of which `source` has a newer version.
    """
    if folder.exists() and not folder.is_dir():
        raise ValueError(f"{folder} is a file; name a folder to work in")
    if folder.resolve() == source.resolve():
        return []
    if not folder.exists():
        write_safely(folder / ".gitignore", b"*\n")
    handed_out = _read_manifest(folder / MANIFEST)
    with_solutions = solutions or (folder / "solutions").is_dir()
    outdated = []
    for part in ["course", "exercises", *["solutions"] * with_solutions]:
        for original in sorted((source / part).glob("*.ipynb")):
            name, content = f"{part}/{original.name}", original.read_bytes()
            copy, newest = folder / name, _digest(content)
            present = _digest(copy.read_bytes()) if copy.exists() else None
            if present in (None, newest, handed_out.get(name)):
                if present != newest:
                    write_safely(copy, content)
                handed_out[name] = newest
            elif handed_out.get(name) != newest:
                outdated.append(name)
    manifest = {"format": 1, "files": handed_out}
    write_safely(folder / MANIFEST, json.dumps(manifest, indent=1).encode())
    return outdated


def _digest(content: bytes) -> str:
    return hashlib.sha256(content).hexdigest()


def _read_manifest(path: Path) -> dict[str, str]:
    # With no record, every file that differs from ours counts as the student's work.
    try:
        return dict(json.loads(path.read_bytes())["files"])
    except (OSError, ValueError, KeyError, TypeError):
        return {}


def lab_command(folder: Path, options: Sequence[str]) -> list[str]:
    """The command that opens the first page. Jupyter's token and loopback binding stay on."""
    command = [
        sys.executable,
        "-m",
        "jupyterlab",
        f"--ServerApp.root_dir={folder.resolve()}",
    ]
    command.append(f"--LabApp.default_url=/lab/tree/{FIRST_PAGE}")
    if hasattr(os, "geteuid") and os.geteuid() == 0:
        command.append("--allow-root")  # in a container there is often no other user
    return [*command, *options]
