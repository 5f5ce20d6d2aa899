// What the tests in C and in C++ check with. A failure ends the program.
#ifndef AFFINERY_TESTS_CHECK_H
#define AFFINERY_TESTS_CHECK_H

#include <affinery/affinery.h>

#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

static inline void check_at(bool holds, const char *what, const char *file, int line) {
    if (!holds) {
        fprintf(stderr, "%s:%d: this does not hold: %s\n", file, line, what);
        fprintf(stderr, "the latest error was: %s\n", affinery_error_message());
        exit(1);
    }
}

#define CHECK(...) check_at((__VA_ARGS__), #__VA_ARGS__, __FILE__, __LINE__)
#define CHECK_OK(...) CHECK((__VA_ARGS__) == AFFINERY_OK)

static inline bool is_near(double found, double expected) { return fabs(found - expected) < 1e-5; }

// Whether a vertex of any kind begins with these three numbers.
#define IS_AT(vertex, x, y, z)                                                                     \
    (is_near((vertex)[0], x) && is_near((vertex)[1], y) && is_near((vertex)[2], z))

#ifdef __cplusplus
#include <affinery/affinery.hpp>

/// Whether `call` throws with this status, and a message that has these words.
template <typename Call>
bool throws(affinery_status status, const char *words, Call call) {
    try {
        call();
    } catch (const affinery::Error &error) {
        const bool fits = error.status() == status && strstr(error.what(), words) != nullptr;
        if (!fits) {
            fprintf(stderr, "it threw %d: %s\n", error.status(), error.what());
        }
        return fits;
    }
    return false;
}

#define CHECK_THROWS(status, words, ...) CHECK(throws(status, words, [&] { (void)(__VA_ARGS__); }))
#endif

#endif
