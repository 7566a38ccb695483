"""A network of namespaces, joined by a bridge, in which nftables drops packets.

The harness itself moves into the namespace with the bridge. No link leads out of it, and the
machine's own links, routes and firewall are not touched.
"""

import asyncio
import ctypes
import itertools
import os
import re
import subprocess
from collections.abc import AsyncIterator, Iterator
from contextlib import ExitStack, asynccontextmanager, contextmanager
from dataclasses import dataclass
from pathlib import Path
from typing import NamedTuple

_CLONE_NEWNET = 0x40000000
_NAMESPACES = Path("/run/netns")
_SUBNET = "10.77.0"
_TABLES = itertools.count()


class Host(NamedTuple):
    address: str = "127.0.0.1"
    namespace: str | None = None

    def enter(self) -> None:
        """For this thread, and the threads and processes that it starts from now on."""
        if self.namespace:
            with (_NAMESPACES / self.namespace).open() as file:
                _enter(file.fileno())


class Network(NamedTuple):
    hub: Host  # with the proxies, through which all traffic passes
    hosts: list[Host]


@dataclass
class Partition:
    dropped: int = 0  # packets, once it is over


def loopback(size: int) -> Network:
    return Network(Host(), [Host()] * size)


@contextmanager
def namespaces(size: int) -> Iterator[Network]:
    prefix = f"evotell-faults-{os.getpid()}"
    hub, *hosts = (Host(f"{_SUBNET}.{n}", f"{prefix}-{n}") for n in range(1, size + 2))
    with ExitStack() as stack:
        for host in hub, *hosts:
            _ip(None, f"netns add {host.namespace}")
            stack.callback(_ip, None, f"netns delete {host.namespace}")
        _ip(hub, "link add name lan type bridge", *_bring_up(hub))
        for number, host in enumerate(hosts):
            pair = f"link add name port{number} type veth peer name lan netns {host.namespace}"
            _ip(hub, pair, f"link set dev port{number} master lan up")
            _ip(host, *_bring_up(host))
        outside = stack.enter_context(Path("/proc/thread-self/ns/net").open())
        hub.enter()
        stack.callback(_enter, outside.fileno())
        yield Network(hub, hosts)


@asynccontextmanager
async def partition(host: Host, ports: str, ways: str) -> AsyncIterator[Partition]:
    """Silently drop what a host "sends" to these ports of the hub, "receives" from them, or "both".

    `ports` is as nftables has it, such as "6379" or "!= 6379".
    """
    table, outcome = f"ip partition{next(_TABLES)}", Partition()
    rules = {
        "sends": ("input", f"ip saddr {host.address} tcp dport {ports}"),
        "receives": ("output", f"ip daddr {host.address} tcp sport {ports}"),
    }
    chains = "\n".join(
        f"chain {way} {{\ntype filter hook {hook} priority 0\n{match} counter drop\n}}"
        for way, (hook, match) in rules.items()
        if ways in (way, "both")
    )
    await nft(f"table {table} {{\n{chains}\n}}")
    try:
        yield outcome
    finally:
        listed = await nft(f"list table {table}")
        await nft(f"delete table {table}")
        outcome.dropped = sum(map(int, re.findall(r"packets (\d+)", listed)))


async def nft(commands: str) -> str:
    """Always in the hub's namespace, by name, so that it can never reach the machine's firewall."""
    command = "ip", "netns", "exec", f"evotell-faults-{os.getpid()}-1", "nft", "-f", "-"
    return await asyncio.to_thread(_run, command, commands)


def _bring_up(host: Host) -> list[str]:
    return [f"address add {host.address}/24 dev lan", "link set dev lan up", "link set dev lo up"]


def _ip(host: Host | None, *commands: str) -> None:
    _run(("ip", *(("-netns", host.namespace) if host else ()), "-batch", "-"), "\n".join(commands))


def _run(command: tuple[str, ...], text: str) -> str:
    done = subprocess.run(command, input=f"{text}\n", capture_output=True, text=True, check=False)
    if done.returncode:
        raise OSError(f"`{' '.join(command)}` failed: {done.stderr.strip()}")
    return done.stdout


def _enter(namespace: int) -> None:
    if ctypes.CDLL(None, use_errno=True).setns(namespace, _CLONE_NEWNET):
        raise OSError(ctypes.get_errno(), "cannot enter a network namespace")
