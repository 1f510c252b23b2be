/* Plays the bus scripts of a patgen core, and decodes its records. C99; it allocates
 * nothing and calls no library. It is yours to use and to license as you like. */
#ifndef PATGEN_DRIVER_H
#define PATGEN_DRIVER_H

#include <stddef.h>
#include <stdint.h>

#ifdef __cplusplus
extern "C" {
#endif

/* The way to the core's AXI4-Lite port. Addresses are the core's own, from 0: add its base to them. */
struct patgen_bus {
    void *context;
    /* Both return 0 on success. */
    int (*read)(void *context, uint32_t address, uint32_t *data);
    int (*write)(void *context, uint32_t address, uint32_t data);
    /* A clock, in any unit. If it is NULL, time is counted in reads. */
    uint64_t (*now)(void *context);
    /* The longest that one wait may take, in that unit. */
    uint64_t time_limit;
};

enum patgen_status {
    PATGEN_OK,
    /* A line is no step. Nothing was played. */
    PATGEN_BAD_SCRIPT,
    /* An expect failed: the script is for another core, or another starting set. */
    PATGEN_UNEXPECTED,
    PATGEN_TIMED_OUT,
    PATGEN_BUS_ERROR
};

/* Plays the text of update.bus or load.bus. If line isn't NULL, it gets the line that stopped it. */
enum patgen_status patgen_play(const struct patgen_bus *bus, const char *script, size_t length, size_t *line);

/* The highest address in a script, as far as its lines are steps. */
uint32_t patgen_highest_address(const char *script, size_t length);

/* Reads one of the 48-bit counters. */
enum patgen_status patgen_counter(const struct patgen_bus *bus, uint32_t address, uint64_t *count);

struct patgen_record {
    /* Whether it closes a packet. If not, it is a match, and has only end and id. */
    int closing;
    /* A match's end, or the packet's length. */
    uint32_t end;
    uint32_t id;
    uint8_t generation;
    int lost;
    int unparsed;
    int opaque;
};

struct patgen_record patgen_decode(uint64_t word);

#ifdef __cplusplus
}
#endif

#endif
