"""Checks the import contracts in pyproject.toml. import-linter has no `python -m` of its own."""

import ast
from graphlib import CycleError, TopologicalSorter
from pathlib import Path

from importlinter import Contract, ContractCheck, fields, output
from importlinter.cli import lint_imports_command


class Faces(Contract):
    """`user` imports from `library` only what it, or one of its folders, lists in `__all__`.

    A forbidden contract cannot say this: it takes the function `core.equations.reach` for the file of that name.
    """

    user = fields.StringField()
    library = fields.StringField()

    def check(self, graph, verbose):
        files = [Path(self.library, "__init__.py"), *Path(self.library).glob("*/__init__.py")]
        faces = {".".join(file.parent.parts): _offered(file) for file in files}
        wrong = [
            f"{file.as_posix()}:{line} imports {module}{'.' + name if name else ''}"
            for file in sorted(Path(self.user).rglob("*.py"))
            for line, module, name in _imports(file)
            if module.partition(".")[0] == self.library and not (module in faces and name in (None, *faces[module]))
        ]
        return ContractCheck(kept=not wrong, metadata={"wrong": wrong})

    def render_broken_contract(self, check):
        for line in check.metadata["wrong"]:
            output.print_error(f"{line}, which is on no face.", bold=False)


class NoCircles(Contract):
    """No file imports itself by way of others, be it under TYPE_CHECKING, in a function or through its folder's face.

    The built-in contract for siblings does not see the last of these.
    """

    def check(self, graph, verbose):
        imports = {module: graph.find_modules_directly_imported_by(module) - {module} for module in graph.modules}
        try:
            TopologicalSorter(imports).prepare()
        except CycleError as error:
            return ContractCheck(kept=False, metadata={"circle": error.args[1][::-1]})
        return ContractCheck(kept=True)

    def render_broken_contract(self, check):
        output.print_error(" imports ".join(check.metadata["circle"]), bold=False)


def _offered(file):
    for node in ast.parse(file.read_bytes()).body:
        if isinstance(node, ast.Assign) and ast.unparse(node.targets[0]) == "__all__":
            return ast.literal_eval(node.value)
    return []


def _imports(file):
    for node in ast.walk(ast.parse(file.read_bytes())):
        if isinstance(node, ast.Import):
            yield from ((node.lineno, alias.name, None) for alias in node.names)
        elif isinstance(node, ast.ImportFrom) and not node.level:
            yield from ((node.lineno, node.module, alias.name) for alias in node.names)


if __name__ == "__main__":
    lint_imports_command()
