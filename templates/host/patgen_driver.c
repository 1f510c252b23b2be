/* See patgen_driver.h. */
#include "patgen_driver.h"

enum verb { NOTHING, WRITE, EXPECT, WAIT, BAD };

struct step {
    enum verb verb;
    uint32_t numbers[3];
};

static int is_blank(char c) { return c == ' ' || c == '\t'; }

/* Steps over a word if the text starts with it. */
static int take_word(const char **at, const char *end, const char *word) {
    const char *next = *at;
    while (*word != '\0' && next < end && *next == *word) {
        next++;
        word++;
    }
    if (*word != '\0') return 0;
    *at = next;
    return 1;
}

static int hex_digit(char c) {
    if (c >= '0' && c <= '9') return c - '0';
    if (c >= 'a' && c <= 'f') return c - 'a' + 10;
    if (c >= 'A' && c <= 'F') return c - 'A' + 10;
    return -1;
}

/* Reads one line, without its comment. */
static struct step parse(const char *at, const char *end) {
    struct step step = {NOTHING, {0, 0, 0}};
    int wanted, count;
    while (at < end && is_blank(*at)) at++;
    if (at == end) return step;
    step.verb = take_word(&at, end, "write") ? WRITE
              : take_word(&at, end, "expect") ? EXPECT
              : take_word(&at, end, "wait") ? WAIT : BAD;
    wanted = step.verb == WRITE ? 2 : 3;
    for (count = 0; count < wanted && at < end && is_blank(*at); count++) {
        while (at < end && is_blank(*at)) at++;
        if (at == end || hex_digit(*at) < 0) break;
        for (; at < end && hex_digit(*at) >= 0 && step.numbers[count] >> 28 == 0; at++) {
            step.numbers[count] = step.numbers[count] << 4 | (uint32_t)hex_digit(*at);
        }
    }
    while (at < end && is_blank(*at)) at++;
    if (count < wanted || at < end) step.verb = BAD;
    return step;
}

static enum patgen_status perform(const struct patgen_bus *bus, struct step step) {
    uint64_t start, reads = 0;
    if (step.verb == NOTHING) return PATGEN_OK;
    if (step.verb == WRITE) {
        return bus->write(bus->context, step.numbers[0], step.numbers[1]) ? PATGEN_BUS_ERROR : PATGEN_OK;
    }
    start = bus->now ? bus->now(bus->context) : 0;
    for (;;) {
        uint32_t data = 0;
        if (bus->read(bus->context, step.numbers[0], &data)) return PATGEN_BUS_ERROR;
        if ((data & step.numbers[1]) == step.numbers[2]) return PATGEN_OK;
        if (step.verb == EXPECT) return PATGEN_UNEXPECTED;
        if ((bus->now ? bus->now(bus->context) - start : ++reads) >= bus->time_limit) return PATGEN_TIMED_OUT;
    }
}

/* What a pass through a script has seen. */
struct progress {
    size_t line;
    uint32_t highest_address;
};

/* Goes through the script once. Without a bus it only reads it. */
static enum patgen_status pass(const struct patgen_bus *bus, const char *at, const char *end, struct progress *seen) {
    take_word(&at, end, "\xef\xbb\xbf");
    for (seen->line = 1; at < end; seen->line++) {
        const char *start = at;
        struct step step;
        enum patgen_status status;
        while (at < end && *at != '\n' && *at != '\r' && *at != '#') at++;
        step = parse(start, at);
        status = step.verb == BAD ? PATGEN_BAD_SCRIPT : bus ? perform(bus, step) : PATGEN_OK;
        if (status != PATGEN_OK) return status;
        if (step.numbers[0] > seen->highest_address) seen->highest_address = step.numbers[0];
        while (at < end && *at != '\n' && *at != '\r') at++;
        if (!take_word(&at, end, "\r\n") && at < end) at++;
    }
    seen->line = 0;
    return PATGEN_OK;
}

enum patgen_status patgen_play(const struct patgen_bus *bus, const char *script, size_t length, size_t *line) {
    struct progress seen = {0, 0};
    enum patgen_status status = pass(NULL, script, script + length, &seen);
    if (status == PATGEN_OK) status = pass(bus, script, script + length, &seen);
    if (line) *line = seen.line;
    return status;
}

uint32_t patgen_highest_address(const char *script, size_t length) {
    struct progress seen = {0, 0};
    pass(NULL, script, script + length, &seen);
    return seen.highest_address;
}

enum patgen_status patgen_counter(const struct patgen_bus *bus, uint32_t address, uint64_t *count) {
    uint32_t low = 0, high = 0;
    if (bus->read(bus->context, address, &low) || bus->read(bus->context, address + 4, &high)) return PATGEN_BUS_ERROR;
    *count = (uint64_t)high << 32 | low;
    return PATGEN_OK;
}

struct patgen_record patgen_decode(uint64_t word) {
    struct patgen_record record = {0, 0, 0, 0, 0, 0, 0};
    record.closing = (int)(word >> 31 & 1);
    record.end = (uint32_t)(word >> 32);
    if (record.closing) {
        record.generation = (uint8_t)(word >> 8);
        record.opaque = (int)(word >> 2 & 1);
        record.unparsed = (int)(word >> 1 & 1);
        record.lost = (int)(word & 1);
    } else {
        record.id = (uint32_t)word;
    }
    return record;
}
