// The motion of a sensor, for de-skewing its sweeps.
#pragma once

#include "../affinery.h"
#include "arguments.hpp"
#include "bound_matrices.hpp"
#include "error.hpp"
#include "palette.hpp"
#include "ranges.hpp"
#include "transform.hpp"

#include <cstddef>
#include <cstdint>
#include <memory>
#include <type_traits>

namespace affinery {

/// From a sensor's stamps to a trajectory's times: a time is `origin + unit * stamp`.
struct Clock {
    /// 1e-9 for stamps in nanoseconds, if the trajectory has seconds.
    double unit = 1;
    double origin = 0;
    /// With it, a time outside the trajectory is no error: the motion at each end goes on.
    bool extrapolate = false;
    /// In place of `origin`, for an integer that a double would round, such as Unix nanoseconds.
    std::int64_t integer_origin = 0;
    /// With it, a time outside the trajectory makes its vertex NaN, so that a crop drops it.
    bool nan_outside = false;
};

/// Rigid poses at rising times, or a constant velocity. It never changes, and copies share it.
class Trajectory {
public:
    /// From a contiguous range of `double` or of integers, which lose no precision, and a range
    /// of whatever converts to `Transform`. Between two poses the rotation takes the shorter arc at
    /// an even rate, and the origin a straight line.
    template <typename Times, typename Poses>
    Trajectory(const Times &times, const Poses &poses) {
        using Time = detail::Plain<detail::ItemOf<const Times>>;
        static_assert(std::is_same_v<Time, double> || std::is_integral_v<Time>,
                      "the times must be double, or integers");
        const auto items = detail::contiguous(times);
        detail::ManyMatrices matrices;
        detail::check_count("poses, one for each time", items.count, matrices.fill(poses));
        *this = made_by(affinery_trajectory_from_times, items.first, detail::column_of(times).type,
                        matrices.get(), items.count);
    }

    /// A constant velocity, and a constant angular velocity in radians, both in the moving frame.
    /// The pose is the identity at time 0.
    static Trajectory from_velocity(const Vector3 &linear, const Vector3 &angular) {
        return made_by(affinery_trajectory_from_velocity, linear.parts.data(),
                       angular.parts.data());
    }

    /// The same motion with `after` applied after every pose, as from a map into a local frame.
    [[nodiscard]] Trajectory then(const Transform &after) const {
        return made_by(affinery_trajectory_then, handle_.get(), detail::OneMatrix(after).get());
    }

    /// The motion of a sensor that is fixed to this body: its transform is applied before every
    /// pose.
    [[nodiscard]] Trajectory mounted(const Transform &sensor_to_body) const {
        return made_by(affinery_trajectory_mounted, handle_.get(),
                       detail::OneMatrix(sensor_to_body).get());
    }

    Transform at(double time) const {
        return Transform::made_by(affinery_trajectory_at, handle_.get(), time);
    }

    /// The same, for an integer that a double would round.
    template <typename Integer, std::enable_if_t<std::is_integral_v<Integer>, int> = 0>
    Transform at(Integer time) const {
        return Transform::made_by(affinery_trajectory_at_integer, handle_.get(),
                                  std::int64_t(time));
    }

    /// The pose at each of a contiguous range of times, in any order, for vertices of `T`.
    template <typename T = double, typename Times>
    Palette<T> at_times(const Times &times) const {
        const auto items = detail::contiguous(times);
        const auto make = detail::for_precision<T>(affinery_trajectory_at_times_f32,
                                                   affinery_trajectory_at_times_f64);
        return Palette<T>::made_by(items.count, make, handle_.get(), items.first,
                                   detail::column_of(times).type, items.count);
    }

    /// Each vertex moves by the pose at its own time. The stamps may be a `field` of those
    /// vertices.
    template <typename Stamps>
    BoundMatrices sample(const Stamps &stamps, const Clock &clock = {}) const {
        if (clock.unit == 0) {
            detail::refuse("the unit of the stamps must not be 0");
        }
        const auto numbers = detail::column_of(stamps);
        auto choice = detail::blank<affinery_choice>();
        choice.way = AFFINERY_SAMPLE;
        choice.trajectory = handle_.get();
        choice.stamps = numbers.first;
        choice.stamp_type = numbers.type;
        choice.stamp_stride = numbers.stride;
        choice.unit = clock.unit;
        choice.origin = clock.origin;
        choice.integer_origin = clock.integer_origin;
        choice.extrapolate = clock.extrapolate;
        choice.nan_outside = clock.nan_outside;
        return {choice, handle_, numbers.count};
    }

private:
    Trajectory() = default;

    template <typename Make, typename... Arguments>
    static Trajectory made_by(Make make, Arguments... arguments) {
        affinery_trajectory *handle = nullptr;
        detail::throw_on_failure(make(arguments..., &handle));
        Trajectory result;
        result.handle_.reset(handle, affinery_trajectory_free);
        return result;
    }

    std::shared_ptr<affinery_trajectory> handle_;
};

} // namespace affinery
