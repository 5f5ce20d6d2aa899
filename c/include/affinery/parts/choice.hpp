// Many matrices, and the way in which each vertex gets one of them.
#pragma once

#include "../affinery.h"
#include "arguments.hpp"
#include "error.hpp"
#include "findings.hpp"
#include "meanings.hpp"

#include <cstddef>
#include <memory>
#include <string>
#include <type_traits>
#include <utility>
#include <vector>

namespace affinery {

template <typename T>
class Palette;
class Trajectory;

/// A palette or a trajectory, with what picks the matrix of each vertex. It has the calls of
/// `parts/meanings.hpp`, in one precision at a time.
///
/// It keeps its palette or trajectory alive. It only borrows the joints, weights, indices, lengths
/// or stamps, which must outlive it.
class Choice : public detail::Meanings<Choice> {
public:
    /// Says if the weights do not add up to 1, or if the stamps seem to lack a unit, an origin or
    /// enough digits. It reads a sample of them, so it can miss a few odd vertices.
    [[nodiscard]] std::vector<Finding> findings() const {
        return detail::findings_of([&](affinery_findings *found) {
            return affinery_choice_findings(&choice_, count_, found);
        });
    }

    /// As `Transform::findings_for`, judged by a few of the matrices.
    template <typename Source>
    [[nodiscard]] std::vector<Finding> findings_for(const Source &points) const {
        const auto from = detail::vertices_of<AFFINERY_POINTS>(points);
        results_of(from.count);
        return detail::precision_findings(affinery_pose_findings_f32, &choice_, from);
    }

private:
    friend detail::Meanings<Choice>;
    template <typename T>
    friend class Palette;
    friend Trajectory;

    Choice(const affinery_choice &choice, std::shared_ptr<const void> owner, std::size_t count,
           const std::size_t *instances = nullptr)
        : choice_(choice), owner_(std::move(owner)), count_(count), instances_(instances) {}

    /// The C calls trust the count of numbers, so it is checked here.
    std::size_t results_of(std::size_t count) const {
        if (instances_ != nullptr) {
            return count * *instances_;
        }
        if (count != count_) {
            detail::refuse("the joints, indices, runs or stamps are for " + std::to_string(count_) +
                           " vertices, but there are " + std::to_string(count));
        }
        return count;
    }

    /// A stamp or a weight may be NaN.
    bool may_make_holes() const {
        const affinery_type type =
            choice_.way == AFFINERY_SAMPLE ? choice_.stamp_type : choice_.weight_type;
        return type == AFFINERY_F32 || type == AFFINERY_F64;
    }

    template <affinery_meaning Meaning, typename From, typename To>
    void move_attribute(const From &from, const To &to, const affinery_options &options) const {
        using T = typename From::Number;
        static_assert(std::is_same_v<T, typename To::Number>, "both sides must have one precision");
        const auto call = detail::for_precision<T>(affinery_pose_f32, affinery_pose_f64);
        detail::throw_on_failure(call(&choice_, Meaning, from.first, from.stride, to.writable(),
                                      to.stride, from.count, &options));
    }

    template <typename T>
    void move_records(const affinery_layout &layout, const void *from, void *to, std::size_t count,
                      const affinery_options &options) const {
        const auto call =
            detail::for_precision<T>(affinery_pose_records_f32, affinery_pose_records_f64);
        detail::throw_on_failure(call(&choice_, &layout, from, to, count, &options));
    }

    template <typename From, typename T>
    void find_bounds(const From &from, Bounds<T> &box, const affinery_options &options) const {
        results_of(from.count);
        const auto call =
            detail::for_precision<T>(affinery_pose_bounds_f32, affinery_pose_bounds_f64);
        detail::throw_on_failure(call(&choice_, from.first, from.stride, from.count, box.low.data(),
                                      box.high.data(), &options));
    }

    affinery_choice choice_;
    std::shared_ptr<const void> owner_;
    /// The vertices that the numbers are for.
    std::size_t count_;
    /// For instances, which take any count: the palette's size, which a refill may change.
    const std::size_t *instances_;
};

} // namespace affinery
