"""Calls that are awaited."""

import asyncio
import gc
import weakref

import pytest

import seck

ASKING = """
    exception Missing(int)
    import ask: int -{raise(Missing)}-> int
    export func next(n: int) -> int { try { fetch ask; fetch n; app; quote 1; add } catch Missing(m) { fetch m; neg } }
"""


async def ask(n):
    await asyncio.sleep(3600 if n == 0 else 0)
    if n < 0:
        raise asyncio.TimeoutError("its own")
    if n % 2:
        raise seck.Raise("Missing", n)
    return n


@pytest.mark.parametrize("timeout", [None, 60])
def test_it_awaits_a_host_function(start, timeout):
    instance = start(ASKING, ml=False, ask=ask)
    assert asyncio.run(instance.call_async("next", 2, timeout=timeout)) == 3
    assert asyncio.run(instance["next"].call_async(3, timeout=timeout)) == -3
    with pytest.raises(asyncio.TimeoutError, match="its own"):
        asyncio.run(instance.call_async("next", -1, timeout=timeout))


def test_the_main_code_awaits_too():
    linker = seck.Linker()
    linker.function()(ask)
    module = seck.Module("import ask: int -> int\nfetch ask; quote 8; app; export answer")
    assert asyncio.run(linker.instantiate_async(module))["answer"] == 8


def test_only_an_async_call_can_wait(start, loops):
    with pytest.raises(seck.Trap, match="`ask` is async, and the call is not"):
        start(ASKING, ml=False, ask=ask).call("next", 2)
    with pytest.raises(seck.Trap, match="under a callback"):
        asyncio.run(loops(tick=lambda: ask(2)).call_async("nested"))


@pytest.mark.parametrize("timeout", [0.01, 0])
def test_the_budget_holds_while_it_runs_and_while_it_waits(start, loops, timeout):
    waiting = start(ASKING, ml=False, ask=ask)
    with pytest.raises(seck.TimedOut):
        asyncio.run(waiting.call_async("next", 0, timeout=timeout))
    assert asyncio.run(waiting.call_async("next", 2)) == 3
    with pytest.raises(seck.TimedOut):
        asyncio.run(loops().call_async("spin", timeout=timeout))
    with pytest.raises(seck.OutOfFuel):
        asyncio.run(loops().call_async("spin", fuel=2_000_000))


async def ready():
    """Awaiting this lets no other task run."""


@pytest.mark.parametrize(("name", "tick"), [("spin", int), ("chat", int), ("chat", ready)])
@pytest.mark.parametrize("stop", ["cancel", "interrupt"])
def test_other_tasks_run_and_can_stop_it(loops, name, tick, stop):
    instance = loops(tick=tick)

    async def main():
        call = asyncio.create_task(instance.call_async(name, timeout=60))
        for _ in range(5):
            await asyncio.sleep(0)
        with pytest.raises(seck.Error, match="one at a time"):
            await instance.call_async("count", 1)
        with pytest.raises(seck.Error, match="one at a time"):
            instance.call("count", 1)
        call.cancel() if stop == "cancel" else instance.interrupt()
        with pytest.raises(asyncio.CancelledError if stop == "cancel" else seck.Interrupted):
            await call
        return await instance.call_async("count", 300_000)

    assert asyncio.run(main()) == 7


def test_a_long_callback_is_not_cut_by_yielding(loops):
    results = []
    instance = loops(apply=lambda function: results.append(function()))
    asyncio.run(instance.call_async("count_nested"))
    assert results == [None]


def test_a_call_that_is_dropped_while_it_waits_is_freed(start):
    class Never:
        def __await__(self):
            yield

    never = Never()
    instance = start(ASKING, ml=False, ask=lambda _, never=never: never)
    never.call = instance.call_async("next", 1)
    never.call.send(None)
    reference = weakref.ref(instance)
    del never, instance
    gc.collect()
    assert reference() is None
