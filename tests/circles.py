"""The contract against import circles, for `lint-imports`.

import-linter's own `acyclic_siblings` compares folders, and misses a circle through `__init__.py`.
"""

from graphlib import CycleError, TopologicalSorter

from importlinter import Contract, ContractCheck, fields, output


class NoCircles(Contract):
    """No files import each other in a circle. The `excused` package counts as one file."""

    excused = fields.StringField()

    def check(self, graph, verbose):
        graph.squash_module(self.excused)
        importers = {name: graph.find_modules_that_directly_import(name) for name in graph.modules}
        importers[self.excused].discard(self.excused)
        try:
            TopologicalSorter(importers).prepare()
        except CycleError as error:
            return ContractCheck(kept=False, metadata={"circle": error.args[1]})
        return ContractCheck(kept=True)

    def render_broken_contract(self, check):
        output.print_error(" -> ".join(check.metadata["circle"]))
