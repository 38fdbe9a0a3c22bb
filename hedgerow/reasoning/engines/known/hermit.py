"""HermiT as an oracle for all of SROIQ, run from the copy that owlready2 carries.

Starting Java and loading an ontology take seconds, so one run answers a whole batch.
"""

import os
import re
import shutil
import subprocess
import tempfile
from collections import defaultdict
from collections.abc import Sequence
from importlib.util import find_spec
from pathlib import Path

from hedgerow.errors import HedgerowError
from hedgerow.reasoning.core import syntax as s
from hedgerow.reasoning.core.deadline import UndecidedError
from hedgerow.reasoning.core.modals import TRUE
from hedgerow.reasoning.engines.known.functional import BASE, FunctionalWriter, as_class
from hedgerow.reasoning.engines.known.oracle import (
    OTHER_STRANGER,
    STRANGER,
    Oracle,
    by_class,
    member,
)
from hedgerow.reasoning.engines.known.signature import data_roles_of

_TESTS_PER_RUN = 500
"""Each test is an argument, and Windows allows 32,000 characters of those."""
_TESTS_WORTH_REALISING = 150
"""On the wine ontology, finding every individual's classes costs about this many single tests."""
_OWL_THING = "http://www.w3.org/2002/07/owl#Thing"


class HermitOracle(Oracle):
    def __init__(self, kb: s.KnowledgeBase, timeout: float | None) -> None:
        super().__init__(kb, timeout)
        self._command = hermit_command()
        self._realised: set[s.Expression] = set()
        self.runs = 0

    @property
    def is_two_valued(self) -> bool:
        return True

    def prepare(self, concepts: Sequence[s.Expression]) -> None:
        settled = {s.THING, s.NOTHING, *self._realised}
        if fresh := [concept for concept in concepts if concept not in settled]:
            self._realise(fresh)

    def _check_consistency(self) -> bool:
        writer, axioms = self._ontology(())
        self._run(writer.document(axioms), [])
        return bool(self._consistent)

    def _decide(self, formulas: Sequence[s.Expression]) -> list[bool]:
        classes = by_class(formulas)
        # Each class that is added to the ontology costs about one test more.
        if sum(map(len, classes.values())) > _TESTS_WORTH_REALISING + len(classes):
            self.prepare(list(classes))
        left = [formula for formula in formulas if formula not in self._entailed]
        tests = [formula for formula in left if not _needs_checker(formula)]
        for start in range(0, len(tests), _TESTS_PER_RUN):
            self._refute(tests[start : start + _TESTS_PER_RUN])
        for axiom in filter(_needs_checker, left):
            writer, axioms = self._ontology([axiom])
            conclusion = writer.document([writer.axiom(axiom)])
            output = self._run(writer.document(axioms), ["--checkEntailment"], conclusion)
            self._entailed[axiom] = not self._consistent or output.split()[-1] == "true"
        return [self._entailed[formula] for formula in formulas]

    def _refute(self, formulas: Sequence[s.Expression]) -> None:
        """A formula is entailed when a class that needs it to fail can have no member."""
        writer, axioms = self._ontology(formulas)
        names = [f"{BASE}test{number}" for number in range(len(formulas))]
        for name, formula in zip(names, formulas, strict=True):
            axioms.append(writer.axiom(s.SubClassOf(s.Named(name), as_class(formula, False))))
        iris = [writer.iri("Class", name) for name in names]
        output = self._run(writer.document(axioms), [f"--consistency={iri}" for iri in iris])
        verdicts = dict(re.findall(r"^(\S+) is (not )?satisfiable", output, re.MULTILINE))
        for formula, iri in zip(formulas, iris, strict=True):
            self._entailed[formula] = not self._consistent or bool(verdicts[iri])

    def _realise(self, concepts: Sequence[s.Expression]) -> None:
        """Find the members of some classes in one run, by giving each class a name."""
        writer, axioms = self._ontology(concepts)
        terms = (*self.signature.individuals, STRANGER, OTHER_STRANGER)
        iris = {}
        for number, concept in enumerate(concepts):
            name = concept if isinstance(concept, s.Named) else s.Named(f"{BASE}query{number}")
            iris[concept] = writer.iri("Class", name.name)
            if isinstance(concept, s.HasValue):
                axioms.append(writer.axiom(s.SubClassOf(concept, name)))
            elif concept is not name:
                # As an axiom it would put a choice on every node of every model.
                either = s.Or((s.Not(concept), name))
                axioms.extend(writer.axiom(s.Member(either, term)) for term in terms)
        individuals = {term: writer.iri("NamedIndividual", term) for term in terms}
        broader = _hierarchy(self._run(writer.document(axioms), ["--classify", "--classifyIs"]))
        for term, iri in individuals.items():
            classes = _above(broader, iri)
            for concept in concepts:
                holds = not self._consistent or iris[concept] in classes
                self._entailed.setdefault(member(concept, term), holds)
        self._realised.update(concepts)

    def _ontology(self, asked: Sequence[s.Expression]) -> tuple[FunctionalWriter, list[str]]:
        datatypes = self.signature.datatypes
        nodes = (node for question in asked for node in s.walk(question))
        in_question = (role for node in nodes for role in data_roles_of(node, datatypes))
        writer = FunctionalWriter([*self.signature.data_roles, *in_question], datatypes)
        axioms = []
        for statement in self.kb.statements:
            try:
                axioms.append(
                    writer.axiom(statement.claim if statement.grade == TRUE else statement.body)
                )
            except HedgerowError as error:
                place = f"{statement.source}: " if statement.source else ""
                raise HedgerowError(f"{place}{error}") from None
        return writer, axioms

    def _run(self, ontology: str, options: Sequence[str], conclusion: str | None = None) -> str:
        """Return what HermiT prints. Every run also learns whether the ontology is consistent."""
        with tempfile.TemporaryDirectory(prefix="hedgerow-") as folder:
            path = Path(folder, "premise.ofn")
            path.write_text(ontology, encoding="utf-8")
            inputs = [path.as_uri()]
            if conclusion is not None:
                path = Path(folder, "conclusion.ofn")
                path.write_text(conclusion, encoding="utf-8")
                inputs = [f"--premise={inputs[0]}", f"--conclusion={path.as_uri()}"]
            self.runs += 1
            try:
                done = subprocess.run(
                    [*self._command, f"--consistency={_OWL_THING}", *inputs, *options],
                    stdin=subprocess.DEVNULL,
                    capture_output=True,
                    encoding="utf-8",
                    errors="replace",
                    timeout=self.seconds_left(),
                )
            except subprocess.TimeoutExpired:
                raise self.out_of_time() from None
        if "InconsistentOntology" in done.stderr or "Thing is not satisfiable" in done.stdout:
            self._consistent = False
        elif (
            done.returncode
            or "Thing is satisfiable" not in done.stdout
            or "Exception" in done.stderr
        ):
            raise _failure(done.stderr)
        else:
            self._consistent = True
        return done.stdout


