// What the rivals hand to the race.
#pragma once

#include <array>
#include <cstddef>
#include <functional>
#include <memory>
#include <string>
#include <vector>

/// One way to do a job, with buffers of its own.
struct Contestant {
    virtual ~Contestant() = default;
    virtual void run() = 0;
    /// The positions that came out.
    virtual std::vector<std::array<float, 3>> results() const = 0;
};

/// A library may have several entries for a job. Its fastest counts.
struct Entry {
    std::string job;
    std::string library;
    std::function<std::unique_ptr<Contestant>(std::size_t points)> make;
};

/// Each build of the rivals has this function. It adds its entries, and says whether it is for this
/// very CPU.
extern "C" __attribute__((visibility("default"))) bool add_entries(std::vector<Entry> &entries);
