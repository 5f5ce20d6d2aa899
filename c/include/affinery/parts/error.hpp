// The one exception of the C++ API.
#pragma once

#include "../affinery.h"

#include <cstddef>
#include <stdexcept>
#include <string>

namespace affinery {

/// What a call throws for bad arguments. It has then written nothing.
class Error : public std::runtime_error {
public:
    Error(affinery_status status, const std::string &message)
        : std::runtime_error(message), status_(status) {}

    affinery_status status() const noexcept { return status_; }

private:
    affinery_status status_;
};

namespace detail {

inline void throw_on_failure(affinery_status status) {
    if (status != AFFINERY_OK) {
        throw Error(status, affinery_error_message());
    }
}

[[noreturn]] inline void refuse(const std::string &message) {
    throw Error(AFFINERY_BAD_ARGUMENT, message);
}

inline void check_count(const char *what, std::size_t expected, std::size_t found) {
    if (found != expected) {
        refuse("there must be " + std::to_string(expected) + " " + what + ", but there are " +
               std::to_string(found));
    }
}

} // namespace detail
} // namespace affinery
