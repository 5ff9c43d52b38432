"""Install the package outside the checkout, and run commands there."""

import importlib.util
import os
import subprocess
import sys
import venv

from tools import ROOT

HAS_UV = bool(importlib.util.find_spec("uv"))
OUTSIDE = {name: value for name, value in os.environ.items() if name != "PYTHONPATH"}


def new_environment(folder, *requirements, pins=None):
    """A fresh environment's Python, by default with the versions that we pin."""
    venv.create(folder / "env", with_pip=not HAS_UV)
    python = folder / "env" / ("Scripts" if os.name == "nt" else "bin") / "python"
    pins = pins or (ROOT / "requirements.txt").read_text().replace("-e .", "")
    (folder / "pins.txt").write_text(pins)
    install(python, folder, *requirements)
    return python


def install(python, folder, *requirements):
    uv = [sys.executable, "-m", "uv", "pip", "install", "--python", python]
    command = uv if HAS_UV else [python, "-m", "pip", "install"]
    run(*command, "-q", "-c", "pins.txt", *requirements, cwd=folder)


def from_git(copy):
    """The URL of a copy of this repository, since nothing can be installed from a shallow clone."""
    git = ["git", "-c", "user.name=test", "-c", "user.email=test@example.org"]
    run(*git, "checkout-index", "--all", f"--prefix={copy.as_posix()}/", cwd=ROOT)
    for step in ("init", "add --all", "commit --no-gpg-sign --message=copy"):
        run(*git, *step.split(), cwd=copy)
    return f"git+{copy.as_uri()}"


def run(*command, cwd):
    result = subprocess.run(command, cwd=cwd, env=OUTSIDE, capture_output=True, text=True)
    assert result.returncode == 0, (result.stdout + result.stderr)[-3000:]
    return result.stdout
