import ast
from collections import Counter
from pathlib import Path

import hedgerow


def test_no_two_classes_share_a_name():
    modules = Path(hedgerow.__file__).parent.rglob("*.py")
    nodes = (node for path in modules for node in ast.parse(path.read_text("utf-8")).body)
    names = Counter(node.name for node in nodes if isinstance(node, ast.ClassDef))
    assert [name for name, count in names.items() if count > 1 and name[0] != "_"] == []