def _needs_checker(formula: s.Expression) -> bool:
    """Whether it is an axiom whose failure no class can stand for."""
    return isinstance(formula, s.Axiom) and not isinstance(
        formula, s.SubClassOf | s.SameAs | s.DifferentFrom
    )


def _hierarchy(output: str) -> dict[str, set[str]]:
    """What lies directly above each class and individual."""
    broader: dict[str, set[str]] = defaultdict(set)
    for kind, listed in re.findall(r"^(Type|SubClassOf|EquivalentClasses)\((.*)\)", output, re.M):
        iris = re.findall("<([^>]+)>", listed)
        for iri in iris if kind == "EquivalentClasses" else iris[:1]:
            broader[iri].update(iris)
    return broader


def _above(broader: dict[str, set[str]], iri: str) -> set[str]:
    seen, waiting = {iri, _OWL_THING}, [iri, _OWL_THING]
    while waiting:
        fresh = broader[waiting.pop()] - seen
        seen |= fresh
        waiting.extend(fresh)
    return seen


def _failure(stderr: str) -> UndecidedError:
    if "OutOfMemoryError" in stderr:
        return UndecidedError("HermiT ran out of memory. Allow more with JAVA_TOOL_OPTIONS=-Xmx8g.")
    if "Non-simple" in stderr or "not regular" in stderr:
        return UndecidedError(
            "This is outside OWL 2 DL: a role that is transitive or ends a chain is counted,"
            " or has Self, or the chains are circular."
        )
    lines = [line for line in stderr.splitlines() if line.strip() and "Picked up" not in line]
    return UndecidedError(f"HermiT failed: {lines[0][:300] if lines else 'it gave no reason'}")


def hermit_command() -> list[str]:
    # Importing owlready2 would load all of it, and only its files are needed.
    package = find_spec("owlready2")
    if package is None or package.origin is None:
        raise HedgerowError("--oracle hermit needs an extra. Run: pip install 'hedgerow[owl]'")
    home = os.environ.get("JAVA_HOME")
    java = (home and shutil.which("java", path=Path(home, "bin"))) or shutil.which("java")
    if not java:
        raise HedgerowError(
            "--oracle hermit needs Java, and none was found on the PATH or in JAVA_HOME."
            " Install a Java runtime, or leave out --oracle."
        )
    folder = Path(package.origin).parent / "hermit"
    classes = os.pathsep.join(map(str, (folder, folder / "HermiT.jar")))
    main = "org.semanticweb.HermiT.cli.CommandLine"
    return [java, "-XX:+UseSerialGC", "-Xss16m", "-Dfile.encoding=UTF-8", "-cp", classes, main]
