"""Plays a NIC round a wrapped core, with cocotbext-axi on unrelated clocks.

Run it in the core's folder, with the NIC's name, a test's, and the count of ports. The core was built
for alpha and gamma, and ../new has alpha and beta.
"""

import sys
from pathlib import Path

import cocotb
from axi_client import chance, pausing, play
from cocotb.clock import Clock
from cocotb.triggers import ClockCycles, RisingEdge, Timer
from cocotb_tools.runner import get_results, get_runner
from cocotbext.axi import (
    AxiLiteBus,
    AxiLiteMaster,
    AxiResp,
    AxiStreamBus,
    AxiStreamFrame,
    AxiStreamSink,
    AxiStreamSource,
)

BASE = 0x123000
MAGIC, GENERATION, HOLD, PACKETS = 0x00, 0x0C, 0x1C, 0x28
WORDS = [b"alpha", b"beta", b"gamma", b"delta"]


class Corundum:
    top = "patgen_top_corundum"
    ports = "PORT_COUNT"
    received, delivered, control = "s_axis_sync_rx", "m_axis_sync_rx", "s_axil_app_ctrl"
    user = "tuser"

    def __init__(self, dut):
        self.dut, self.bus_clock, self.frame_clock = dut, dut.clk, dut.rx_clk

    async def start(self):
        self.dut.rst.value = 1
        await self.hold_reset()
        self.dut.rst.value = 0
        await self.release_reset()

    async def hold_reset(self):
        self.dut.rx_rst.value = 1
        await ClockCycles(self.bus_clock, 4)

    async def release_reset(self):
        self.dut.rx_rst.value = 0
        await ClockCycles(self.bus_clock, 4)

    def user_for(self, frame):
        """A timestamp throughout, and at times the flag of a bad frame at the end."""
        timestamp = chance.getrandbits(96) << 1
        return [timestamp] * (len(frame) - 1) + [timestamp | chance.getrandbits(1)]

    def check(self, passed, user):
        assert (passed.tuser[0] >> 1, passed.tuser[-1] & 1) == (user[0] >> 1, user[-1] & 1)


class Opennic:
    top = "box"
    ports = "NUM_CMAC_PORT"
    received, delivered, control = "s_axis_adap_rx_250mhz", "m_axis_qdma_c2h", "s_axil"
    user = "tuser_size"

    def __init__(self, dut):
        self.dut, self.bus_clock, self.frame_clock = dut, dut.axil_aclk, dut.axis_aclk
        dut.s_axis_adap_rx_250mhz_tuser_src.value = 1 << 6

    async def start(self):
        await self.hold_reset()
        await self.release_reset()

    async def hold_reset(self):
        self.dut.mod_rstn.value = 0
        await ClockCycles(self.bus_clock, 4)
        assert self.dut.mod_rst_done.value == 0xFFFE

    async def release_reset(self):
        self.dut.mod_rstn.value = 0xFFFF
        await RisingEdge(self.bus_clock)
        while self.dut.mod_rst_done.value != 0xFFFF:
            await RisingEdge(self.bus_clock)

    def user_for(self, frame):
        return len(frame)

    def check(self, passed, _):
        assert set(passed.tuser) == {sum(passed.tkeep)}
        assert self.dut.m_axis_qdma_c2h_tuser_src.value == 1 << 6


NICS = {"corundum": Corundum, "opennic": Opennic}


async def started(dut):
    nic = next(kind for kind in NICS.values() if kind.top == dut._name)(dut)
    getattr(dut, f"{nic.received}_tvalid").value = 0
    for valid in ("awvalid", "wvalid", "arvalid"):
        getattr(dut, f"{nic.control}_{valid}").value = 0
    cocotb.start_soon(Clock(nic.bus_clock, 7340, "ps").start(start_high=False))
    cocotb.start_soon(Clock(nic.frame_clock, 4000, "ps").start(start_high=False))
    await nic.start()
    return nic


