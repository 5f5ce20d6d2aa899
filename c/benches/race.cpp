// Checks that all rivals of a job agree, times them in turns, and prints each library's best.
#include "entry.hpp"

#include <dlfcn.h>

#include <algorithm>
#include <chrono>
#include <cmath>
#include <cstdio>
#include <cstdlib>
#include <map>
#include <utility>

namespace {

using Clock = std::chrono::steady_clock;

/// A library, and whether it was built with -march=native.
using Rival = std::pair<std::string, bool>;

struct Build {
    std::vector<Entry> entries;
    bool is_native;
};

/// CMake defines `MODULES` as their paths.
std::vector<Build> load_builds() {
    std::vector<Build> builds;
    for (const char *path : {MODULES}) {
        void *module = dlopen(path, RTLD_NOW | RTLD_LOCAL);
        if (module == nullptr) {
            std::fprintf(stderr, "%s\n", dlerror());
            std::exit(1);
        }
        Build &build = builds.emplace_back();
        build.is_native =
            reinterpret_cast<decltype(&add_entries)>(dlsym(module, "add_entries"))(build.entries);
    }
    return builds;
}

const std::vector<Build> BUILDS = load_builds();

/// Each job gets new buffers so many times, because where their pages lie moves a time by a tenth.
const int PLACEMENTS = 3;

double seconds_since(Clock::time_point start) {
    return std::chrono::duration<double>(Clock::now() - start).count();
}

bool agree(const Contestant &first, const Contestant &second) {
    const auto are_near = [](const auto &a, const auto &b) {
        return std::equal(a.begin(), a.end(), b.begin(), [](float x, float y) {
            return std::abs(x - y) < 1e-3f || (std::isnan(x) && std::isnan(y));
        });
    };
    const auto ours = first.results(), theirs = second.results();
    return std::equal(ours.begin(), ours.end(), theirs.begin(), theirs.end(), are_near);
}

/// Lowers `best` to the least nanoseconds per point that each rival takes for the job.
void race(const std::string &job, std::size_t points, double seconds,
          std::map<Rival, double> &best) {
    std::vector<std::pair<Rival, std::unique_ptr<Contestant>>> field;
    for (const auto &[entries, is_native] : BUILDS) {
        for (const Entry &entry : entries) {
            if (entry.job != job) {
                continue;
            }
            field.emplace_back(Rival(entry.library, is_native), entry.make(points));
            field.back().second->run();
            if (!agree(*field.front().second, *field.back().second)) {
                std::fprintf(stderr, "%s has other results for %s\n", entry.library.c_str(),
                             job.c_str());
                std::exit(1);
            }
        }
    }
    const auto start = Clock::now();
    do {
        for (auto &[rival, contestant] : field) {
            // The first calls of a turn bring the rival's data back into the caches.
            for (int call = 0; call < 5; ++call) {
                const auto called = Clock::now();
                contestant->run();
                const double time = seconds_since(called) * 1e9 / double(points);
                double &least = best.try_emplace(rival, time).first->second;
                least = std::min(least, time);
            }
        }
    } while (seconds_since(start) < seconds);
}

void print_row(const std::string &job, const std::map<Rival, double> &best) {
    std::printf("| %s |", job.c_str());
    for (const char *library : {"Affinery", "PCL", "Eigen", "OpenCV"}) {
        if (best.count({library, false}) != 0) {
            std::printf(" %.2f (%.2f)", best.at({library, false}), best.at({library, true}));
        }
        std::printf(" |");
    }
    if (best.count({"PCL", false}) != 0) {
        const auto gain = [&](bool is_native) {
            return best.at({"PCL", is_native}) / best.at({"Affinery", is_native});
        };
        std::printf(" %.2f× (%.2f×)", gain(false), gain(true));
    }
    std::printf(" |\n");
}

} // namespace

int main(int count, char **arguments) {
    const std::size_t points = count > 1 ? std::stoul(arguments[1]) : 128 << 10;
    const double seconds = count > 2 ? std::stod(arguments[2]) : 2;
    std::vector<std::string> jobs;
    for (const Entry &entry : BUILDS.front().entries) {
        if (std::find(jobs.begin(), jobs.end(), entry.job) == jobs.end()) {
            jobs.push_back(entry.job);
        }
    }
    std::map<std::string, std::map<Rival, double>> best;
    for (int placement = 0; placement < PLACEMENTS; ++placement) {
        for (const std::string &job : jobs) {
            race(job, points, seconds / PLACEMENTS, best[job]);
        }
    }
    std::printf("| ns per point, of %zu | Affinery | PCL | Eigen | OpenCV | as fast as PCL |\n",
                points);
    std::printf("|---|--:|--:|--:|--:|--:|\n");
    for (const std::string &job : jobs) {
        print_row(job, best[job]);
    }
}
