// Many matrices: skinning, instances, and a matrix per run or per vertex.
#pragma once

#include "../affinery.h"
#include "arguments.hpp"
#include "bound_matrices.hpp"
#include "error.hpp"
#include "ranges.hpp"
#include "transform.hpp"

#include <array>
#include <cstddef>
#include <memory>
#include <type_traits>

namespace affinery {

/// Affine matrices that are made ready for vertices of `T`. It can be moved, but not copied.
template <typename T = float>
class Palette {
public:
    /// From a range of `Transform`, or of whatever converts to one.
    template <typename Range, typename = std::enable_if_t<!std::is_same_v<Range, Palette>>>
    explicit Palette(const Range &transforms) : state_(std::make_shared<State>()) {
        state_->size = state_->matrices.fill(transforms);
        const auto make =
            detail::for_precision<T>(affinery_palette_new_f32, affinery_palette_new_f64);
        detail::throw_on_failure(make(state_->matrices.get(), state_->size, &state_->handle));
    }

    /// Each pose rotates, and then translates. Both ranges have plain numbers of `T`: nine for each
    /// rotation, by rows, and three for each translation. For quaternions, make each pose with
    /// `Transform::from_pose`.
    template <typename Rotations, typename Translations>
    static Palette from_poses(const Rotations &rotations, const Translations &translations) {
        const auto turns = detail::contiguous(rotations);
        const auto offsets = detail::contiguous(translations);
        const std::size_t count = (offsets.count + 2) / 3;
        detail::check_count("numbers in the translations", 3 * count, offsets.count);
        detail::check_count("numbers in the rotations", 9 * count, turns.count);
        const auto make = detail::for_precision<T>(affinery_palette_from_poses_f32,
                                                   affinery_palette_from_poses_f64);
        return made_by(count, make, turns.first, offsets.first, count);
    }

    Palette(Palette &&) noexcept = default;
    Palette &operator=(Palette &&) noexcept = default;

    /// Replaces the matrices, as for each frame of an animation. It allocates only if there are
    /// more than it has held before. If it throws, the old matrices stay.
    template <typename Range>
    void refill(const Range &transforms) {
        State &own = state();
        const std::size_t count = own.matrices.fill(transforms);
        detail::throw_on_failure(affinery_palette_refill(own.handle, own.matrices.get(), count));
        own.size = count;
    }

    std::size_t size() const { return state().size; }

    /// The matrix at `index`. It throws if there is none.
    Transform operator[](std::size_t index) const {
        return Transform::made_by(affinery_palette_get, state().handle, index);
    }

    /// First each of these matrices, and then that of `next` at the same index. A palette of one
    /// matrix goes with every matrix of the other.
    [[nodiscard]] Palette then(const Palette &next) const {
        return made_by(size() == 1 ? next.size() : size(), affinery_palette_then, state().handle,
                       next.state().handle);
    }

    /// The products of the matrices, in which the right side comes first.
    [[nodiscard]] friend Palette operator*(const Palette &second, const Palette &first) {
        return first.then(second);
    }
    [[nodiscard]] friend Palette operator*(const Transform &second, const Palette &first) {
        return first.then(Palette(std::array{second}));
    }
    [[nodiscard]] friend Palette operator*(const Palette &second, const Transform &first) {
        return Palette(std::array{first}).then(second);
    }

    /// The inverse of each matrix. It throws if one flattens space.
    [[nodiscard]] Palette inverse() const {
        return made_by(size(), affinery_palette_inverse, state().handle);
    }

    /// Linear blend skinning, from an array or a vector of joints and one of weights for each
    /// vertex. Weights of 8 or 16 bits are normalised, so that their largest value stands for 1.
    template <typename Joints, typename Weights>
    BoundMatrices skin(const Joints &joints, const Weights &weights) const {
        return skin(joints, weights, detail::influences_of<Joints, Weights>());
    }

    /// The same with so many joints for each vertex, from 1 to 8. The ranges may be of plain
    /// numbers.
    template <typename Joints, typename Weights>
    BoundMatrices skin(const Joints &joints, const Weights &weights, std::size_t influences) const {
        const auto indices = detail::numbers_of(joints, influences);
        const auto shares = detail::numbers_of(weights, influences);
        detail::check_count("vertices with weights", indices.count, shares.count);
        auto choice = with_indices(AFFINERY_SKIN, indices);
        choice.weights = shares.first;
        choice.weight_type = shares.type;
        choice.weight_stride = shares.stride;
        choice.influences = influences;
        return {choice, state_, indices.count};
    }

    /// Linear blend skinning with a weight for every matrix, as in SMPL. Each vertex has `size()`
    /// floats, in an item of its own or one after the other in a range of numbers.
    template <typename Weights>
    BoundMatrices skin_dense(const Weights &weights) const {
        const auto shares = detail::numbers_of(weights, size());
        auto choice = in_way(AFFINERY_SKIN_DENSE);
        choice.weights = shares.first;
        choice.weight_type = shares.type;
        choice.weight_stride = shares.stride;
        choice.influences = size();
        return {choice, state_, shares.count, &state().size};
    }

    /// Each vertex moves by the matrix at its index, an integer of 8, 16 or 32 bits.
    template <typename Indices>
    BoundMatrices select(const Indices &indices) const {
        const auto numbers = detail::column_of(indices);
        return {with_indices(AFFINERY_SELECT, numbers), state_, numbers.count};
    }

    /// The first `lengths[0]` vertices move by the first matrix, and so on. The lengths are
    /// `size_t`.
    template <typename Lengths>
    BoundMatrices runs(const Lengths &lengths) const {
        static_assert(std::is_same_v<detail::Plain<detail::ItemOf<const Lengths>>, std::size_t>,
                      "the lengths must be size_t");
        const auto items = detail::contiguous(lengths);
        auto choice = in_way(AFFINERY_RUNS);
        choice.run_lengths = items.first;
        choice.run_count = items.count;
        std::size_t count = 0;
        for (std::size_t run = 0; run < items.count; ++run) {
            count += detail::read_unaligned(items.first + run);
        }
        return {choice, state_, count};
    }

    /// The whole source moves by each matrix in turn, so the destination is `size()` times as long.
    BoundMatrices instances() const {
        return {in_way(AFFINERY_INSTANCES), state_, 0, &state().size};
    }

private:
    friend class Trajectory;

    Palette() : state_(std::make_shared<State>()) {}

    /// From a call of affinery.h whose last argument gets a palette of `size` matrices.
    template <typename Make, typename... Arguments>
    static Palette made_by(std::size_t size, Make make, Arguments... arguments) {
        Palette result;
        detail::throw_on_failure(make(arguments..., &result.state_->handle));
        result.state_->size = size;
        return result;
    }

    struct State {
        State() = default;
        State(const State &) = delete;
        ~State() { affinery_palette_free(handle); }

        affinery_palette *handle = nullptr;
        std::size_t size = 0;
        detail::ManyMatrices matrices;
    };

    State &state() const {
        if (!state_) {
            throw Error(AFFINERY_NULL_POINTER, "the palette was moved from");
        }
        return *state_;
    }

    affinery_choice in_way(affinery_way way) const {
        auto choice = detail::blank<affinery_choice>();
        choice.way = way;
        choice.palette = state().handle;
        return choice;
    }

    affinery_choice with_indices(affinery_way way, const detail::Numbers &indices) const {
        auto choice = in_way(way);
        choice.indices = indices.first;
        choice.index_type = indices.type;
        choice.index_stride = indices.stride;
        return choice;
    }

    std::shared_ptr<State> state_;
};

} // namespace affinery
