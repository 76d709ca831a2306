"""Fuel, timeouts, memory, Ctrl-C, interruption and threads."""

import contextlib
import math
import os
import signal
import threading
import time
from concurrent.futures import ThreadPoolExecutor

import pytest

import seck

# It ends a test that would otherwise hang, and is never reached by one that passes.
PATIENCE = 60


def test_a_call_has_its_own_fuel_or_draws_on_the_instances(loops):
    instance = loops()
    instance.fuel = 1000
    with pytest.raises(seck.OutOfFuel):
        instance.call("spin", fuel=0)
    assert instance.call("count", 1000, fuel=100_000) == 7
    assert instance.fuel == 1000 < instance.fuel_used
    with pytest.raises(seck.OutOfFuel):
        instance.call("count", 1000)
    assert instance.fuel < 1000


@pytest.mark.parametrize("name", ["spin", "nested", "chat"])
def test_a_timeout_ends_a_call(loops, name):
    instance = loops()
    with pytest.raises(seck.TimedOut):
        instance.call(name, timeout=0.01)
    assert instance.call("count", 1, timeout=math.inf) == 7


def test_bad_budgets(loops):
    instance = loops()
    with pytest.raises(ValueError, match="not a number"):
        instance.call("count", 1, timeout=math.nan)
    with pytest.raises(OverflowError):
        instance.call("count", 1, fuel=-1)
    with pytest.raises(seck.TimedOut):
        instance.call("spin", timeout=-1)


def test_the_main_code_and_memory_are_limited():
    with pytest.raises(seck.TimedOut):
        seck.Linker().instantiate(seck.Module("while { quote true } do { }"), timeout=0.01)
    dive = seck.Module("export func dive(n: int) -> int { fetch dive; fetch n; app; neg }")
    instance = seck.Linker(memory=1 << 20).instantiate(dive)
    with pytest.raises(seck.OutOfMemory):
        instance.call("dive", 0)
    assert 0 < instance.memory_used <= 1 << 20


def swallow(function):
    with contextlib.suppress(KeyboardInterrupt):
        function()


@pytest.mark.parametrize(("name", "apply"), [("spin", None), ("nested", lambda spin: spin()), ("nested", swallow)])
def test_ctrl_c_ends_a_call(loops, name, apply):
    # The timer's thread needs the GIL, so this also shows that the call has released it.
    timer = threading.Timer(0.2, os.kill, (os.getpid(), signal.SIGINT))
    instance = loops(apply=apply or id, tick=timer.start)
    earlier = signal.signal(signal.SIGINT, signal.default_int_handler)
    try:
        with pytest.raises(KeyboardInterrupt):
            instance.call(name, timeout=PATIENCE)
    finally:
        signal.signal(signal.SIGINT, earlier)
    assert instance.call("count", 1) == 7


def test_a_signal_that_raises_nothing_lets_the_call_go_on(loops):
    instance = loops(tick=lambda: signal.setitimer(signal.ITIMER_REAL, 0.05, 0.05))
    handled = []

    def handler(*_):
        handled.append(True)
        if len(handled) == 3:
            instance.interrupt()

    earlier = signal.signal(signal.SIGALRM, handler)
    try:
        with pytest.raises(seck.Interrupted):
            instance.call("spin", timeout=PATIENCE)
    finally:
        signal.setitimer(signal.ITIMER_REAL, 0)
        signal.signal(signal.SIGALRM, earlier)
    assert len(handled) >= 3


@pytest.mark.parametrize("name", ["spin", "nested", "chat"])
def test_two_threads_run_two_instances_at_once(loops, name):
    begun = [threading.Event(), threading.Event()]
    instances = [loops(tick=event.set) for event in begun]
    with ThreadPoolExecutor(2) as pool:
        calls = [pool.submit(instance.call, name, timeout=PATIENCE) for instance in instances]
        assert all(event.wait(PATIENCE) for event in begun)
        time.sleep(0.02)
        for instance, call in zip(instances, calls, strict=True):
            with pytest.raises(seck.Error, match="one at a time"):
                instance.call("count", 1)
            instance.interrupt()
            assert type(call.exception()) is seck.Interrupted
            assert instance.call("count", 1) == 7


def test_an_interruption_between_calls_does_nothing(loops):
    instance = loops()
    instance.interrupt()
    assert instance.call("count", 100_000) == 7
