// Many matrices, and the way in which each vertex gets one of them.
#pragma once

#include "../affinery.h"
#include "arguments.hpp"
#include "error.hpp"
#include "findings.hpp"
#include "meanings.hpp"
#include "ranges.hpp"
#include "transform.hpp"

#include <cstddef>
#include <cstdint>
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
/// `parts/meanings.hpp`. The floats of a call must have the precision of the palette.
///
/// It keeps its palette or trajectory alive. It only borrows the joints, weights, indices, lengths
/// or stamps, which must outlive it.
class BoundMatrices : public detail::Meanings<BoundMatrices> {
public:
    /// A copy of the result of `skin` that blends more joints, such as glTF's JOINTS_1 and
    /// WEIGHTS_1. The arguments are like those of `skin`, and may have other types than the first
    /// set has.
    template <typename Joints, typename Weights>
    [[nodiscard]] BoundMatrices with_second_set(const Joints &joints,
                                                const Weights &weights) const {
        return with_second_set(joints, weights, detail::influences_of<Joints, Weights>());
    }

    /// The same with so many joints for each vertex, from 1 to 8.
    template <typename Joints, typename Weights>
    [[nodiscard]] BoundMatrices with_second_set(const Joints &joints, const Weights &weights,
                                                std::size_t influences) const {
        if (choice_.way != AFFINERY_SKIN || choice_.second_influences != 0) {
            detail::refuse("only the result of `skin` takes a second set of joints, and only once");
        }
        const auto indices = detail::numbers_of(joints, influences);
        const auto shares = detail::numbers_of(weights, influences);
        detail::check_count("vertices with a second set of joints", count_, indices.count);
        detail::check_count("vertices with a second set of weights", count_, shares.count);
        BoundMatrices copy = *this;
        copy.choice_.second_indices = indices.first;
        copy.choice_.second_index_type = indices.type;
        copy.choice_.second_index_stride = indices.stride;
        copy.choice_.second_weights = shares.first;
        copy.choice_.second_weight_type = shares.type;
        copy.choice_.second_weight_stride = shares.stride;
        copy.choice_.second_influences = influences;
        return copy;
    }

    /// A copy of the result of `skin` that divides each weight by its vertex's sum. A vertex whose
    /// sum is 0 then stays as it is.
    [[nodiscard]] BoundMatrices normalize(bool normalizes = true) const {
        BoundMatrices copy = *this;
        copy.choice_.normalize = normalizes;
        return copy;
    }

    /// A copy of the result of `skin` that blends dual quaternions, so that a twisted or bent limb
    /// keeps its volume. It always normalises the weights. Its calls throw if a matrix of the
    /// palette shears, mirrors or scales unevenly.
    [[nodiscard]] BoundMatrices dual_quaternion() const {
        BoundMatrices copy = *this;
        copy.choice_.skin_method = AFFINERY_DUAL_QUATERNION;
        return copy;
    }

    /// As `Transform::crop`, for the result of `Trajectory::sample` alone. That de-skews and
    /// filters a sweep in one pass. A record whose stamp is NaN is dropped.
    template <typename T, typename Source, typename Destination>
    [[nodiscard]] std::vector<std::uint32_t> crop(const Box &box, const VertexLayout<T> &layout,
                                                  const Source &source, Destination &&destination,
                                                  const Options &options = {}) const {
        results_of(detail::records_of<T>(source, layout.c_layout().stride).count);
        const auto call = detail::for_precision<T>(affinery_pose_crop_f32, affinery_pose_crop_f64);
        const bool may_have_holes = may_make_holes() || !detail::is_dense_cloud(source);
        return detail::crop_records(call, &choice_, box, layout, source, destination, options,
                                    may_have_holes);
    }

    /// Says if the weights do not add up to 1, or if the stamps seem to lack a unit, an origin or
    /// enough digits. It reads a sample of them, so it can miss a few odd vertices.
    [[nodiscard]] std::vector<Finding> findings() const {
        results_of(count_);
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
    friend detail::Meanings<BoundMatrices>;
    template <typename T>
    friend class Palette;
    friend Trajectory;

    BoundMatrices(const affinery_choice &choice, std::shared_ptr<const void> owner,
                  std::size_t count, const std::size_t *palette_size = nullptr)
        : choice_(choice), owner_(std::move(owner)), count_(count), palette_size_(palette_size) {}

    /// The C calls trust the count of numbers, so it is checked here.
    std::size_t results_of(std::size_t count) const {
        if (choice_.way == AFFINERY_INSTANCES) {
            return count * *palette_size_;
        }
        if (choice_.way == AFFINERY_SKIN_DENSE) {
            detail::check_count("matrices, one for each weight of a vertex", choice_.influences,
                                *palette_size_);
        }
        if (count != count_) {
            detail::refuse("the joints, indices, runs or stamps are for " + std::to_string(count_) +
                           " vertices, but there are " + std::to_string(count));
        }
        return count;
    }

    /// A stamp or a weight may be NaN, or become one.
    bool may_make_holes() const {
        const auto is_float = [](affinery_type type) {
            return type == AFFINERY_F32 || type == AFFINERY_F64;
        };
        return is_float(choice_.stamp_type) || is_float(choice_.weight_type) ||
               is_float(choice_.second_weight_type) || choice_.nan_outside != 0;
    }

    template <affinery_meaning Meaning, typename From, typename To>
    void move_attribute(const From &from, const To &to, const affinery_options &options) const {
        using T = typename From::Number;
        static_assert(std::is_same_v<T, typename To::Number>, "both sides must have one precision");
        const auto call = detail::for_precision<T>(affinery_pose_f32, affinery_pose_f64);
        detail::throw_on_failure(call(&choice_, Meaning, from.first, from.stride, to.writable(),
                                      to.stride, from.count, &options));
    }

    void move_attributes(const affinery_attribute *attributes, std::size_t attribute_count,
                         std::size_t count, const affinery_options &options) const {
        detail::throw_on_failure(
            affinery_pose_attributes(&choice_, attributes, attribute_count, count, &options));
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
    /// For instances and for dense weights: the palette's size, which a refill may change.
    const std::size_t *palette_size_;
};

/// Another name for `BoundMatrices`.
using Choice = BoundMatrices;

} // namespace affinery
