"""Small changes to the mathematics: an operator, a comparison, a number or a function at a time."""

import ast
import copy
from dataclasses import dataclass
from pathlib import Path

OPERATORS = {
    ast.Add: ast.Sub, ast.Sub: ast.Add, ast.Mult: ast.Div, ast.Div: ast.Mult, ast.Pow: ast.Mult, ast.FloorDiv: ast.Mult,
    ast.BitAnd: ast.BitOr, ast.And: ast.Or, ast.Or: ast.And,
    ast.Lt: ast.Gt, ast.Gt: ast.Lt, ast.LtE: ast.GtE, ast.GtE: ast.LtE, ast.Eq: ast.NotEq, ast.NotEq: ast.Eq,
}  # fmt: skip
SWAPPED = {"min": "max", "minimum": "maximum", "any": "all", "argmin": "argmax"}
SWAPPED |= {new: old for old, new in SWAPPED.items()}
DROPPED = {"abs", "sqrt", "log", "exp"}


@dataclass(frozen=True)
class Change:
    path: Path
    function: ast.FunctionDef
    """The outermost one, whose code is replaced."""
    node: ast.AST
    new: ast.AST

    def __str__(self):
        before, after = (ast.unparse(node)[:90] for node in (self.node, self.new))
        return f"{self.path.as_posix()}:{self.node.lineno}: {before}  ->  {after}"

    def module(self):
        """The whole file, changed."""
        tree = ast.parse(self.path.read_text(encoding="utf-8"))
        wanted, new = _span(self.node), self.new

        class Replace(ast.NodeTransformer):
            def visit(self, node):
                return ast.copy_location(new, node) if _span(node) == wanted else self.generic_visit(node)

        return ast.fix_missing_locations(Replace().visit(tree))


def _span(node):
    return type(node), *(getattr(node, name, None) for name in ("lineno", "col_offset", "end_lineno", "end_col_offset"))


def _with(node, **fields):
    changed = copy.copy(node)
    vars(changed).update(fields)
    return changed


def _variants(node):
    match node:
        case ast.BinOp(op=op) | ast.BoolOp(op=op) | ast.AugAssign(op=op) if type(op) in OPERATORS:
            yield _with(node, op=OPERATORS[type(op)]())
        case ast.Compare(ops=[op, *others]) if type(op) in OPERATORS:
            yield _with(node, ops=[OPERATORS[type(op)](), *others])
        case ast.UnaryOp(operand=operand):
            yield operand
        case ast.Constant(value=value) if type(value) in (int, float):
            yield ast.Constant(value + 1 if isinstance(value, int) or not value else value * 1.5)
        case ast.Call(func=ast.Name(id=name) | ast.Attribute(attr=name) as function, args=args):
            if name in SWAPPED:
                yield _with(node, func=_with(function, id=SWAPPED[name], attr=SWAPPED[name]))
            elif name in DROPPED and args:
                yield args[0]


def _is_text(node):
    if isinstance(node, ast.BinOp):
        return _is_text(node.left) or _is_text(node.right)
    return isinstance(node, ast.JoinedStr) or (isinstance(node, ast.Constant) and isinstance(node.value, str))


def _nodes(node):
    """Without messages and statements of method, which hold no figure."""
    if not (isinstance(node, ast.Raise) or _is_text(node)):
        yield node
        for child in ast.iter_child_nodes(node):
            yield from _nodes(child)


def changes(path):
    tree = ast.parse(path.read_text(encoding="utf-8"))
    outermost = [inner for node in tree.body for inner in (node.body if isinstance(node, ast.ClassDef) else [node])]
    for function in (node for node in outermost if isinstance(node, ast.FunctionDef)):
        for node in (node for statement in function.body for node in _nodes(statement)):
            yield from (Change(path, function, node, new) for new in _variants(node))
