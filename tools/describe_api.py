"""Writes the two files that are made from the public functions' signatures and docstrings.

rip/__init__.pyi spells out every keyword for editors, which do not run `spelled_out`.
docs/reference/python.md is the Python reference.
"""

import ast
import inspect
import re
import subprocess
import sys
import textwrap
from collections.abc import Callable, Iterator
from functools import cache
from itertools import pairwise
from pathlib import Path
from types import ModuleType
from typing import Any, get_args

import rip
from rip.api.render import RenderOptions
from rip.job.option import Option, flag, options_of

ROOT = Path(__file__).resolve().parent.parent
STUB = ROOT / "rip" / "__init__.pyi"
REFERENCE = ROOT / "docs" / "reference" / "python.md"

INTRODUCTION = """# Python reference

The public interface is `rip.__all__`, `rip.optics` and `rip.grain`. A program that is written
against it keeps working in later releases. Bad input raises `rip.RipError`, whose message names
the cause. `./run api` makes this page from the docstrings.
"""

Function = Callable[..., Any]


def public_functions() -> dict[str, Function]:
    found = {name: getattr(rip, name) for name in rip.__all__}
    return {name: value for name, value in found.items() if inspect.isfunction(value)}


def definition(thing: Any) -> Any:
    return ast.parse(textwrap.dedent(inspect.getsource(thing))).body[0]


def option_group(function: Function) -> type | None:
    """The group that the function's `**options` stand for."""
    rest = definition(function).args.kwarg
    return get_args(function.__annotations__[rest.arg])[0] if rest else None


@cache
def declared_type(option: Option, name: str) -> tuple[ast.expr, ModuleType]:
    """An option's type as it is written, and the module in which that is."""
    for module in [m for key, m in sys.modules.items() if key.startswith("rip.")]:
        for group in vars(module).values():
            if getattr(group, "__total__", None) is None or group.__module__ != module.__name__:
                continue
            for line in definition(group).body:
                is_it = isinstance(line, ast.AnnAssign) and ast.unparse(line.target) == name
                if is_it and options_of(group)[name] is option:
                    return line.annotation.slice.elts[0], module
    raise LookupError(name)


@cache
def import_lines(module: ModuleType) -> list[ast.Import | ast.ImportFrom]:
    lines = ast.walk(ast.parse(inspect.getsource(module)))
    return [line for line in lines if isinstance(line, ast.Import | ast.ImportFrom)]


def imports_for(node: ast.AST, module: ModuleType) -> Iterator[str]:
    """The imports that give the names in this piece of a module their meaning."""
    wanted = {each.id for each in ast.walk(node) if isinstance(each, ast.Name)}
    for line in import_lines(module):
        prefix = f"from {line.module} " if isinstance(line, ast.ImportFrom) else ""
        for alias in line.names:
            if (alias.asname or alias.name) in wanted:
                wanted.remove(alias.asname or alias.name)
                yield f"{prefix}import {ast.unparse(alias)}"
    yield from (f"from {module.__name__} import {name}" for name in wanted & vars(module).keys())


def stub_of(name: str, function: Function, imports: set[str]) -> str:
    node = definition(function)
    node.name, node.decorator_list, node.args.kwarg, node.body = name, [], None, [ast.Pass()]
    annotations = [each.annotation for each in ast.walk(node) if isinstance(each, ast.arg)]
    for holder in filter(None, [node.returns, *annotations]):
        if isinstance(holder, ast.Constant) and isinstance(holder.value, str):
            holder.value = _Bare(holder.value)
    node = ast.parse(ast.unparse(node)).body[0]
    imports.update(imports_for(node, sys.modules[function.__module__]))
    group = option_group(function)
    for keyword, option in (options_of(group) if group else {}).items():
        annotation, module = declared_type(option, keyword)
        imports.update(imports_for(annotation, module))
        node.args.kwonlyargs.append(ast.arg(keyword, annotation))
        node.args.kw_defaults.append(ast.Constant(option.default))
    lines = [
        textwrap.fill(line, 96, subsequent_indent="    ")
        for line in inspect.getdoc(function).splitlines()
    ]
    docstring = textwrap.indent('"""' + "\n".join(lines) + '\n"""', "    ")
    return ast.unparse(node).removesuffix("    pass") + docstring


class _Bare(str):
    """A quoted annotation, which is written back without its quotes."""

    def __repr__(self) -> str:
        return str(self)


def stub() -> str:
    functions = public_functions()
    imports = {"from rip import grain as grain", "from rip import optics as optics"}
    imports |= {
        f"from {getattr(rip, name).__module__} import {name}"
        for name in set(rip.__all__) - functions.keys()
    }
    stubs = [stub_of(name, function, imports) for name, function in functions.items()]
    text = "\n".join(
        [
            "# Made by `./run api` from the functions in rip/api.",
            *sorted(imports),
            f"__version__: str\n__all__ = {sorted(rip.__all__)!r}",
            *stubs,
        ]
    )
    for command in (["check", "--fix-only", "--select", "I"], ["format"]):
        ruff = [sys.executable, "-m", "ruff", *command, "--quiet", "--stdin-filename", str(STUB)]
        text = subprocess.check_output(ruff, input=text, text=True, cwd=ROOT)
    return text


