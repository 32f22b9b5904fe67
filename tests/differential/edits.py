"""What the comparisons with other validators share: seeded edits of valid documents, and the tally."""

import argparse
import csv
import json
import random
import re
import subprocess
import sys
from collections import Counter, defaultdict
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path
from typing import cast
from xml.dom import minidom
from xml.dom.minidom import Comment, Document, Element, Text

# Lists of short values are easier to read as words.
# ruff: noqa: SIM905

# Larger documents take longer and show no more.
LARGEST_DOCUMENT = 100_000
RELAX_NG = "http://relaxng.org/ns/structure/1.0"
XINCLUDE = "http://www.w3.org/2001/XInclude"
AWKWARD_CHARACTERS = " \t\n-+:.,/#%?&<[]{}|\\^_0159TZePé·ß\u00a0\u00ad\u0301\u200e\u2028\u0660\u0710\ue000\U00010330"
AWKWARD_VALUES = [
    *["", " ", "a b", " a ", "true", "TRUE", "unknown", "de-", "x-abcdefghi", "grc-Latn", "a:b", "xml:a", "ሀ", "ʼa"],
    *"0 -0 +1 -1 1. .5 1.5 1e3 1E+ INF +INF NaN 1/2 1/-0 50% 12px 1.2.3 99999999999999999999".split(),
    *"0000 -0001 800 12345 01234 1900-13 1900-02-29 2000-02-29 -0001-02-29 -0004-02-29 1582-10-10".split(),
    *"1900Z 1900+14:01 1900-14:00 --02-29 --02-30 --12 --12-- ---31 24:00:00 23:59:60 12:00".split(),
    *"2000-01-01T00:00:00.Z 2000-01-01T24:00:00 P PT P1Y -P1DT1.5S PT1.S PT.5S P1.5Y P1W".split(),
    *"# ## #a#b % %4 %zz %41 : :a a: 1a:b // http:// http://[::1]/ http://[a]/ a[1] ?[ http://a:b/".split(),
]


@dataclass
class Vocabulary:
    """What edits draw on: the names in a schema, and the attributes in its documents."""

    elements: list[str]
    attributes: list[str]
    attributes_by_element: dict[str, list[str]]
    values_by_attribute: dict[str, list[str]]

    @staticmethod
    def collect(schema: Path, documents: list[Path]) -> "Vocabulary":
        grammar = minidom.parse(str(schema))

        def declared(kind: str) -> list[str]:
            names = {node.getAttribute("name") for node in grammar.getElementsByTagNameNS(RELAX_NG, kind)}
            return sorted(name for name in names if re.fullmatch(r"(xml:)?\w+", name))

        attributes: dict[str, set[str]] = defaultdict(set)
        values: dict[str, set[str]] = defaultdict(set)
        for path in documents:
            for element in editable_elements(minidom.parse(str(path))):
                for name in attribute_names(element):
                    attributes[element.tagName].add(name)
                    values[name].add(element.getAttribute(name))
        return Vocabulary(
            declared("element"),
            declared("attribute"),
            {element: sorted(names) for element, names in attributes.items()},
            {name: sorted(texts) for name, texts in values.items()},
        )


def editable_elements(document: Document) -> list[Element]:
    """All but the root and XIncludes: a broken XInclude would end Jing's run."""
    return [node for node in document.getElementsByTagName("*")[1:] if node.namespaceURI != XINCLUDE]


def parent_of(element: Element) -> Element:
    return cast(Element, element.parentNode)


def attribute_names(element: Element) -> list[str]:
    return [name for name, _ in element.attributes.items() if re.fullmatch(r"(?!xmlns$)(xml:)?\w+", name)]


