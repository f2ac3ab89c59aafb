"""Two hundred termini's messages, through bridged brokers to one subscriber.

Every terminus is the real thing: its logic, its bus and its own MQTT connection. So that they fit
on one machine, twenty share a daemon and a broker, and they scan at the slowest rate allowed.
"""

import asyncio
import contextlib
import json
import random
import resource
import time
from collections import defaultdict
from datetime import datetime
from itertools import pairwise

from bench import harness
from bench.cabinet import Cabinet
from bench.harness import Run, percentile

GROUPS, EACH = 10, 20
SCAN_S = 0.1
SECONDS = 30
CHANGE_S = 10  # on average, between a terminus's changes of state
# As in dashboards/mosquitto/terminus.conf, without TLS.
BRIDGE = """
connection central
address 127.0.0.1:{port}
remote_clientid group{group}
cleansession false
keepalive_interval 10
topic terminus/# out 1
"""


async def fleet(run: Run) -> None:
    _, most = resource.getrlimit(resource.RLIMIT_NOFILE)
    resource.setrlimit(resource.RLIMIT_NOFILE, (most, most))  # ten for each terminus
    seconds, count = max(5, SECONDS * run.share), GROUPS * EACH
    async with contextlib.AsyncExitStack() as stack:
        central = stack.enter_context(harness.broker(run))
        heard = stack.enter_context(harness.subscriber(central, "terminus/#"))
        like = Cabinet(run.new_folder()).site
        cabinets = [Cabinet(run.new_folder(), f"deak{n}", like) for n in range(count)]
        opening = []
        for group in range(GROUPS):
            members = cabinets[group * EACH : (group + 1) * EACH]
            for cabinet in members:
                await stack.enter_async_context(cabinet)
            bridge = BRIDGE.format(port=central.port, group=group)
            local = stack.enter_context(harness.broker(run, bridge))
            sites = {cabinet.name: cabinet.deployment(SCAN_S) for cabinet in members}
            daemon = stack.enter_context(harness.daemon(run.new_folder(), sites, mqtt=local.url))
            opening += [(cabinet, daemon.state_dir) for cabinet in members]
        await asyncio.gather(*(cabinet.open(state_dir) for cabinet, state_dir in opening))
        await asyncio.sleep(2)
        began = time.time()
        await asyncio.gather(*(_change(cabinet, began + seconds) for cabinet in cabinets))
        await asyncio.sleep(max(0, began + seconds - time.time()) + 1)
        messages = [message for message in heard() if began <= message[0] < began + seconds]
    _report(run, messages, count, seconds)


async def _change(cabinet: Cabinet, until_wall: float) -> None:
    chance = random.Random(cabinet.name)
    while time.time() + (wait_s := chance.uniform(0, 4 * CHANGE_S)) + 1 < until_wall:
        await cabinet.edge(wait_s)
        await cabinet.edge(1)


def _report(run: Run, messages: list[tuple[float, str, str]], count: int, seconds: float) -> None:
    from_stamp_ms, from_second_ms = [], []
    shown: dict[str, list[int]] = defaultdict(list)
    for arrived, topic, payload in messages:
        if topic.endswith("/countdown") and (tick := json.loads(payload))["seconds"]:
            stamp, leaves = (datetime.fromisoformat(tick[key]) for key in ("time", "departure"))
            from_stamp_ms.append((arrived - stamp.timestamp()) * 1000)
            from_second_ms.append((arrived - leaves.timestamp() + tick["seconds"]) * 1000)
            shown[topic].append(tick["seconds"])
    print(f"  {len(messages) / seconds:.0f} messages a second, {len(from_stamp_ms)} countdowns")
    for name, delays_ms in (("its scan", from_stamp_ms), ("its second's start", from_second_ms)):
        median, p99, most = (percentile(delays_ms, percent) for percent in (50, 99, 100))
        print(f"  delay from {name}: median {median:.0f}, p99 {p99:.0f}, max {most:.0f} ms")
    run.at_least("termini counting down at the subscriber", len(shown), count)
    skipped = sum(abs(a - b - 1) for ticks in shown.values() for a, b in pairwise(ticks))
    run.at_most("seconds skipped or repeated", skipped, 0)
    run.at_most("longest delay from a second's start", max(from_second_ms), 1000, " ms")