def table(header: str, rows: list[list[str]]) -> str:
    cells = (" | ".join(" ".join(cell.split()).replace("|", r"\|") for cell in row) for row in rows)
    rule = "|---" * (header.count("|") + 1) + "|"
    return "\n".join([f"| {header} |", rule, *(f"| {line} |" for line in cells)])


def option_rows(options: dict[str, Option]) -> list[list[str]]:
    return [
        [f"`{name}`", option.help + f" One of: {', '.join(option.choices)}." * bool(option.choices)]
        for name, option in options.items()
    ]


def result_rows(kind: type) -> Iterator[list[str]]:
    """Its fields, those that it inherits, and its methods."""
    ours = [each for each in reversed(kind.__mro__) if each.__module__.startswith("rip.")]
    body = [line for each in ours for line in definition(each).body[1:]]
    for line, following in pairwise([*body, None]):
        if isinstance(line, ast.AnnAssign) and not ast.unparse(line.target).startswith("_"):
            said = following.value.value if isinstance(following, ast.Expr) else ""
            yield [f"`{ast.unparse(line.target)}`", f"`{ast.unparse(line.annotation)}`", said]
        elif isinstance(line, ast.FunctionDef) and not line.name.startswith("_"):
            yield [f"`{line.name}()`", f"`{ast.unparse(line.returns)}`", ast.get_docstring(line)]


def call(name: str, model: Function) -> str:
    """How a model's function is called, without the types. A class is only named."""
    if inspect.isclass(model):
        return name
    arguments = definition(model).args
    for each in [*arguments.args, *arguments.kwonlyargs]:
        each.annotation = None
    return f"{name}({ast.unparse(arguments)})"


def section(name: str, function: Function) -> Iterator[str]:
    node, group, shared = definition(function), option_group(function), options_of(RenderOptions)
    positional = [each.arg for each in node.args.args]
    more = ["..."] * bool(node.args.kwonlyargs or group)
    yield f"## rip.{name}({', '.join([*positional, *more])})"
    about, _, listed = (ast.get_docstring(node) or "").partition("\n\nParameters\n----------\n")
    listed, _, example = listed.partition("\n\n")
    yield re.sub(r"(?ms)^>>>.*", r"```python\n\g<0>\n```", f"{about}\n\n{example}".strip())
    rows = [[f"`{key}`", said] for key, said in re.findall(r"(?m)^(\S.*)((?:\n .*)+)", listed)]
    options = options_of(group) if group else {}
    rows += option_rows({k: v for k, v in options.items() if shared.get(k) is not v})
    if rows:
        yield table("Parameter | Meaning", rows)
    if common := [key for key, option in options.items() if shared.get(key) is option]:
        names = "all of the" if len(common) == len(shared) else "these"
        listing = "." if len(common) == len(shared) else f": `{'`, `'.join(common)}`."
        yield textwrap.fill(
            f"It also takes {names} [shared options](#shared-options){listing}", 100
        )
    result = function.__annotations__.get("return")
    if getattr(result, "__name__", "") in ("Device", "Paper"):
        yield f"The `{result.__name__}` that it returns has the [keys of its profile](profiles.md)."
    elif inspect.isclass(result) and result.__module__.startswith("rip."):
        yield f"It returns a `{result.__name__}`:"
        yield table("Field | Type | Meaning", list(result_rows(result)))


def reference() -> str:
    parts = [INTRODUCTION.strip()]
    for name, function in public_functions().items():
        parts += section(name, function)
    parts += [
        "## Shared options",
        f"Each is also a flag of the commands: `ink_limit` is `{flag('ink_limit')}`. None leaves "
        "the default.",
    ]
    shared = options_of(RenderOptions)
    for task in dict.fromkeys(option.task for option in shared.values()):
        own = {name: option for name, option in shared.items() if option.task == task}
        parts += [f"### {task}", table("Option | Meaning", option_rows(own))]
    for module in (rip.optics, rip.grain):
        rows = [
            [f"`{call(name, value)}`", inspect.getdoc(value).split("\n\n")[0]]
            for name in module.__all__
            if inspect.isfunction(value := getattr(module, name)) or inspect.isclass(value)
        ]
        parts += [
            f"## {module.__name__}",
            inspect.getdoc(module),
            table("Name | What it gives", rows),
        ]
    return "\n\n".join(parts) + "\n"


if __name__ == "__main__":
    STUB.write_text(stub(), "utf-8")
    REFERENCE.write_text(reference(), "utf-8")
