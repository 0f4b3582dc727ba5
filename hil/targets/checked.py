"""Loads a second copy of the flight code in which integers end where the board's do.

Each result that could grow is checked against 31 bits, or 32 inside a viper function. Viper
checks nothing itself, so here it is also refused a negative index, which Python would wrap.
"""

import ast
import importlib
import sys
from collections.abc import Sequence
from importlib.machinery import ModuleSpec, SourceFileLoader
from importlib.util import spec_from_file_location
from pathlib import Path
from types import CodeType, ModuleType
from typing import Any

from nodekeeper.firmware import flight

PACKAGE = "nodekeeper_checked_flight"

_FOLDER = Path(flight.__file__).parent
_STANDS_IN_FOR_C = "kernel_twin.py"
_GROWING = (ast.Add, ast.Sub, ast.Mult, ast.LShift, ast.FloorDiv, ast.Pow)


def load_checked(module: str) -> ModuleType:
    """Return a flight module, such as `computer` or `laws.classic`, from the checked copy."""
    if _Finder not in sys.meta_path:
        sys.meta_path.insert(0, _Finder)
    return importlib.import_module(f"{PACKAGE}.{module}")


def compile_checked(source: str | bytes, path: str) -> CodeType:
    """Compile a module with its checks. Run it with CHECKS among its globals."""
    tree = ast.fix_missing_locations(_AddChecks().visit(ast.parse(source, path)))
    return compile(tree, path, "exec")


def _small(value: object) -> object:
    if isinstance(value, int) and not -0x40000000 <= value <= 0x3FFFFFFF:
        raise OverflowError(f"{value} does not fit the board's 31-bit integers")
    return value


def _word(value: object) -> object:
    if isinstance(value, int) and not -0x80000000 <= value <= 0x7FFFFFFF:
        raise OverflowError(f"{value} does not fit viper's 32-bit word")
    return value


def _index(value: int) -> int:
    if value < 0:
        raise IndexError(f"viper would reach {-value} items before its buffer")
    return value


CHECKS = {"_check_small": _small, "_check_word": _word, "_check_index": _index}


def _wrap(check: str, value: ast.expr) -> ast.expr:
    return ast.copy_location(ast.Call(ast.Name(check, ast.Load()), [value], []), value)


class _AddChecks(ast.NodeTransformer):
    def __init__(self) -> None:
        self._in_viper = False

    def _checked(self, value: ast.expr) -> ast.expr:
        return _wrap("_check_word" if self._in_viper else "_check_small", value)

    def visit_FunctionDef(self, node: ast.FunctionDef) -> ast.AST:
        self._in_viper = "micropython.viper" in map(ast.unparse, node.decorator_list)
        self.generic_visit(node)
        self._in_viper = False
        return node

    def visit_BinOp(self, node: ast.BinOp) -> ast.expr:
        self.generic_visit(node)
        return self._checked(node) if isinstance(node.op, _GROWING) else node

    def visit_UnaryOp(self, node: ast.UnaryOp) -> ast.expr:
        self.generic_visit(node)
        return self._checked(node) if isinstance(node.op, ast.USub) else node

    def visit_Call(self, node: ast.Call) -> ast.expr:
        name = ast.unparse(node.func)
        self.generic_visit(node)
        if self._in_viper and name not in ("int", "range"):
            node.args = [_wrap("_check_small", argument) for argument in node.args]
        return self._checked(node) if name == "abs" else node

    def visit_Return(self, node: ast.Return) -> ast.stmt:
        self.generic_visit(node)
        if self._in_viper and node.value:
            node.value = _wrap("_check_small", node.value)
        return node

    def visit_Subscript(self, node: ast.Subscript) -> ast.expr:
        self.generic_visit(node)
        if self._in_viper and not isinstance(node.slice, ast.Constant):
            node.slice = _wrap("_check_index", node.slice)
        return node

    def visit_AugAssign(self, node: ast.AugAssign) -> list[ast.stmt]:
        result = ast.parse(ast.unparse(node.target), mode="eval").body
        for part in ast.walk(result):
            ast.copy_location(part, node)
        self.generic_visit(node)
        if not isinstance(node.op, _GROWING):
            return [node]
        return [node, ast.copy_location(ast.Expr(self._checked(result)), node)]


class _Loader(SourceFileLoader):
    def exec_module(self, module: ModuleType) -> None:
        """It passes by the bytecode cache, which belongs to the ordinary copy."""
        if Path(self.path).name == _STANDS_IN_FOR_C:
            super().exec_module(module)
        else:
            vars(module).update(CHECKS)
            exec(compile_checked(self.get_data(self.path), self.path), vars(module))


class _Finder:
    @staticmethod
    def find_spec(
        name: str,
        path: Sequence[str] | None,
        target: Any = None,  # noqa: ANN401 - as the import system passes it
    ) -> ModuleSpec | None:
        package, *parts = name.split(".")
        if package != PACKAGE:
            return None
        place = _FOLDER.joinpath(*parts)
        file = place / "__init__.py" if place.is_dir() else place.with_suffix(".py")
        if not file.exists():
            return None
        return spec_from_file_location(name, file, loader=_Loader(name, str(file)))
