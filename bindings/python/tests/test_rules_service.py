"""The plugins of `examples/rules_service`, under a host in Python."""

import asyncio
import threading
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass
from pathlib import Path

import pytest

import seck

PLUGINS = Path(__file__).parents[3] / "examples/rules_service/plugins"


@dataclass
class Item:
    sku: str
    qty: int
    cents: int


@dataclass
class Order:
    customer: str
    items: list[Item]


@dataclass
class Accept:
    pass


@dataclass
class Discount:
    percent: int
    reason: str


@dataclass
class Refuse:
    reason: str


def order(customer, qty=2):
    return Order(customer, [Item("rye", qty, 450)])


def load(tenant):
    return seck.Module(PLUGINS / f"{tenant}.ml", interface=seck.Interface(PLUGINS / "rules.mli"), atomic=True)


def kv_get(conn, key):
    if key not in conn:
        raise seck.Raise("Missing", key)
    return conn[key]


def service(get=kv_get, log=print):
    """A connection is a dict."""
    linker = seck.Linker(memory=16 << 20, classes=[Accept, Discount, Refuse])
    linker.define("kv_get", get, capabilities=["kv"])
    linker.define("kv_put", dict.__setitem__, capabilities=["kv"])
    linker.define("log", log, capabilities=["log"])
    return linker


def test_the_bakery_is_served_and_reloaded():
    async def slow_get(conn, key):
        await asyncio.sleep(0.001)
        return kv_get(conn, key)

    lines = []
    linker = service(slow_get, lines.append)
    conn = {"banned/mallory": "unpaid bills"}

    def judge(instance, customer):
        return asyncio.run(instance.call_async("judge", conn, order(customer), fuel=10**6, timeout=60))

    bakery = linker.instantiate(load("bakery"))
    assert bakery.call("total", order("ada")) == 900
    assert [judge(bakery, name) for name in ("ada", "mallory", "ada")] == [Accept(), Refuse("unpaid bills"), Accept()]
    reloaded = linker.instantiate(load("bakery_next"))
    reloaded.call("restore", bakery.call("save"))
    assert judge(reloaded, "ada") == Discount(10, "every third visit")
    assert (lines, conn["latest"]) == (["visit 3 of ada"], "ada")


def test_the_nosy_plugin_is_refused():
    with pytest.raises(seck.Error, match="E0513.*`total`"):
        load("nosy")


def test_a_call_that_is_cut_off_leaves_no_trace():
    careful = service().instantiate(load("careful"))
    assert careful.call("judge", {}, order("ada", 4)) == Accept()
    with pytest.raises(seck.TimedOut):
        careful.call("judge", {}, order("bob", 5), timeout=0.02)
    with pytest.raises(asyncio.TimeoutError):
        asyncio.run(asyncio.wait_for(careful.call_async("judge", {}, order("eve", 5)), 0.02))
    assert careful.call("save") == {"visits": [("ada", 1)]}


def test_two_threads_serve_two_tenants_at_once():
    # Neither call can end until the other is in the middle of its own.
    both = threading.Barrier(2, timeout=60)

    def meeting_get(conn, key):
        both.wait()
        return kv_get(conn, key)

    linker = service(meeting_get)
    module = load("bakery")

    def serve(customer):
        instance = linker.instantiate(module)
        assert all(instance.call("judge", {}, order(customer)) == Accept() for _ in range(50))
        return instance.call("save")

    with ThreadPoolExecutor(2) as pool:
        assert list(pool.map(serve, ["ada", "bob"])) == [{"visits": [("ada", 50)]}, {"visits": [("bob", 50)]}]