class Editor:
    """Makes one edit of a document, which stays well-formed. Each edit says what it did."""

    def __init__(self, document: Document, vocabulary: Vocabulary, chance: random.Random) -> None:
        self.document, self.vocabulary, self.chance = document, vocabulary, chance
        self.elements = editable_elements(document)

    def edit(self) -> str:
        edits: list[Callable[[Element], str]] = [
            *[self.delete, self.unwrap, self.empty, self.repeat, self.move, self.swap, self.rename],
            *[self.insert_element, self.insert_text, self.change_namespace, self.drop_attribute, self.add_attribute],
            *[self.set_usual_attribute] * 8,
        ]
        element = self.any_element()
        return f"<{element.tagName}>: {self.chance.choice(edits)(element)}"

    def any_element(self) -> Element:
        """Rare names get the same chance as common ones."""
        name = self.chance.choice(sorted({element.tagName for element in self.elements}))
        return self.chance.choice([element for element in self.elements if element.tagName == name])

    def insert(self, parent: Element, node: Comment | Element | Text) -> None:
        parent.insertBefore(node, self.chance.choice([*parent.childNodes, None]))

    def value_for(self, attribute: str) -> str:
        usual = self.chance.choice(self.vocabulary.values_by_attribute.get(attribute, ["a"]))
        start = self.chance.randint(0, len(usual))
        end = start + self.chance.randint(0, 1)
        misspelt = usual[:start] + self.chance.choice(["", *AWKWARD_CHARACTERS]) + usual[end:]
        choices: list[str] = [usual, misspelt, misspelt, *self.chance.sample(AWKWARD_VALUES, 2)]
        return self.chance.choice(choices)

    def identifier(self) -> str:
        known: list[str] = [element.getAttribute("xml:id") for element in self.elements if element.hasAttribute("xml:id")]
        return self.chance.choice(known or ["a"])

    def copy_identifier(self, element: Element) -> str:
        return self.set_attribute(element, "xml:id", self.identifier())

    def delete(self, element: Element) -> str:
        parent_of(element).removeChild(element)
        return "deleted"

    def unwrap(self, element: Element) -> str:
        for child in list(element.childNodes):
            parent_of(element).insertBefore(child, element)
        return f"{self.delete(element)} but for its content"

    def empty(self, element: Element) -> str:
        for child in list(element.childNodes):
            element.removeChild(child)
        return "emptied"

    def repeat(self, element: Element) -> str:
        parent_of(element).insertBefore(cast(Element, element.cloneNode(True)), element)
        return "repeated"

    def move(self, element: Element) -> str:
        inside = {element, *element.getElementsByTagName("*")}
        target = self.chance.choice([other for other in self.elements if other not in inside] or [parent_of(element)])
        self.insert(target, parent_of(element).removeChild(element))
        return f"moved into <{target.tagName}>"

    def swap(self, element: Element) -> str:
        parent = parent_of(element)
        self.insert(parent, parent.removeChild(element))
        return "moved among its siblings"

    def rename(self, element: Element) -> str:
        element.tagName = self.any_element().tagName
        return f"renamed <{element.tagName}>"

    def insert_element(self, element: Element) -> str:
        name = self.chance.choice([self.chance.choice(self.vocabulary.elements), self.any_element().tagName])
        self.insert(element, self.document.createElement(name))
        return f"given <{name}/>"

    def insert_text(self, element: Element) -> str:
        text = self.chance.choice(["x", "1", " ", "\u00a0"])
        self.insert(element, self.document.createTextNode(text))
        return f"given the text {text!r}"

    def change_namespace(self, element: Element) -> str:
        return self.set_attribute(element, "xmlns", self.chance.choice(["", "urn:other"]))

    def drop_attribute(self, element: Element) -> str:
        if not (names := attribute_names(element)):
            return self.delete(element)
        element.removeAttribute(name := self.chance.choice(names))
        return f"lost @{name}"

    def add_attribute(self, element: Element) -> str:
        name = self.chance.choice(self.vocabulary.attributes)
        return self.set_attribute(element, name, self.value_for(name))

    def set_usual_attribute(self, element: Element) -> str:
        name = self.chance.choice(self.vocabulary.attributes_by_element.get(element.tagName, ["xml:id", "xml:lang"]))
        return self.set_attribute(element, name, self.value_for(name))

    def set_attribute(self, element: Element, name: str, value: str) -> str:
        element.setAttribute(name, value)
        return f"given {name}={value!r}"


