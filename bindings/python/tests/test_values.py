"""Python's values, there and back."""

import enum
import math
from dataclasses import dataclass
from typing import NamedTuple

import pytest

import seck
from seck import Variant

TYPES = """
    type item = { sku : string; qty : int }
    type shape = Dot | Box of float * float | Ring of { radius : float; width : float } | Holding of item
    type tree = Node of tree list
"""


@dataclass
class Item:
    qty: int
    sku: str


@dataclass
class Other:
    sku: str
    qty: int


@dataclass
class Box:
    width: float
    height: float


@dataclass
class Ring:
    width: float
    radius: float


@dataclass
class Holding:
    item: Item


class Plain(enum.Enum):
    Dot = 1


class Row(NamedTuple):
    qty: int
    sku: str


@pytest.fixture
def same(start):
    return lambda ty, classes=(): start(f"{TYPES} let[@export] same (x : {ty}) = x", classes=classes)["same"]


@pytest.mark.parametrize(
    ("ty", "values"),
    [
        ("int", [0, -(2**63), 2**63 - 1]),
        ("float", [1.5, math.inf]),
        ("unit * bool", [(None, True), (None, False)]),
        ("string", ["", "caf\u00e9 \U0001f35e\0", "not utf-8: \udcff"]),
        ("bytes", [b"", b"\xff\0"]),
        ("int list * string array", [([], []), ([1, 2, 3], ["a"])]),
        ("int option list", [[None, 0]]),
        ("int option option * unit option", [(None, None), (Variant("Some", None), Variant("Some", None))]),
        ("(int, string) result", [Variant("Ok", 1), Variant("Error", "no")]),
        ("item", [{"sku": "rye", "qty": 2}]),
        ("shape", [Variant("Dot"), Variant("Box", 1.0, 2.0), Variant("Ring", {"radius": 2.0, "width": 0.5})]),
    ],
)
def test_values_come_back_as_they_went(same, ty, values):
    function = same(ty)
    assert [repr(function(value)) for value in values] == [repr(value) for value in values]


def test_other_forms_are_accepted(same):
    function = same("float * string * bytes * int list * (string * int) list * item list")
    given = [1, b"a", bytearray(b"b"), range(2), {"c": 3}, (Item(2, "rye"), Row(3, "oat"))]
    assert function(given) == (1.0, "a", b"b", [0, 1], [("c", 3)], [{"sku": "rye", "qty": 2}, {"sku": "oat", "qty": 3}])


def test_classes_come_back_as_themselves(same):
    shapes = [Plain.Dot, Box(1.0, 2.0), Ring(width=0.5, radius=2.0), Holding(Item(2, "rye"))]
    assert same("shape list", classes=[Other, Item, Plain, Box, Ring, Holding])(shapes) == shapes
    with pytest.raises(TypeError, match="neither"):
        seck.Linker(classes=[int])


def test_named_fields_of_a_variant_in_assembly(start):
    source = "data shape = Dot | Ring(radius: float, width: float)\nexport func same(x: shape) -> shape { fetch x }"
    ring = Variant("Ring", {"radius": 2.0, "width": 0.5})
    assert start(source, ml=False).call("same", Ring(width=0.5, radius=2.0)) == ring
    assert start(source, ml=False, classes=[Ring]).call("same", ring) == Ring(width=0.5, radius=2.0)


def test_a_wrong_value_is_named(same):
    function = same("item list * shape")
    item = {"sku": "rye", "qty": 2}
    dot = Variant("Dot")
    for value, error, words in [
        (([item, {"sku": "oat", "qty": 1.5}], dot), TypeError, "at [0][1].qty: expected int, got float"),
        (([{"sku": "rye", "qty": 2**63}], dot), OverflowError, "at [0][0].qty"),
        (([{"sku": None, "qty": 2}], dot), TypeError, "expected str, got NoneType"),
        (([{"sku": "rye"}], dot), TypeError, "`qty` is missing"),
        (([item | {"cents": 1}], dot), TypeError, "no field 'cents'"),
        (("", dot), TypeError, "expected a list, got str"),
        (([], Variant("Line")), TypeError, 'no variant "Line"'),
        (([], Variant("Box", 1.0)), TypeError, "is 1, and should be 2"),
        (([], "Dot"), TypeError, "expected a variant"),
        (([],), TypeError, "is 1, and should be 2"),
    ]:
        with pytest.raises(error) as caught:
            function(value)
        assert words in str(caught.value)
    with pytest.raises(TypeError, match="takes 1 argument, not 0"):
        function()


def test_a_value_that_contains_itself_is_refused(same):
    children = []
    children.append(Variant("Node", children))
    with pytest.raises(ValueError, match="contains itself"):
        same("tree")(children[0])


def test_exports_that_are_not_functions(start):
    instance = start("quote 7; export seven; quote 0; ref r0; export cell", ml=False)
    assert instance["seven"] == 7
    assert type(instance["cell"]) is seck.Handle
    with pytest.raises(seck.Error, match="not a function"):
        instance.call("seven")
    with pytest.raises(seck.Error, match="exports nothing called `eight`"):
        instance.call("eight")


ADDERS = """
    export func adder(n: int) -{put(heap)}-> (int -> int) { func (m: int) -> int { fetch n; fetch m; add } }
    export func same(f: int -> int) -> (int -> int) { fetch f }
"""


def test_a_handle_lasts_until_its_last_copy_is_dropped(start):
    instance = start(ADDERS, ml=False)
    add = instance.call("adder", 40)
    again = instance.call("same", add)
    del add
    instance.collect()
    assert again(2) == 42
    with pytest.raises(seck.Error, match="another instance"):
        start(ADDERS, ml=False).call("same", again)
    with pytest.raises(TypeError, match="expected a handle"):
        instance.call("same", abs)


def test_dropped_handles_do_not_fill_the_memory():
    instance = seck.Linker(memory=256 << 10).instantiate(seck.Module(ADDERS))
    assert all(instance.call("adder", n)(1) == n + 1 for n in range(8000))
