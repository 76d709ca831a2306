"""Runs a call under asyncio, one step at a time."""

import asyncio
import itertools
import time
from collections.abc import Awaitable
from typing import Any

from ._errors import timed_out
from ._instance import Instance, Target

tickets = itertools.count(1)


async def run(
    instance: Instance, target: Target, arguments: tuple[object, ...], fuel: int | None, timeout: float | None
) -> Any:
    """However the call ends, even by being cancelled, the instance is free for the next."""
    machine = instance._machine
    ticket = next(tickets)
    deadline = None if timeout is None else time.monotonic() + timeout
    try:
        is_done, value = machine.begin(instance, ticket, target, arguments, (fuel, timeout))
        while not is_done:
            if value is None:
                await asyncio.sleep(0)
                is_done, value = machine.resume(instance, ticket)
            else:
                is_done, value = machine.answer(instance, ticket, *await outcome_by(deadline, value))
        return value
    finally:
        machine.finish(ticket)


async def outcome(awaitable: Awaitable[object]) -> tuple[object, bool]:
    """What it returns or raises, and whether that was raised."""
    try:
        return await awaitable, False
    except Exception as error:
        return error, True


async def outcome_by(deadline: float | None, awaitable: Awaitable[object]) -> tuple[object, bool]:
    """As `outcome`, but it gives up at the deadline."""
    if deadline is None:
        return await outcome(awaitable)
    future = asyncio.ensure_future(awaitable)
    try:
        # Before Python 3.12, `wait_for` can lose a cancellation.
        await asyncio.wait([future], timeout=deadline - time.monotonic())
        if not future.done():
            raise timed_out()
        return await outcome(future)
    finally:
        future.cancel()
