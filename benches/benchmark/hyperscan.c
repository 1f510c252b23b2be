/* The baseline for scan: prints what Hyperscan finds in one file, as scan does but unsorted and
 * without names, or only counts it. Each line of PATTERNS is a 0 or 1 for nocase, a space and hex.
 *
 *   hyperscan PATTERNS INPUT print|count
 *
 * Its last line on standard error is the seconds that the search alone took. */
#define _POSIX_C_SOURCE 200809L
#include <hs/hs.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <time.h>

enum { MOST_PATTERNS = 1 << 16, MOST_BYTES = 1 << 28 };

static int count(unsigned id, unsigned long long from, unsigned long long to, unsigned flags, void *total) {
    (void)id, (void)from, (void)to, (void)flags;
    ++*(unsigned long long *)total;
    return 0;
}

static int print(unsigned id, unsigned long long from, unsigned long long to, unsigned flags, void *total) {
    printf("%llu\t%u\n", to, id);
    return count(id, from, to, flags, total);
}

static double seconds(void) {
    struct timespec now;
    clock_gettime(CLOCK_MONOTONIC, &now);
    return (double)now.tv_sec + 1e-9 * (double)now.tv_nsec;
}

int main(int argc, char **argv) {
    static char line[1 << 18], text[1 << 24], input[MOST_BYTES];
    static const char *patterns[MOST_PATTERNS];
    static unsigned flags[MOST_PATTERNS], ids[MOST_PATTERNS];
    static size_t lengths[MOST_PATTERNS];
    unsigned total = 0;
    size_t used = 0;
    if (argc != 4 || !freopen(argv[1], "r", stdin)) return 2;
    for (; total < MOST_PATTERNS && fgets(line, sizeof line, stdin); total++) {
        patterns[total] = text + used;
        flags[total] = line[0] == '1' ? HS_FLAG_CASELESS : 0;
        ids[total] = total;
        unsigned byte;
        while (used < sizeof text && sscanf(line + 2 + 2 * lengths[total], "%2x", &byte) == 1) text[used++] = (char)byte, lengths[total]++;
    }
    if (!freopen(argv[2], "rb", stdin)) return 2;
    const size_t size = fread(input, 1, sizeof input, stdin);

    hs_database_t *database = NULL;
    hs_compile_error_t *error = NULL;
    hs_scratch_t *scratch = NULL;
    if (hs_compile_lit_multi(patterns, flags, ids, lengths, total, HS_MODE_BLOCK, NULL, &database, &error) != HS_SUCCESS) return 3;
    if (hs_alloc_scratch(database, &scratch) != HS_SUCCESS) return 3;
    unsigned long long matches = 0;
    const double start = seconds();
    if (hs_scan(database, input, (unsigned)size, 0, scratch, strcmp(argv[3], "print") == 0 ? print : count, &matches) != HS_SUCCESS) return 3;
    fprintf(stderr, "%llu matches\n%f\n", matches, seconds() - start);
    return 0;
}