class Host:
    def __init__(self, nic):
        self.nic = nic
        self.source = pausing(AxiStreamSource(self.stream(nic.received), nic.frame_clock))
        self.sink = pausing(AxiStreamSink(self.stream(nic.delivered), nic.frame_clock))
        self.bus = AxiLiteMaster(AxiLiteBus.from_prefix(nic.dut, nic.control), nic.bus_clock)
        writes, reads = self.bus.write_if, self.bus.read_if
        for channel in (writes.aw_channel, writes.w_channel, writes.b_channel, reads.ar_channel, reads.r_channel):
            pausing(channel)
        self.count = 0

    def stream(self, name):
        bus = AxiStreamBus.from_prefix(self.nic.dut, name)
        bus.tuser = getattr(self.nic.dut, f"{name}_{self.nic.user}")
        return bus

    async def verdicts(self, words, length=None):
        """Sends a frame for each word, and gives the generation and the verdict of each one's stamp."""
        sent = []
        for word in words:
            padding = (length or chance.randrange(60, 135)) - 24 - len(word)
            frame = bytes(12) + b"\x08\x00\x45" + bytes(8) + b"\x11" + bytes(padding) + word
            sent.append((frame, self.nic.user_for(frame)))
            await self.source.send(AxiStreamFrame(frame, tuser=sent[-1][1]))
        stamps = []
        for frame, user in sent:
            passed = await self.sink.recv(compact=False)
            self.nic.check(passed, user)
            kept = bytes(passed.tdata[: sum(passed.tkeep)])
            stamp = kept[12 : 12 + len(kept) - len(frame)]
            assert kept == frame[:12] + stamp + frame[12:] and stamp[:2] in (b"", b"\x88\xb5")
            stamps.append((stamp[2], stamp[3] - 0xA0) if stamp else None)
        self.count += len(words)
        return stamps


@cocotb.test(timeout_time=5, timeout_unit="ms")
async def update(dut):
    host = Host(await started(dut))
    bus = host.bus
    assert await host.verdicts(WORDS) == [(0, 1), (0, 0), (0, 1), (0, 0)]
    assert await host.verdicts([b"delta"], length=2100) == [None]

    script = cocotb.start_soon(play(bus, "../new/update.bus", BASE))
    before = host.count
    while not script.done():
        # Reads compete with the script's writes.
        magic = cocotb.start_soon(bus.read_dword(BASE + MAGIC))
        alpha, _, _, delta = await host.verdicts(WORDS)
        assert (alpha[1], delta[1], await magic) == (1, 0, 0x5047454E)
    await script
    assert host.count > before + len(WORDS)
    assert await host.verdicts(WORDS) == [(1, 1), (1, 1), (1, 0), (1, 0)]
    assert await bus.read_qword(PACKETS) == host.count

    await bus.write_dword(BASE + HOLD, 1)
    held = cocotb.start_soon(host.verdicts(WORDS))
    await Timer(2, "us")
    assert not held.done() and await bus.read_qword(PACKETS) == host.count
    await bus.write_dword(BASE + HOLD, 0)
    assert await held == [(1, 1), (1, 1), (1, 0), (1, 0)]

    await host.nic.hold_reset()
    assert (await bus.read(BASE + MAGIC, 4)).resp == AxiResp.SLVERR
    assert (await bus.write(BASE + GENERATION, bytes(4))).resp == AxiResp.SLVERR
    await host.nic.release_reset()
    assert await bus.read_dword(BASE + GENERATION) == 1
    assert await host.verdicts(WORDS) == [(1, 1), (1, 1), (1, 0), (1, 0)]


@cocotb.test(timeout_time=1, timeout_unit="ms")
async def fixed(dut):
    """The core isn't loadable."""
    host = Host(await started(dut))
    assert (await host.bus.read(MAGIC, 4)).resp == AxiResp.SLVERR
    assert await host.verdicts(WORDS) == [(0, 1), (0, 0), (0, 1), (0, 0)]


@cocotb.test(timeout_time=1, timeout_unit="ms")
async def second_port(dut):
    """Of two ports, the second passes through; in OpenNIC so does all that the host sends."""
    nic = await started(dut)
    paths = [(nic.received, nic.delivered)]
    if isinstance(nic, Opennic):
        paths.append(("s_axis_qdma_h2c", "m_axis_adap_tx_250mhz"))
        assert dut.m_axis_qdma_c2h_tuser_dst.value == 0x0002_0001
        assert dut.m_axis_adap_tx_250mhz_tuser_dst.value == 0x0080_0040
    for source, sink in paths * 8:
        wires = [(f"{source}_{name}", f"{sink}_{name}") for name in ("tdata", "tkeep", "tlast", "tvalid", nic.user)]
        for driven, passed in [*wires, (f"{sink}_tready", f"{source}_tready")]:
            bits = len(getattr(dut, driven)) // 2
            value = chance.getrandbits(bits)
            getattr(dut, driven).value = value << bits
            await Timer(1, "ns")
            assert str(getattr(dut, passed).value)[:bits] == f"{value:0{bits}b}", passed


if __name__ == "__main__":
    name, test, ports = sys.argv[1:]
    kind = NICS[name]
    sources = Path("files.f").read_text().split()
    if kind is Opennic:
        sources.append(Path(__file__).with_name("opennic_box.sv"))
    runner = get_runner("icarus")
    runner.build(
        sources=sources,
        includes=["box_250mhz"],
        hdl_toplevel=kind.top,
        parameters={kind.ports: ports},
        timescale=("1ns", "1ps"),
        always=True,
    )
    results = runner.test(test_module=Path(__file__).stem, hdl_toplevel=kind.top, testcase=test, test_dir=".")
    assert get_results(results) == (1, 0)
