// The MAC and the host round the filter. The host loads the tables through the C driver; then frames
// go in at 100 Gb/s, the host reads the records and the frames, and halfway through it plays an update.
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

namespace {

constexpr size_t WIDTH = PATGEN_TOP_BYTES_PER_CYCLE;
// 100 Gb/s at 250 MHz, and the checksum, preamble and gap of each frame.
constexpr size_t LINK_BYTES = 50, OVERHEAD = 24;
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

void read_capture(const char *path, std::vector<std::string> &frames) {
    const std::string file = contents(path);
    const bool big_endian = file.compare(0, 2, "\xa1\xb2") == 0;
    const auto word = [&](size_t at) {
        uint32_t value = 0;
        for (size_t byte = 0; byte < 4; byte++) value = value << 8 | uint8_t(file[at + (big_endian ? byte : 3 - byte)]);
        return value;
    };
    if (file.size() < 24 || word(0) >> 16 != 0xa1b2 || word(20) % 65536 != 1) {
        std::fprintf(stderr, "passed over %s: not a pcap file of Ethernet frames\n", path);
        return;
    }
    for (size_t at = 24; at + 16 <= file.size(); at += 16 + size_t(word(at + 8))) frames.push_back(file.substr(at + 16, word(at + 8)));
}

// UDP frames, one in fifty with something that the example's rules look for.
std::vector<std::string> made_up_frames() {
    const char *const texts[] = {"exec /bin/sh", "agent: Old-Scanner", "user=${JNDI:ldap}"};
    std::vector<std::string> frames;
    for (size_t index = 0; index < 3000; index++) {
        std::string frame(42, '\0');
        frame[12] = 8, frame[14] = 0x45, frame[23] = 17;
        frames.push_back(frame + std::string(18 + index * 37 % 400, '.') + (index % 50 == 0 ? texts[index / 50 % 3] : ""));
    }
    return frames;
}

struct Nic {
    Vpatgen_top_filter filter;
    std::vector<std::string> frames;
    std::string arriving;
    size_t sent = 0, offset = 0, wire_bytes = 0, passed = 0, closed = 0, lost = 0, suspect_bytes = 0;
    size_t verdicts[3] = {0, 0, 0};
    uint64_t cycle = 0;
    std::vector<uint32_t> ids;
    // The frames that each rule was reported for, by generation and id.
    std::map<std::pair<int, uint32_t>, size_t> matches;

    void offer() {
        filter.s_axis_tvalid = sent < frames.size() && cycle * LINK_BYTES >= wire_bytes;
        if (!filter.s_axis_tvalid) return;
        const std::string beat = frames[sent].substr(offset, WIDTH);
        for (size_t word = 0; word < WIDTH / 4; word++) filter.s_axis_tdata[word] = 0;
        for (size_t at = 0; at < beat.size(); at++) filter.s_axis_tdata[at / 4] |= uint32_t(uint8_t(beat[at])) << at % 4 * 8;
        filter.s_axis_tkeep = beat.size() == WIDTH ? ~0ull : (1ull << beat.size()) - 1;
        offset += WIDTH;
        filter.s_axis_tlast = offset >= frames[sent].size();
        if (!filter.s_axis_tlast) return;
        wire_bytes += std::max<size_t>(frames[sent++].size(), 60) + OVERHEAD;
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
        if (arriving != frames.at(passed++)) fail("a frame was changed");
        verdicts[filter.frame_axis_tdest]++;
        suspect_bytes += filter.frame_axis_tdest == 0 ? 0 : arriving.size();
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

}  // namespace

int main(int argc, char **argv) {
    if (argc < 3) fail("usage: nic load.bus update.bus [CAPTURE.pcap...]");
    const bool has_captures = argc > 3;
    std::vector<std::string> frames;
    for (int index = 3; index < argc; index++) read_capture(argv[index], frames);
    static Nic nic;
    nic.filter.m_axis_tready = nic.filter.frame_axis_tready = nic.filter.s_axil_bready = nic.filter.s_axil_rready = 1;
    nic.filter.s_axil_wstrb = 15;
    nic.filter.rst = 1;
    nic.edge();
    nic.filter.rst = 0;
    nic.edge();

    const patgen_bus bus = {&nic, bus_read, bus_write, nullptr, PATIENCE};
    play(bus, argv[1]);
    nic.frames = has_captures ? frames : made_up_frames();
    nic.cycle = 0;

    while (nic.sent < nic.frames.size() / 2) nic.tick();
    std::printf("the update starts after %zu frames\n", nic.sent);
    play(bus, argv[2]);
    std::printf("the update ends after %zu frames\n", nic.sent);
    while (nic.sent < nic.frames.size()) nic.tick();
    for (uint64_t waited = 0; nic.passed < nic.frames.size() || nic.closed < nic.frames.size(); nic.tick()) {
        if (++waited > PATIENCE) fail("a frame never came out");
    }

    uint64_t counted = 0;
    if (patgen_counter(&bus, PATGEN_TOP_REG_PACKETS, &counted) != PATGEN_OK || counted != nic.passed) fail("the core counted other packets");
    const std::string update = contents(argv[2]);
    size_t line = 0;
    if (patgen_play(&bus, update.data(), update.size(), &line) != PATGEN_UNEXPECTED) fail("the update could be played twice");
    std::printf("%zu frames: %zu clean, %zu matched, %zu not fully inspected; %zu lost; %zu bytes to the host\n", nic.passed,
                nic.verdicts[0], nic.verdicts[1], nic.verdicts[2], nic.lost, nic.suspect_bytes);
    if (has_captures) return 0;
    for (const auto &[key, count] : nic.matches) std::printf("generation %d: rule %u holds in %zu frames\n", key.first, key.second, count);
}
