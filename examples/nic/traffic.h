// The frames that the MAC sends: those of pcap files, or made-up ones. And the capture that the host writes.
#pragma once

#include <cstdint>
#include <cstdio>
#include <initializer_list>
#include <string>
#include <vector>

struct Frame {
    uint32_t seconds = 0, micros = 0;
    // Its bytes that the capture left out.
    uint32_t missing = 0;
    std::string bytes;
};

// Returns false if the file is no pcap of Ethernet frames.
inline bool read_capture(const std::string &file, std::vector<Frame> &frames) {
    const bool big_endian = file.compare(0, 2, "\xa1\xb2") == 0;
    const auto word = [&](size_t at) {
        uint32_t value = 0;
        for (size_t byte = 0; byte < 4; byte++) value = value << 8 | uint8_t(file[at + (big_endian ? byte : 3 - byte)]);
        return value;
    };
    if (file.size() < 24 || word(0) >> 16 != 0xa1b2 || word(20) % 65536 != 1) return false;
    const uint32_t ticks_in_a_micro = word(0) == 0xa1b23c4d ? 1000 : 1;
    for (size_t at = 24; at + 16 <= file.size(); at += 16 + size_t(word(at + 8))) {
        frames.push_back({word(at), word(at + 4) / ticks_in_a_micro, word(at + 12) - word(at + 8), file.substr(at + 16, word(at + 8))});
    }
    return true;
}

inline void write_words(std::initializer_list<uint32_t> words) {
    for (const uint32_t word : words) {
        for (int shift = 0; shift < 32; shift += 8) std::putchar(int(word >> shift & 0xff));
    }
}

// Both write to standard output.
inline void write_capture_header() { write_words({0xa1b2c3d4, 0x00040002, 0, 0, 262144, 1}); }

inline void write_frame(const Frame &frame) {
    const auto length = uint32_t(frame.bytes.size());
    write_words({frame.seconds, frame.micros, length, length + frame.missing});
    std::fwrite(frame.bytes.data(), 1, length, stdout);
}

// A TCP connection from the client of some number to port 80.
class Connection {
public:
    enum Side { CLIENT, SERVER };
    enum Flag { FIN = 0x01, SYN = 0x02, ACK = 0x10 };

    Connection(uint32_t number, std::vector<Frame> &output) : addresses{0x0a000000 + number, 0xc0000201}, frames(output) {}

    void send(Side from, uint32_t flags, const std::string &payload = "") {
        const int to = 1 - from;
        const std::string ethernet = std::string(12, '\2') + big(0x0800, 2);
        const std::string ip = big(0x4500, 2) + big(uint32_t(40 + payload.size()), 2) + big(0, 4) + big(0x40060000, 4) +
                               big(addresses[from], 4) + big(addresses[to], 4);
        const std::string tcp = big(ports[from], 2) + big(ports[to], 2) + big(next[from], 4) + big((flags & ACK) ? next[to] : 0, 4) +
                                big(0x5000 | flags, 2) + big(0xffff, 2) + big(0, 4);
        frames.push_back({1700000000, uint32_t(frames.size()), 0, ethernet + ip + tcp + payload});
        next[from] += uint32_t(payload.size()) + ((flags & (SYN | FIN)) ? 1 : 0);
    }

private:
    static std::string big(uint32_t value, int bytes) {
        std::string text;
        while (bytes-- > 0) text += char(value >> 8 * bytes);
        return text;
    }

    uint32_t addresses[2], ports[2] = {40000, 80}, next[2] = {1000, 5000};
    std::vector<Frame> &frames;
};

// Web requests in two segments. One in ten has something that the example's rules look for, right across the cut.
inline std::vector<Frame> made_up_frames() {
    const char *const agents[] = {"exec /bin/sh", "Old-Scanner", "${JNDI:ldap}"};
    std::vector<Frame> frames;
    for (uint32_t number = 0; number < 600; number++) {
        const std::string agent = number % 10 == 0 ? agents[number / 10 % 3] : "a usual browser";
        const std::string page(20 + number * 37 % 900, '.');
        Connection connection(number, frames);
        connection.send(Connection::CLIENT, Connection::SYN);
        connection.send(Connection::SERVER, Connection::SYN | Connection::ACK);
        connection.send(Connection::CLIENT, Connection::ACK, "GET / HTTP/1.1\r\nUser-Agent: " + agent.substr(0, 6));
        connection.send(Connection::CLIENT, Connection::ACK, agent.substr(6) + "\r\n\r\n");
        connection.send(Connection::SERVER, Connection::ACK | Connection::FIN, "HTTP/1.0 200 OK\r\n\r\n" + page);
        connection.send(Connection::CLIENT, Connection::ACK | Connection::FIN);
        connection.send(Connection::SERVER, Connection::ACK);
    }
    return frames;
}
