// The MAC and the host round the filter. The host loads the tables through the C driver; then frames
// go in at 100 Gb/s, the host reads the records and the frames, and halfway through it plays an update.
// The stamped frames go to standard output as a capture, for the gate.
#include <algorithm>
#include <cstdio>
#include <cstdlib>
#include <fstream>
#include <iterator>
#include <map>
#include <string>
#include <vector>

#include "Vpatgen_top_filter.h"
#include "patgen_driver.h"
#include "patgen_top.h"
#include "traffic.h"

namespace {

constexpr size_t WIDTH = PATGEN_TOP_BYTES_PER_CYCLE;
// 100 Gb/s at 250 MHz, and the checksum, preamble and gap of each frame.
constexpr size_t LINK_BYTES = 50, OVERHEAD = 24;
// Where a stamp stands in a frame, and its bytes.
constexpr size_t STAMP_PLACE = 12, STAMP_LENGTH = 4;
constexpr uint64_t PATIENCE = 1000000;

[[noreturn]] void fail(const std::string &why) {
    std::fprintf(stderr, "error: %s\n", why.c_str());
    std::exit(1);
}

std::string contents(const char *path) {
    std::ifstream file(path, std::ios::binary);
    if (!file) fail(std::string("can't read ") + path);
    return {std::istreambuf_iterator<char>(file), {}};
}

struct Nic {
    Vpatgen_top_filter filter;
    std::vector<Frame> frames;
    std::string arriving;
    size_t sent = 0, offset = 0, wire_bytes = 0, passed = 0, closed = 0, lost = 0;
    size_t verdicts[3] = {0, 0, 0};
    uint64_t cycle = 0;
    std::vector<uint32_t> ids;
    // The frames that each rule was reported for, by generation and id.
    std::map<std::pair<int, uint32_t>, size_t> matches;

    void offer() {
        filter.s_axis_tvalid = sent < frames.size() && cycle * LINK_BYTES >= wire_bytes;
        if (!filter.s_axis_tvalid) return;
        const std::string beat = frames[sent].bytes.substr(offset, WIDTH);
        for (size_t word = 0; word < WIDTH / 4; word++) filter.s_axis_tdata[word] = 0;
        for (size_t at = 0; at < beat.size(); at++) filter.s_axis_tdata[at / 4] |= uint32_t(uint8_t(beat[at])) << at % 4 * 8;
        filter.s_axis_tkeep = beat.size() == WIDTH ? ~0ull : (1ull << beat.size()) - 1;
        offset += WIDTH;
        filter.s_axis_tlast = offset >= frames[sent].bytes.size();
        if (!filter.s_axis_tlast) return;
        wire_bytes += std::max<size_t>(frames[sent++].bytes.size(), 60) + OVERHEAD;
        offset = 0;
    }

    void take_record() {
        const patgen_record record = patgen_decode(filter.m_axis_tdata);
        if (!record.closing) {
            ids.push_back(record.id);
            return;
        }
        for (const uint32_t id : ids) matches[{record.generation, id}]++;
        ids.clear();
        closed++;
        lost += record.lost;
    }

    void take_frame() {
        for (size_t at = 0; at < WIDTH && filter.frame_axis_tkeep >> at & 1; at++) arriving += char(filter.frame_axis_tdata[at / 4] >> at % 4 * 8);
        if (!filter.frame_axis_tlast) return;
        Frame frame = frames.at(passed++);
        std::string unstamped = arriving;
        if (arriving.size() > frame.bytes.size()) unstamped.erase(STAMP_PLACE, STAMP_LENGTH);
        if (unstamped != frame.bytes) fail("a frame was changed");
        verdicts[filter.frame_axis_tdest]++;
        frame.bytes = arriving;
        write_frame(frame);
        arriving.clear();
    }

    void edge() {
        filter.clk = 0;
        filter.eval();
        filter.clk = 1;
        filter.eval();
    }

    // Every output is a register, so it can be read before the edge.
    void tick() {
        offer();
        if (filter.s_axis_tvalid && !filter.s_axis_tready) fail("the MAC was told to wait");
        if (filter.m_axis_tvalid) take_record();
        if (filter.frame_axis_tvalid) take_frame();
        edge();
        cycle++;
    }

