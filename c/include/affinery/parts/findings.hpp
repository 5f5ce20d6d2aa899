// Numbers that the calls accept, but that were most likely not meant.
#pragma once

#include "../affinery.h"
#include "arguments.hpp"
#include "error.hpp"
#include "ranges.hpp"

#include <cstddef>
#include <string>
#include <type_traits>
#include <vector>

namespace affinery {

/// A number that is most likely a mistake, such as stamps in nanoseconds that are taken for
/// seconds. No call looks for these by itself. Ask with `findings` or `findings_for`, as when a
/// calibration is loaded or the first sweep arrives.
struct Finding {
    affinery_finding_kind kind;
    /// What was seen, its likely cause, and what to do.
    std::string message;
};

namespace detail {

/// Makes a call of affinery.h that takes the place for its findings.
template <typename Call>
std::vector<Finding> findings_of(Call call) {
    affinery_findings found;
    throw_on_failure(call(&found));
    std::vector<Finding> findings;
    for (std::size_t at = 0; at < found.count; ++at) {
        findings.push_back({found.items[at].kind, found.items[at].message});
    }
    return findings;
}

/// Asks whether floats can hold these vertices, once a matrix or a choice has moved them.
template <typename Call, typename Mover, typename From>
std::vector<Finding> precision_findings(Call call, const Mover *mover, const From &from) {
    if constexpr (std::is_same_v<typename From::Number, float>) {
        const affinery_options options = c_options({}, from.plane_stride);
        return findings_of([&](affinery_findings *found) {
            return call(mover, from.first, from.stride, from.count, found, &options);
        });
    } else {
        return {};
    }
}

} // namespace detail
} // namespace affinery
