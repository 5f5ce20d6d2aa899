// The calls that one matrix and many matrices have in common.
#pragma once

#include "../affinery.h"
#include "arguments.hpp"
#include "clouds.hpp"
#include "ranges.hpp"

namespace affinery::detail {

/// Each call takes a source, and a destination of the same length, which it never resizes. To work
/// in place, pass one range for both. Each is one of these:
///
/// - a contiguous range of floats, of arrays, of vectors, or of structs with `x`, `y` and `z`;
/// - a member of structs, from `field`, or any `Strided`;
/// - an Eigen matrix, block or map, with a vertex in each column or in each row.
///
/// They write no other member of the destination's items. `vertices` copies those too. If the
/// destination is a cloud of PCL's and gets a hole, they clear its `is_dense`.
template <typename Mover>
class Meanings {
public:
    /// Moves positions.
    template <typename Source, typename Destination>
    void points(const Source &source, Destination &&destination,
                const Options &options = {}) const {
        apply<AFFINERY_POINTS>(source, destination, options);
    }

    /// Moves differences of positions. They take no translation, and their length scales.
    template <typename Source, typename Destination>
    void directions(const Source &source, Destination &&destination,
                    const Options &options = {}) const {
        apply<AFFINERY_DIRECTIONS>(source, destination, options);
    }

    /// Moves normals, which stay perpendicular to their surface and come out at unit length.
    template <typename Source, typename Destination>
    void normals(const Source &source, Destination &&destination,
                 const Options &options = {}) const {
        apply<AFFINERY_NORMALS>(source, destination, options);
    }

    /// Moves tangents of four numbers, as glTF has them. A mirror flips the sign in the fourth.
    template <typename Source, typename Destination>
    void tangents(const Source &source, Destination &&destination,
                  const Options &options = {}) const {
        apply<AFFINERY_TANGENTS>(source, destination, options);
    }

    /// Moves all attributes of interleaved vertices in one pass, and copies their other bytes. The
    /// ranges hold your structs, floats or bytes.
    template <typename T, typename Source, typename Destination>
    void vertices(const VertexLayout<T> &layout, const Source &source, Destination &&destination,
                  const Options &options = {}) const {
        const auto from = records_of<T>(source, layout.c_layout().stride);
        const auto to = records_of<T>(destination, layout.c_layout().stride);
        check_count("records in the destination", mover().results_of(from.count), to.count);
        mover().template move_records<T>(layout.c_layout(), from.first, to.first, from.count,
                                         c_options(options));
        if (mover().may_make_holes() || !is_dense_cloud(source)) {
            note_holes<T>(destination, to, layout.c_layout().position);
        }
    }

    /// The exact box around the moved points, which are not stored. A result with a NaN is left
    /// out, and with none left there is no box.
    template <typename Source>
    [[nodiscard]] auto bounds(const Source &source, const Options &options = {}) const {
        const auto from = vertices_of<AFFINERY_POINTS>(source);
        Bounds<typename decltype(from)::Number> box{};
        mover().find_bounds(from, box, c_options(options, from.plane_stride));
        return unless_empty(box);
    }

private:
    const Mover &mover() const { return static_cast<const Mover &>(*this); }

    template <affinery_meaning Meaning, typename Source, typename Destination>
    void apply(const Source &source, Destination &destination, const Options &options) const {
        const auto from = vertices_of<Meaning>(source);
        const auto to = vertices_of<Meaning>(destination);
        check_count("vertices in the destination", mover().results_of(from.count), to.count);
        mover().template move_attribute<Meaning>(
            from, to, c_options(options, from.plane_stride, to.plane_stride));
        if (mover().may_make_holes() || !is_dense_cloud(source)) {
            note_holes<typename decltype(to)::Number>(destination, to);
        }
    }
};

} // namespace affinery::detail