def valid_documents(root: Path) -> dict[Path, list[Path]]:
    """For each schema, the documents that are on record as valid."""
    documents: dict[Path, list[Path]] = defaultdict(list)
    for table in sorted(root.glob("corpora/*/expected-relaxng.tsv")):
        with table.open(encoding="utf-8", newline="") as lines:
            for row in csv.DictReader(lines, delimiter="\t", quoting=csv.QUOTE_NONE):
                path = table.parent / row["file"]
                if row["verdict"] == "valid" and path.stat().st_size <= LARGEST_DOCUMENT:
                    documents[(table.parent / row["schema"]).resolve()].append(path)
    return documents


def write_edits(
    schema: Path, originals: list[Path], count: int, chance: random.Random, editor: type[Editor] = Editor
) -> dict[Path, str]:
    """Writes each edited copy beside its original, so that relative references hold."""
    vocabulary = Vocabulary.collect(schema, originals)
    edits: dict[Path, str] = {}
    for number in range(count):
        original = chance.choice(originals)
        document = minidom.parse(str(original))
        path = original.with_name(f"edit-{schema.stem}-{number}.xml")
        edits[path] = f"{original.name}, {editor(document, vocabulary, chance).edit()}"
        path.write_bytes(document.toxml("utf-8"))
    return edits


def errors_of_corpus(binary: Path, root: Path, schema: Path, paths: list[Path]) -> dict[str, str]:
    """The first error in each file, by the file's name."""
    options = ["--offline", "--no-cache", "--only", "relaxng,xsd", "--format", "json", "--schema", str(schema)]
    done = subprocess.run([binary, "check", *options, *paths], cwd=root, capture_output=True, text=True, check=False)
    if done.returncode not in (0, 1):
        sys.exit(f"corpus failed on {schema.name}: {done.stderr}")
    result = json.loads(done.stdout)
    if result["summary"]["files"] != len(paths) or result["summary"]["unchecked"]:
        sys.exit(f"corpus did not judge each file against {schema.name}: {result['summary']}")
    errors: dict[str, str] = {}
    for finding in result["findings"]:
        if finding["severity"] == "error":
            errors.setdefault(Path(finding.get("document", finding["path"])).name, finding["message"])
    return errors


def compare(peer: str, theirs: dict[str, str], ours: dict[str, str], edits: dict[Path, str]) -> Counter[str]:
    """Counts the verdicts, and prints each edit on which they differ."""
    tally: Counter[str] = Counter()
    for path, edit in edits.items():
        if (path.name in theirs) == (path.name in ours):
            tally["invalid" if path.name in ours else "valid"] += 1
        else:
            tally["differing"] += 1
            print(f"{path.name}: {edit}")
            print(f"  {peer}: {theirs.get(path.name, 'valid')[:200]}\n  corpus: {ours.get(path.name, 'valid')[:200]}")
    return tally


def summary(tally: Counter[str]) -> str:
    return f"{tally.total()} edits: {tally['valid']} valid, {tally['invalid']} invalid, {tally['differing']} differing"


def parse_arguments(description: str | None, edits: int) -> argparse.Namespace:
    parser = argparse.ArgumentParser(description=description)
    parser.add_argument("binary", type=Path, help="the corpus program")
    parser.add_argument("data", type=Path, help="the test data, with the folders corpora and odd")
    parser.add_argument("--edits", type=int, default=edits, help=f"how many edited documents (default: {edits})")
    parser.add_argument("--seed", type=int, default=1, help="chooses the edits (default: 1)")
    return parser.parse_args()
