"""The source keeps its shape."""

from collections import Counter
from graphlib import TopologicalSorter
from pathlib import Path

import grimp

SOURCE = Path(__file__).parents[1] / "fstgrammar"


def test_no_files_import_each_other_in_a_circle():
    """Imports within functions count, and so do those for type checking."""
    graph = grimp.build_graph("fstgrammar", cache_dir=None)
    # A kernel has no source here, so importing it counts as importing its package.
    imports = {m: graph.find_modules_directly_imported_by(m) - {m} for m in graph.modules}
    assert "fstgrammar.errors" in imports["fstgrammar.threads"]
    # A circle raises an error that lists its modules.
    assert len(list(TopologicalSorter(imports).static_order())) == len(imports)


def test_no_folder_is_crowded():
    files = (p for p in SOURCE.rglob("*.*") if p.suffix in (".py", ".pyi", ".cpp", ".hpp"))
    sizes = Counter(p.parent for p in files if p.name != "__init__.py")
    assert [folder for folder, size in sizes.items() if size > 15] == []
