"""Host functions, callbacks, resources, and what is freed."""

import gc
import traceback
import weakref

import pytest

import seck

ASKING = """
    exception Missing of string
    external ask : string -> int = "ask" [@@raises Missing]
    let[@export] bare key = ask key
    let[@export] guarded key = try ask key with Missing key -> - (String.length key)
"""

APPLYING = """
    exception Odd(int)
    import apply: (int -{raise(Odd)}-> int, int) -{raise(Odd)}-> int
    export func half(n: int) -{raise(Odd)}-> int {
      fetch n; quote 2; rem; quote 0; eq
      cond { fetch n; quote 2; div } else { fetch n; raise Odd }
    }
    export func run(n: int) -> int { try { fetch apply; fetch half; fetch n; app 2 } catch Odd(m) { fetch m; neg } }
"""

KEEPING = """
    type conn
    external use : conn -> unit = "use"
    let kept : conn list ref = ref []
    let[@export] keep conn = kept := conn :: !kept; conn
    let[@export] forget () = kept := []
    let[@export] use_all () = List.iter use !kept
"""


class Thing:
    def method(self, *arguments):
        return 1


def test_any_callable_will_do(start):
    assert start(ASKING, ask=len).call("bare", "four") == 4
    assert start(ASKING, ask=Thing().method).call("bare", "") == 1
    with pytest.raises(TypeError, match="not callable"):
        seck.Linker().define("ask", 1)


def test_unit_is_left_out_and_its_result_ignored(start):
    calls = []
    start(
        'external tick : unit -> unit = "tick"  let () = tick ()', tick=lambda *arguments: calls.append(arguments) or 5
    )
    assert calls == [()]


@pytest.mark.parametrize("error", [KeyError("lost"), SystemExit(3), StopIteration(), seck.Trap("another's")])
def test_an_exception_comes_back_as_itself(start, error):
    def ask(key):
        raise error

    instance = start(ASKING, ask=ask)
    for _ in range(2):
        with pytest.raises(type(error)) as caught:
            instance.call("guarded", "key")
        assert caught.value is error
        assert traceback.extract_tb(error.__traceback__)[-1].name == "ask"


def test_it_raises_an_exception_of_the_modules(start):
    def ask(key):
        raise {"wrong": seck.Raise("Missing", 1), "other": seck.Raise("Other")}.get(key, seck.Raise("Missing", key))

    instance = start(ASKING, ask=ask)
    assert instance.call("guarded", "key") == -3
    with pytest.raises(seck.UncaughtException) as caught:
        instance.call("bare", "key")
    assert (caught.value.code, caught.value.name, caught.value.payload) == ("E0703", "Missing", ("key",))
    with pytest.raises(TypeError, match="a value in `Missing`: expected str"):
        instance.call("guarded", "wrong")
    with pytest.raises(seck.Trap, match="does not declare it"):
        instance.call("guarded", "other")


def test_a_wrong_result_is_named(start):
    with pytest.raises(TypeError, match="the result of `ask`: expected int, got str"):
        start(ASKING, ask=str).call("bare", "")


def test_it_calls_back_and_an_exception_passes_through_it(start):
    instance = start(APPLYING, ml=False, apply=lambda half, n: instance.call("half", half(n)))
    assert [instance.call("run", n) for n in (12, 6, 3)] == [3, -3, -3]


def test_a_callback_has_no_budget_and_cannot_nest_for_ever(start):
    with pytest.raises(seck.Error, match="cannot have its own"):
        start(APPLYING, ml=False, apply=lambda half, n: half(n, fuel=5)).call("run", 2)
    instance = start(APPLYING, ml=False, apply=lambda half, n: instance.call("run", n))
    with pytest.raises(seck.Trap, match="E0709"):
        instance.call("run", 2)


def test_it_can_call_another_instance(start):
    inner = start(ASKING, ask=len)
    assert start(ASKING, ask=inner["bare"]).call("bare", "abc") == 3


def test_a_resource_is_the_same_object_until_it_is_revoked(start):
    used = []
    instance = start(KEEPING, use=used.append)
    conn = Thing()
    assert instance.call("keep", conn) is conn
    instance.call("use_all")
    assert used == [conn]
    instance.revoke(conn)
    with pytest.raises(seck.Trap, match="revoked"):
        instance.call("use_all")


def test_a_resource_lives_as_long_as_the_module_keeps_it(start):
    instance = start(KEEPING, use=id)
    conn = weakref.ref(instance.call("keep", Thing()))
    instance.collect()
    assert conn() is not None
    instance.call("forget")
    instance.collect()
    assert conn() is None


def test_resources_count_once_and_are_limited():
    linker = seck.Linker(resources=2)
    linker.define("use", id)
    instance = linker.instantiate(seck.Module(KEEPING, ml=True))
    for conn in [Thing(), Thing()] * 3:
        instance.call("keep", conn)
    with pytest.raises(seck.Trap, match="E0712"):
        instance.call("keep", Thing())


@pytest.mark.parametrize("through", ["host function", "resource", "handle"])
def test_a_cycle_is_freed(start, through):
    thing = Thing()
    instance = start(KEEPING, use=id if through == "resource" else thing.method)
    thing.held = instance["keep"] if through == "handle" else instance
    instance.call("keep", thing if through == "resource" else None)
    instance.call("use_all")
    references = [weakref.ref(thing), weakref.ref(instance)]
    del thing, instance
    gc.collect()
    assert [reference() for reference in references] == [None, None]
