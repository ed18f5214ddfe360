"""The house has floors, and imports point down them. Imports inside functions count too."""

import ast
from graphlib import TopologicalSorter
from pathlib import Path

PACKAGE = Path(__file__).parent.parent / "rip"

FLOORS = [
    {"__main__"},
    {"cli"},
    {"cups", "web", "serve"},
    {"__init__"},
    {"api"},
    {"prediction", "calibration"},
    {"rendering", "transport"},
    {"layout"},
    {"separation"},
    {"tone", "measurement", "drivers"},
    {"screen", "source", "output"},
    {"press"},
    {"job"},
    {"optics", "grain", "profile"},
    {"raster"},
    {"colorimetry", "kernels"},
    {"base"},
    {"version"},
]
DEPTH = {part: depth for depth, floor in enumerate(FLOORS) for part in floor}


def module_name(path):
    return ".".join(path.relative_to(PACKAGE.parent).with_suffix("").parts).removesuffix(
        ".__init__"
    )


MODULES = {module_name(path): path for path in PACKAGE.rglob("*.py")}


def imported_by(source):
    """The package's own modules that this code imports, anywhere in it."""
    for node in ast.walk(ast.parse(source)):
        if isinstance(node, ast.Import):
            yield from (alias.name for alias in node.names if alias.name in MODULES)
        elif isinstance(node, ast.ImportFrom):
            assert not node.level, "Imports are absolute."
            for alias in node.names:
                inner = f"{node.module}.{alias.name}"
                if inner in MODULES:
                    yield inner
                elif node.module in MODULES and not alias.name.startswith("_"):
                    yield node.module


IMPORTS = {name: set(imported_by(path.read_text("utf-8"))) for name, path in MODULES.items()}


def part(module):
    return [*module.split("."), "__init__"][1]


def test_an_import_inside_a_function_is_seen():
    assert list(imported_by("def f():\n    from rip.cli import main")) == ["rip.cli.main"]


def test_every_part_has_a_floor():
    assert not set(map(part, MODULES)) - DEPTH.keys()


def test_imports_point_down():
    faults = [
        f"{module} imports {other}"
        for module, others in IMPORTS.items()
        for other in others
        if part(other) != part(module) and DEPTH[part(other)] <= DEPTH[part(module)]
    ]
    assert not faults, "\n".join(sorted(faults))


def test_no_modules_import_each_other_in_a_circle():
    assert len(list(TopologicalSorter(IMPORTS).static_order())) == len(MODULES)


def test_at_most_six_modules_lie_loose():
    assert len(list(PACKAGE.glob("*.py"))) <= 6
