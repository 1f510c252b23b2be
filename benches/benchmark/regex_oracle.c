/* Other people's regex engines, for the tests and the benchmark.
 *
 *   regex_oracle pcre2|hyperscan|time REGEXES SUBJECTS
 *
 * Each line of REGEXES is /BODY/FLAGS. Each of SUBJECTS is a number, a space and bytes in hex: only
 * the matches that end past so many bytes count, and their ends count from there.
 *
 * `pcre2` prints every end of every match as "subject end regex", and `hyperscan` each regex's first
 * in a subject. `time` prints the least CPU seconds that Hyperscan takes to find those. A regex that the
 * engine doesn't take gives the line "refused regex". */
#define _POSIX_C_SOURCE 200809L
#define PCRE2_CODE_UNIT_WIDTH 8
#include <hs/hs.h>
#include <pcre2.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <time.h>

enum { MOST_LINES = 1 << 16, MOST_BYTES = 1 << 17, WORKSPACE = 1 << 18, RUNS = 7 };

struct regex {
    const char *body;
    const char *flags;
};

struct subject {
    const char *bytes;
    size_t length;
    size_t from;
};

static struct regex regexes[MOST_LINES];
static struct subject subjects[MOST_LINES];
static unsigned regex_count, subject_count;

static void fail(const char *what) {
    fprintf(stderr, "%s\n", what);
    exit(2);
}

/* Gives a line of standard input that is never freed, or NULL at the end. */
static char *read_line(void) {
    char *line = NULL;
    size_t capacity = 0;
    if (getline(&line, &capacity, stdin) < 0) return NULL;
    line[strcspn(line, "\n")] = 0;
    return line;
}

static void read_regexes(const char *path) {
    if (!freopen(path, "r", stdin)) fail(path);
    for (char *line; regex_count < MOST_LINES && (line = read_line());) {
        char *close = strrchr(line, '/');
        if (line[0] != '/' || close == line) fail(line);
        *close = 0;
        regexes[regex_count++] = (struct regex){line + 1, close + 1};
    }
}

static void read_subjects(const char *path) {
    if (!freopen(path, "r", stdin)) fail(path);
    for (char *line; subject_count < MOST_LINES && (line = read_line());) {
        char *digits;
        struct subject subject = {line, 0, strtoul(line, &digits, 10)};
        for (digits++; digits[0] && digits[1]; digits += 2) {
            const char pair[] = {digits[0], digits[1], 0};
            line[subject.length++] = (char)strtoul(pair, NULL, 16);
        }
        if (subject.length >= MOST_BYTES) fail("a subject is too long");
        subjects[subject_count++] = subject;
    }
}

/* Gives the values of those of the letters "ism" that a regex has as flags. */
static unsigned options_of(const struct regex *regex, unsigned i, unsigned s, unsigned m) {
    return (strchr(regex->flags, 'i') ? i : 0) | (strchr(regex->flags, 's') ? s : 0) | (strchr(regex->flags, 'm') ? m : 0);
}

/* PCRE2 */

static char is_end[MOST_BYTES];

/* Notes where a match has come to, and makes the search go on. */
static int note_end(pcre2_callout_block *block, void *unused) {
    (void)unused;
    is_end[block->current_position] = 1;
    return 1;
}

static pcre2_code *compile(const struct regex *regex, const char *format) {
    static char text[MOST_BYTES];
    snprintf(text, sizeof text, format, regex->body);
    uint32_t options = options_of(regex, PCRE2_CASELESS, PCRE2_DOTALL, PCRE2_MULTILINE) | PCRE2_NO_AUTO_POSSESS;
    options |= PCRE2_NO_START_OPTIMIZE | PCRE2_NO_DOTSTAR_ANCHOR | (strchr(regex->flags, 'x') ? PCRE2_EXTENDED : 0);
    int error;
    PCRE2_SIZE offset;
    return pcre2_compile((PCRE2_SPTR)text, PCRE2_ZERO_TERMINATED, options, &error, &offset, NULL);
}

/* Notes the ends by PCRE2's own automaton. Gives 0 if that can't run the regex. */
static int note_ends_from_each_start(const pcre2_code *code, const struct subject *subject, pcre2_match_data *data) {
    static int workspace[WORKSPACE];
    for (size_t start = 0; start < subject->length; start++) {
        const int count = pcre2_dfa_match(
            code, (PCRE2_SPTR)subject->bytes, subject->length, start, PCRE2_ANCHORED, data, NULL, workspace, WORKSPACE);
        if (count < PCRE2_ERROR_NOMATCH) return 0;
        for (int match = 0; match < count; match++) is_end[pcre2_get_ovector_pointer(data)[2 * match + 1]] = 1;
    }
    return 1;
}

