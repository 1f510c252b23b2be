/* Plays a bus script on a patgen core, or prints its counters, from Linux. The core must have a register
 * window. It is reached through a file that can be mapped: a PCI resource, or a UIO device's first map.
 *
 *     cc -O2 -o patgen_ctl patgen_ctl.c patgen_driver.c
 *
 * It is yours to use and to license as you like. */
#define _DEFAULT_SOURCE

#include <errno.h>
#include <fcntl.h>
#include <inttypes.h>
#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/file.h>
#include <sys/mman.h>
#include <sys/stat.h>
#include <time.h>

#include "patgen_driver.h"

/* Exit statuses, as patgen's own. */
enum { DONE = 0, REFUSED = 1, BAD_USAGE = 2 };

enum { WINDOW_BYTES = {= crate::bus::WINDOW_BYTES =}, WAIT_MILLISECONDS = 2000 };

enum {
{%- for register in folder.design.spec.registers().all() %}
    AT_{= register.name|upper =} = 0x{= "{:02x}"|format(register.address) =}{% if !loop.last %},{% endif %}
{%- endfor %}
};

static const uint32_t MAGIC = 0x{= "{:08x}"|format(crate::bus::MAGIC) =}u;

static const struct {
    const char *name;
    uint32_t address;
} COUNTERS[] = {
{%- for (name, _) in folder.design.spec.registers().counters() %}
    {"{= name =}", AT_{= name|upper =}},
{%- endfor %}
};

static const char USAGE[] =
    "usage: patgen_ctl FILE OFFSET play SCRIPT\n"
    "       patgen_ctl FILE OFFSET counters\n"
    "FILE is such as /sys/bus/pci/devices/0000:3b:00.0/resource2 or /dev/uio0, and OFFSET the core's place in it.\n";

__attribute__((noreturn, format(printf, 2, 3))) static void fail(int status, const char *format, ...) {
    va_list values;
    va_start(values, format);
    fputs("error: ", stderr);
    vfprintf(stderr, format, values);
    fputc('\n', stderr);
    va_end(values);
    exit(status);
}

static uint32_t word_at(void *window, uint32_t address) { return ((volatile uint32_t *)window)[address / 4]; }

static int read_word(void *window, uint32_t address, uint32_t *data) {
    *data = word_at(window, address);
    return 0;
}

static int write_word(void *window, uint32_t address, uint32_t data) {
    ((volatile uint32_t *)window)[address / 4] = data;
    return 0;
}

static uint64_t milliseconds(void *window) {
    struct timespec now;
    (void)window;
    clock_gettime(CLOCK_MONOTONIC, &now);
    return (uint64_t)now.tv_sec * 1000 + (uint64_t)now.tv_nsec / 1000000;
}

static size_t parse_offset(const char *text) {
    char *end;
    const unsigned long long offset = strtoull(text, &end, 0);
    if (end == text || *end != '\0' || offset % WINDOW_BYTES != 0 || offset > SIZE_MAX / 2) {
        fail(BAD_USAGE, "OFFSET must be a multiple of %d, such as 0x100000", WINDOW_BYTES);
    }
    return (size_t)offset;
}

/* Maps the core's window, and keeps other runs of this program out until it ends. */
static void *map_window(const char *path, size_t offset) {
    struct stat file;
    char *start;
    const int device = open(path, O_RDWR | O_SYNC);
    if (device < 0 || fstat(device, &file) != 0 || flock(device, LOCK_EX) != 0) {
        fail(BAD_USAGE, "can't open %s: %s", path, strerror(errno));
    }
    if (S_ISREG(file.st_mode) && (size_t)file.st_size < offset + WINDOW_BYTES) {
        fail(BAD_USAGE, "%s has no %d bytes at 0x%zx", path, WINDOW_BYTES, offset);
    }
    /* From the file's start, since to UIO an offset is the number of a map. */
    start = mmap(NULL, offset + WINDOW_BYTES, PROT_READ | PROT_WRITE, MAP_SHARED, device, 0);
    if (start == MAP_FAILED) fail(BAD_USAGE, "can't map %s: %s", path, strerror(errno));
    if (word_at(start + offset, AT_MAGIC) != MAGIC) fail(REFUSED, "no patgen core answers at 0x%zx of %s", offset, path);
    return start + offset;
}

static const char *map_script(const char *path, size_t *length) {
    struct stat file;
    const char *text;
    const int script = open(path, O_RDONLY);
    if (script < 0 || fstat(script, &file) != 0) fail(BAD_USAGE, "can't read %s: %s", path, strerror(errno));
    *length = (size_t)file.st_size;
    text = mmap(NULL, *length, PROT_READ, MAP_PRIVATE, script, 0);
    if (text == MAP_FAILED) fail(BAD_USAGE, "%s is empty, or no plain file", path);
    return text;
}

static void play(const struct patgen_bus *bus, const char *path) {
    size_t length, line;
    const char *script = map_script(path, &length);
    if (patgen_highest_address(script, length) >= WINDOW_BYTES) {
        fail(BAD_USAGE, "%s is for a core without --register-window", path);
    }
    switch (patgen_play(bus, script, length, &line)) {
    case PATGEN_OK:
        return;
    case PATGEN_BAD_SCRIPT:
        fail(BAD_USAGE, "%s:%zu: this is not a step; nothing was played", path, line);
    case PATGEN_UNEXPECTED:
        fail(REFUSED, "%s:%zu: the script is for another core, or starts from another set", path, line);
    default:
        fail(REFUSED, "%s:%zu: the core's packets didn't close in %d ms; play load.bus", path, line, WAIT_MILLISECONDS);
    }
}

static void print_counters(const struct patgen_bus *bus) {
    size_t index;
    printf("identity 0x%08" PRIx32 "\n", word_at(bus->context, AT_IDENTITY));
    printf("set_hash 0x%08" PRIx32 "\n", word_at(bus->context, AT_SET_HASH));
    printf("generation %" PRIu32 "\n", word_at(bus->context, AT_GENERATION));
    for (index = 0; index < sizeof COUNTERS / sizeof COUNTERS[0]; index++) {
        uint64_t count = 0;
        patgen_counter(bus, COUNTERS[index].address, &count);
        printf("%s %" PRIu64 "\n", COUNTERS[index].name, count);
    }
}

int main(int count, char **words) {
    struct patgen_bus bus = {NULL, read_word, write_word, milliseconds, WAIT_MILLISECONDS};
    const int plays = count == 5 && strcmp(words[3], "play") == 0;
    if (!plays && !(count == 4 && strcmp(words[3], "counters") == 0)) {
        fputs(USAGE, stderr);
        return BAD_USAGE;
    }
    bus.context = map_window(words[1], parse_offset(words[2]));
    if (plays) {
        play(&bus, words[4]);
    } else {
        print_counters(&bus);
    }
    return DONE;
}