    // Runs until a transfer on a channel of the bus.
    void transfer(const CData &signal) {
        for (bool done = false; !done; tick()) done = signal;
    }
};

int bus_write(void *context, uint32_t address, uint32_t data) {
    Nic &nic = *static_cast<Nic *>(context);
    nic.filter.s_axil_awaddr = address, nic.filter.s_axil_wdata = data;
    nic.filter.s_axil_awvalid = nic.filter.s_axil_wvalid = 1;
    nic.transfer(nic.filter.s_axil_awready);
    nic.filter.s_axil_awvalid = nic.filter.s_axil_wvalid = 0;
    while (!nic.filter.s_axil_bvalid) nic.tick();
    const int response = nic.filter.s_axil_bresp;
    nic.tick();
    return response;
}

int bus_read(void *context, uint32_t address, uint32_t *data) {
    Nic &nic = *static_cast<Nic *>(context);
    nic.filter.s_axil_araddr = address, nic.filter.s_axil_arvalid = 1;
    nic.transfer(nic.filter.s_axil_arready);
    nic.filter.s_axil_arvalid = 0;
    while (!nic.filter.s_axil_rvalid) nic.tick();
    *data = nic.filter.s_axil_rdata;
    nic.tick();
    return 0;
}

void play(const patgen_bus &bus, const char *path) {
    const std::string script = contents(path);
    size_t line = 0;
    if (patgen_play(&bus, script.data(), script.size(), &line) != PATGEN_OK) fail(std::string(path) + " stopped at line " + std::to_string(line));
}

unsigned long long counter(const patgen_bus &bus, uint32_t address) {
    uint64_t count = 0;
    if (patgen_counter(&bus, address, &count) != PATGEN_OK) fail("a counter can't be read");
    return count;
}

}  // namespace

int main(int argc, char **argv) {
    if (argc < 3) fail("usage: nic load.bus update.bus [CAPTURE.pcap...]");
    const bool has_captures = argc > 3;
    std::vector<Frame> frames;
    for (int index = 3; index < argc; index++) {
        if (!read_capture(contents(argv[index]), frames)) std::fprintf(stderr, "passed over %s: not a pcap file of Ethernet frames\n", argv[index]);
    }
    static Nic nic;
    nic.filter.m_axis_tready = nic.filter.frame_axis_tready = nic.filter.s_axil_bready = nic.filter.s_axil_rready = 1;
    nic.filter.s_axil_wstrb = 15;
    nic.filter.rst = 1;
    nic.edge();
    nic.filter.rst = 0;
    nic.edge();

    const patgen_bus bus = {&nic, bus_read, bus_write, nullptr, PATIENCE};
    play(bus, argv[1]);
    // After a reset the core empties its table of connections.
    while (!nic.filter.s_axis_tready) nic.tick();
    write_capture_header();
    nic.frames = has_captures ? frames : made_up_frames();
    nic.cycle = 0;

    while (nic.sent < nic.frames.size() / 2) nic.tick();
    std::fprintf(stderr, "the update starts after %zu frames\n", nic.sent);
    play(bus, argv[2]);
    std::fprintf(stderr, "the update ends after %zu frames\n", nic.sent);
    while (nic.sent < nic.frames.size()) nic.tick();
    for (uint64_t waited = 0; nic.passed < nic.frames.size() || nic.closed < nic.frames.size(); nic.tick()) {
        if (++waited > PATIENCE) fail("a frame never came out");
    }

    if (counter(bus, PATGEN_TOP_REG_PACKETS) != nic.passed) fail("the core counted other packets");
    const std::string update = contents(argv[2]);
    size_t line = 0;
    if (patgen_play(&bus, update.data(), update.size(), &line) != PATGEN_UNEXPECTED) fail("the update could be played twice");
    std::fprintf(stderr, "%zu frames: %zu clean, %zu matched, %zu not fully inspected; %zu lost\n", nic.passed,
                 nic.verdicts[0], nic.verdicts[1], nic.verdicts[2], nic.lost);
    std::fprintf(stderr, "%llu connections, %llu evictions, %llu strays, %llu gaps, %llu opaque frames\n",
                 counter(bus, PATGEN_TOP_REG_CONNECTIONS), counter(bus, PATGEN_TOP_REG_EVICTIONS), counter(bus, PATGEN_TOP_REG_STRAYS),
                 counter(bus, PATGEN_TOP_REG_GAPS), counter(bus, PATGEN_TOP_REG_OPAQUE));
    if (has_captures) return 0;
    for (const auto &[key, count] : nic.matches) std::fprintf(stderr, "generation %d: rule %u holds in %zu frames\n", key.first, key.second, count);
}