static void run_pcre2(void) {
    pcre2_match_data *data = pcre2_match_data_create(UINT16_MAX, NULL);
    pcre2_match_context *context = pcre2_match_context_create(NULL);
    pcre2_set_callout(context, note_end, NULL);
    for (unsigned regex = 0; regex < regex_count; regex++) {
        const pcre2_code *plain = compile(&regexes[regex], "%s");
        const pcre2_code *backtracking = compile(&regexes[regex], "(?:%s)(?C1)");
        if (!plain) printf("refused %u\n", regex);
        for (unsigned number = 0; plain && number < subject_count; number++) {
            const struct subject *subject = &subjects[number];
            memset(is_end, 0, subject->length + 1);
            if (!note_ends_from_each_start(plain, subject, data) &&
                pcre2_match(backtracking, (PCRE2_SPTR)subject->bytes, subject->length, 0, 0, data, context) != PCRE2_ERROR_NOMATCH) {
                fail(regexes[regex].body);
            }
            for (size_t end = subject->from + 1; end <= subject->length; end++) {
                if (is_end[end]) printf("%u %zu %u\n", number, end - subject->from, regex);
            }
        }
    }
}

/* Hyperscan */

static unsigned long long first_ends[MOST_LINES];

static int note_first(unsigned regex, unsigned long long start, unsigned long long end, unsigned flags, void *unused) {
    (void)start, (void)flags, (void)unused;
    if (!first_ends[regex] || end < first_ends[regex]) first_ends[regex] = end;
    return 0;
}

/* Compiles all the regexes that it takes. */
static hs_database_t *build_database(unsigned more_options) {
    static const char *bodies[MOST_LINES];
    static unsigned options[MOST_LINES], ids[MOST_LINES];
    unsigned count = 0;
    for (; count < regex_count; count++) {
        bodies[count] = regexes[count].body;
        options[count] = options_of(&regexes[count], HS_FLAG_CASELESS, HS_FLAG_DOTALL, HS_FLAG_MULTILINE) | more_options;
        ids[count] = count;
    }
    hs_database_t *database = NULL;
    hs_compile_error_t *error = NULL;
    while (hs_compile_multi(bodies, options, ids, count, HS_MODE_BLOCK, NULL, &database, &error) != HS_SUCCESS) {
        const int refused = error->expression;
        if (refused < 0) fail(error->message);
        printf("refused %u\n", ids[refused]);
        count--;
        bodies[refused] = bodies[count];
        options[refused] = options[count];
        ids[refused] = ids[count];
    }
    return database;
}

static double seconds(void) {
    struct timespec now;
    clock_gettime(CLOCK_PROCESS_CPUTIME_ID, &now);
    return (double)now.tv_sec + 1e-9 * (double)now.tv_nsec;
}

static void scan(const hs_database_t *database, hs_scratch_t *scratch, const struct subject *subject) {
    if (hs_scan(database, subject->bytes, (unsigned)subject->length, 0, scratch, note_first, NULL) != HS_SUCCESS) fail("a scan failed");
}

static void run_hyperscan(int is_timed) {
    const hs_database_t *database = build_database(is_timed ? HS_FLAG_SINGLEMATCH : 0);
    hs_scratch_t *scratch = NULL;
    if (hs_alloc_scratch(database, &scratch) != HS_SUCCESS) fail("no scratch space");
    if (is_timed) {
        double least = 0;
        for (int run = 0; run < RUNS; run++) {
            const double start = seconds();
            for (unsigned number = 0; number < subject_count; number++) scan(database, scratch, &subjects[number]);
            const double taken = seconds() - start;
            if (run == 0 || taken < least) least = taken;
        }
        printf("%f\n", least);
        return;
    }
    for (unsigned number = 0; number < subject_count; number++) {
        memset(first_ends, 0, regex_count * sizeof first_ends[0]);
        scan(database, scratch, &subjects[number]);
        for (unsigned regex = 0; regex < regex_count; regex++) {
            if (first_ends[regex]) printf("%u %llu %u\n", number, first_ends[regex], regex);
        }
    }
}

int main(int argc, char **argv) {
    if (argc != 4) fail("usage: regex_oracle pcre2|hyperscan|time REGEXES SUBJECTS");
    read_regexes(argv[2]);
    read_subjects(argv[3]);
    if (strcmp(argv[1], "pcre2") == 0) {
        run_pcre2();
    } else {
        run_hyperscan(strcmp(argv[1], "time") == 0);
    }
    return 0;
}
