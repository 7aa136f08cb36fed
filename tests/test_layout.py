import ast
import re
import tomllib
from collections import Counter
from pathlib import Path, PureWindowsPath

import run
from dashboard.words.settings import SETTING
from pricing_core import Settings
from pricing_core.site import SPECS

ROOT = Path(__file__).parents[1]
SOURCES = [*(ROOT / "pricing_core").rglob("*.py"), *(ROOT / "dashboard").rglob("*.py")]
LAYERS = [
    "version",
    "errors",
    "notices",
    "writing",
    "workers",
    "progress",
    "processes",
    "compiled",
    "statistics",
    "streams",
    "station",
    "sessions",
    "usage",
    "tariffs",
    "price_effects",
    "demand",
    "site",
    "walk_in",
    "booked",
    "ceiling",
    "mixed",
    "advice",
    "project",
    "studies",
    "__init__",
]
DASHBOARD_LAYERS = [
    "__init__",
    "words",
    "charts",
    "answers",
    "report",
    "state",
    "parts",
    "pages",
    "navigation",
    "launch",
    "cli",
    "__main__",
]


def imports(path):
    for node in ast.walk(ast.parse(path.read_text(encoding="utf-8"))):
        if isinstance(node, ast.Import | ast.ImportFrom):
            yield from [node.module] if isinstance(node, ast.ImportFrom) else [alias.name for alias in node.names]


def test_imports_run_one_way():
    for path in (ROOT / "pricing_core").rglob("*.py"):
        layer = LAYERS.index(path.relative_to(ROOT).parts[1].removesuffix(".py"))
        for package, module, *_ in (f"{name}.__init__".split(".") for name in imports(path)):
            assert package not in ("dashboard", "streamlit", "altair"), path
            assert package != "pricing_core" or LAYERS.index(module) <= layer, path


def test_the_dashboards_imports_run_one_way():
    for path in (ROOT / "dashboard").rglob("*.py"):
        name = path.relative_to(ROOT).parts[1].removesuffix(".py")
        for package, module, *_ in (f"{each}.__init__".split(".") for each in imports(path)):
            assert package != "streamlit" or name in ("parts", "pages", "navigation", "launch"), path
            if package == "dashboard":
                assert DASHBOARD_LAYERS.index(module) <= DASHBOARD_LAYERS.index(name), path
                assert module != "pages" or name == "navigation", path


def test_walk_ins_and_bookings_stand_side_by_side():
    for path in (ROOT / "pricing_core" / "booked").rglob("*.py"):
        assert not [name for name in imports(path) if name.startswith("pricing_core.walk_in")], path


def test_a_package_is_imported_by_its_face():
    for path in SOURCES:
        own = ".".join(path.relative_to(ROOT).parts[:2])
        inner = [name for name in imports(path) if name.startswith("pricing_core.") and name.count(".") > 1]
        assert [name for name in inner if not name.startswith(f"{own}.")] == [], path


def test_no_class_name_has_two_meanings():
    nodes = (node for path in SOURCES for node in ast.walk(ast.parse(path.read_text(encoding="utf-8"))))
    names = Counter(node.name.lstrip("_") for node in nodes if isinstance(node, ast.ClassDef))
    assert [name for name, count in names.items() if count > 1] == []


def test_each_setting_has_its_words_and_its_documentation():
    assert SETTING.keys() == SPECS.keys()
    assert [name for name in SPECS if name not in Settings.__doc__] == []


def test_the_server_stays_on_this_machine():
    config = tomllib.loads((ROOT / ".streamlit" / "config.toml").read_text(encoding="utf-8"))
    assert (config["server"]["address"], config["browser"]["gatherUsageStats"]) == ("127.0.0.1", False)


def test_the_launcher_finds_python_on_windows():
    assert (
        str(run.interpreter(PureWindowsPath(r"C:\My work\.venv"), windows=True))
        == r"C:\My work\.venv\Scripts\python.exe"
    )


def test_only_the_command_line_puts_flags_in_messages():
    """The app and the report have no flags."""
    for path in (*(ROOT / "pricing_core").rglob("*.py"), *(ROOT / "dashboard" / "report").glob("*.py")):
        for node in ast.walk(ast.parse(path.read_text(encoding="utf-8"))):
            if isinstance(node, ast.Constant) and isinstance(node.value, str) and not node.value.startswith("--"):
                assert not re.search(r"[ (]--[a-z]", node.value), path
