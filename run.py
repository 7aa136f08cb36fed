"""Set chargeyield up if need be, and start it.

python run.py               open the dashboard
python run.py test [...]    run the tests; further arguments go to pytest
python run.py COMMAND ...   any command of `chargeyield`
"""

from __future__ import annotations

import hashlib
import os
import subprocess
import sys
import venv
from pathlib import Path

ROOT = Path(__file__).resolve().parent
ENVIRONMENT = ROOT / ".venv"


def interpreter(environment: Path, windows: bool) -> Path:
    return environment / "Scripts" / "python.exe" if windows else environment / "bin" / "python"


def prepare(extras: str) -> Path:
    """Install only when the dependencies, or the folder's place, have changed since the last time."""
    python = interpreter(ENVIRONMENT, os.name == "nt")
    listed = b"".join((ROOT / name).read_bytes() for name in ("requirements.txt", "pyproject.toml"))
    stamp = ENVIRONMENT / f"installed-{hashlib.sha256(listed + os.fsencode(ROOT) + extras.encode()).hexdigest()[:16]}"
    if python.exists() and stamp.exists():
        return python
    if sys.version_info[:2] < (3, 11):  # noqa: UP036  # an older one must get this message
        sys.exit(f"chargeyield needs Python 3.11 or later, and this is {sys.version.split()[0]}.")
    print("Installing chargeyield into .venv. This takes a few minutes, once.", file=sys.stderr)
    try:
        if not python.exists() or subprocess.call([python, "-m", "pip", "--version"], stdout=subprocess.DEVNULL):
            venv.create(ENVIRONMENT, with_pip=True, clear=True)
        install = ["-m", "pip", "install", "--quiet", "--disable-pip-version-check", "--editable", f".{extras}"]
        subprocess.run([str(python), *install], cwd=ROOT, stdout=sys.stderr, check=True)
    except (subprocess.CalledProcessError, OSError):
        sys.exit("The installation failed; see above. It needs a network connection once, and Python's venv module.")
    subprocess.call([python, "-m", "dashboard.precompile"], cwd=ROOT)  # if it fails, each part compiles when needed
    stamp.touch()
    return python


def hand_over(command: list[str]) -> int:
    """Become the command, so that killing this process ends it. Windows can only run it as a second process."""
    if os.name != "nt":
        os.execv(command[0], command)
    return subprocess.call(command)


def main(arguments: list[str]) -> int:
    try:
        if arguments[:1] == ["test"]:
            return subprocess.call([prepare("[test]"), "-m", "pytest", *arguments[1:]], cwd=ROOT)
        return hand_over([str(prepare("")), "-m", "dashboard", *arguments])
    except KeyboardInterrupt:
        return 130


if __name__ == "__main__":
    sys.exit(main(sys.argv[1:]))
