"""Drives a core with cocotbext-axi, which knows the AXI standards and nothing of patgen.

Run it in the core's folder, with the name of the top module and of a test.
"""

import random
import sys
from pathlib import Path

import cocotb
from cocotb.clock import Clock
from cocotb.triggers import ClockCycles
from cocotb_tools.runner import get_results, get_runner
from cocotbext.axi import (
    AxiLiteBus,
    AxiLiteMaster,
    AxiStreamBus,
    AxiStreamFrame,
    AxiStreamSink,
    AxiStreamSource,
)

chance = random.Random(1)


def pausing(port):
    port.set_pause_generator(iter(lambda: chance.random() < 0.3, None))
    return port


def stream(kind, dut, name):
    return pausing(kind(AxiStreamBus.from_prefix(dut, name), dut.clk, dut.rst))


async def reset(dut):
    dut.rst.value = 1
    cocotb.start_soon(Clock(dut.clk, 10, "ns").start(start_high=False))
    await ClockCycles(dut.clk, 2)
    dut.rst.value = 0


async def play(bus, path, base=0):
    for line in Path(path).read_text().splitlines():
        verb, *numbers = line.split("#")[0].split() or [None]
        numbers = [int(number, 16) for number in numbers]
        if verb == "write":
            await bus.write_dword(base + numbers[0], numbers[1])
        while verb in ("expect", "wait"):
            if await bus.read_dword(base + numbers[0]) & numbers[1] == numbers[2]:
                break
            assert verb == "wait", line


@cocotb.test(timeout_time=10, timeout_unit="ms")
async def update(dut):
    """The core was built for alpha, with a group that has gamma; new adds beta."""
    source, sink = stream(AxiStreamSource, dut, "s_axis"), stream(AxiStreamSink, dut, "m_axis")
    bus = AxiLiteMaster(AxiLiteBus.from_prefix(dut, "s_axil"), dut.clk, dut.rst)
    writes, reads = bus.write_if, bus.read_if
    for port in (writes.aw_channel, writes.w_channel, writes.b_channel, reads.ar_channel, reads.r_channel):
        pausing(port)
    await reset(dut)

    async def records(groups):
        dut.s_groups.value = groups
        await source.send(AxiStreamFrame(b"beta alpha gamma", tuser=5))
        frame = await sink.recv(compact=False)
        assert frame.tuser[-1] == 5
        words = [int.from_bytes(frame.tdata[at : at + 8], "little") for at in range(0, len(frame.tdata), 8)]
        return sorted((word >> 32, word & 0xFFFFFFFF) for word in words)

    assert await records(1) == [(10, 0), (16, 1), (16, 0x80000000)]
    await play(bus, "../new/update.bus")
    assert await records(0) == [(4, 2), (10, 0), (16, 0x80000100)]
    await ClockCycles(dut.clk, 10)
    assert [await bus.read_qword(address) for address in (0x20, 0x28, 0x30, 0x38)] == [32, 2, 4, 0]


@cocotb.test(timeout_time=10, timeout_unit="ms")
async def verdicts(dut):
    """The filter looks for alpha, and holds frames of up to 101 bytes."""
    source, sink = stream(AxiStreamSource, dut, "s_axis"), stream(AxiStreamSink, dut, "frame_axis")
    stream(AxiStreamSink, dut, "m_axis")
    await reset(dut)
    sent = []
    for length in [*range(90, 115), *(chance.randrange(48, 101) for _ in range(60)), 9000, 60]:
        text, protocol = chance.choice([b"alpha", b"alpho"]), chance.choice([17, 17, 17, 50])
        frame = bytes(12) + b"\x08\x00\x45" + bytes(8) + bytes([protocol]) + bytes(length - 29) + text
        sent.append((frame, 2 if length > 101 else 1 if text == b"alpha" else 0 if protocol == 17 else 2))
        await source.send(frame)
    for frame, verdict in sent:
        passed = await sink.recv()
        assert (bytes(passed.tdata), passed.tdest) == (frame, verdict)


if __name__ == "__main__":
    top, test = sys.argv[1:]
    runner = get_runner("icarus")
    runner.build(sources=Path("files.f").read_text().split(), hdl_toplevel=top, timescale=("1ns", "1ps"))
    results = runner.test(test_module=Path(__file__).stem, hdl_toplevel=top, testcase=test, test_dir=".")
    assert get_results(results) == (1, 0)
