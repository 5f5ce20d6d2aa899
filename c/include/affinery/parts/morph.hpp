// Morph targets, also called blend shapes.
#pragma once

#include "../affinery.h"
#include "arguments.hpp"
#include "clouds.hpp"
#include "error.hpp"
#include "formats.hpp"
#include "ranges.hpp"

#include <cstddef>
#include <memory>
#include <string>
#include <type_traits>
#include <utility>
#include <vector>

namespace affinery {

/// The deltas of one target, for `MorphTargets`. It borrows them. They are any range that a call
/// takes as directions, or `Encoded`.
class MorphTarget {
public:
    /// A dense target, with a delta for each vertex.
    template <typename Deltas>
    static MorphTarget dense(const Deltas &deltas) {
        const auto side = detail::side_of<AFFINERY_DIRECTIONS>(deltas);
        MorphTarget target;
        target.fields_.format = affinery_format(side.format);
        target.fields_.deltas = side.first;
        target.fields_.stride = side.stride;
        target.fields_.plane_stride = side.plane_stride;
        target.fields_.count = target.index_count_ = side.count;
        return target;
    }

    /// A sparse target, as glTF has them. The indices are integers of 8, 16 or 32 bits with no
    /// gaps. They may come in any order, but each only once.
    template <typename Indices, typename Deltas>
    static MorphTarget sparse(const Indices &indices, const Deltas &deltas) {
        const auto numbers = detail::column_of(detail::contiguous(indices));
        MorphTarget target = dense(deltas);
        target.fields_.indices = numbers.first;
        target.fields_.index_type = numbers.type;
        target.index_count_ = numbers.count;
        return target;
    }

private:
    template <typename T>
    friend class MorphTargets;

    MorphTarget() = default;

    affinery_morph_target fields_ = detail::blank<affinery_morph_target>();
    /// The C call trusts that it is the count of deltas.
    std::size_t index_count_ = 0;
};

/// A rest pose plus weighted morph targets, from `MorphTargets::blend`. It is the source of a call,
/// which blends each vertex as it reads it, and which reports any mistake in it.
///
/// It keeps its targets alive. It borrows the weights, and also the rest pose unless that is a
/// temporary.
template <typename Rest, typename T>
class Morphed {
public:
    /// Stores the blended vertices, of 3 components or, for tangents, 4. Blended normals and
    /// tangents get unit length only from `normals` and `tangents`.
    template <std::size_t Components = 3, typename Destination>
    void write_to(Destination &&destination, const Options &options = {}) const {
        static_assert(Components == 3 || Components == 4, "a vertex has 3 or 4 components");
        constexpr auto meaning = Components == 3 ? AFFINERY_POINTS : AFFINERY_TANGENTS;
        const auto attribute = detail::attribute_of<meaning>(*this, destination);
        detail::check_count("vertices in the destination", attribute.read, attribute.written);
        const auto settings = detail::c_options(options);
        detail::throw_on_failure(
            affinery_blend_attribute(&attribute.fields, attribute.read, &settings));
        if constexpr (detail::is_cloud<Destination>) {
            const auto to = detail::vertices_of<AFFINERY_POINTS>(destination);
            detail::note_holes<typename decltype(to)::Number>(destination, to);
        }
    }

    const detail::Plain<Rest> &rest() const { return rest_; }

    /// Puts its targets and weights into an attribute of affinery.h.
    void set_targets(affinery_attribute &attribute) const {
        attribute.morph_targets = targets_.get();
        attribute.morph_weight_count = weights_.count;
        if constexpr (std::is_same_v<T, float>) {
            attribute.morph_weights_f32 = weights_.first;
        } else {
            attribute.morph_weights_f64 = weights_.first;
        }
    }

private:
    template <typename U>
    friend class MorphTargets;

    Morphed(Rest &&rest, std::shared_ptr<affinery_morph_targets> targets, Strided<const T> weights)
        : rest_(std::forward<Rest>(rest)), targets_(std::move(targets)), weights_(weights) {}

    Rest rest_;
    std::shared_ptr<affinery_morph_targets> targets_;
    Strided<const T> weights_;
};

/// The morph targets of one attribute of a mesh, such as its positions, to be blended in `T`.
///
/// It holds its own copy of the deltas, and where most of them are zero, only the others. It never
/// changes, and its copies share those.
template <typename T = float>
class MorphTargets {
public:
    /// From a range of dense targets, each of which is a range of deltas.
    template <typename Range, typename = std::enable_if_t<!std::is_same_v<Range, MorphTargets>>>
    explicit MorphTargets(const Range &deltas) {
        std::vector<MorphTarget> targets;
        for (const auto &target : deltas) {
            targets.push_back(MorphTarget::dense(target));
        }
        *this = MorphTargets(targets.empty() ? 0 : targets[0].fields_.count, targets);
    }

    /// From dense and sparse targets for a mesh of so many vertices.
    MorphTargets(std::size_t vertex_count, const std::vector<MorphTarget> &targets)
        : size_(targets.size()), vertex_count_(vertex_count) {
        std::vector<affinery_morph_target> fields;
        for (const MorphTarget &target : targets) {
            const std::string what = "deltas in morph target " + std::to_string(fields.size());
            detail::check_count(what.c_str(), target.index_count_, target.fields_.count);
            fields.push_back(target.fields_);
        }
        affinery_morph_targets *handle = nullptr;
        const auto make = detail::for_precision<T>(affinery_morph_targets_new_f32,
                                                   affinery_morph_targets_new_f64);
        detail::throw_on_failure(make(vertex_count, fields.data(), fields.size(), &handle));
        handle_.reset(handle, affinery_morph_targets_free);
    }

    std::size_t size() const { return size_; }
    std::size_t vertex_count() const { return vertex_count_; }

    /// The rest pose plus each target times its weight, as the source of any call that takes
    /// `Encoded`. The weights are a contiguous range of `T`. The products are added in the order of
    /// the targets, and a target whose weight is 0 is not read.
    template <typename Rest, typename Weights>
    [[nodiscard]] Morphed<Rest, T> blend(Rest &&rest, const Weights &weights) const {
        static_assert(std::is_same_v<detail::Plain<detail::ItemOf<const Weights>>, T>,
                      "the weights must have the precision of the morph targets");
        if (!handle_) {
            throw Error(AFFINERY_NULL_POINTER, "the morph targets were moved from");
        }
        const auto items = detail::contiguous(weights);
        return {std::forward<Rest>(rest), handle_, Strided<const T>{items.first, items.count, 0}};
    }

private:
    std::shared_ptr<affinery_morph_targets> handle_;
    std::size_t size_ = 0;
    std::size_t vertex_count_ = 0;
};

} // namespace affinery
