// The calls that one matrix and many matrices have in common.
#pragma once

#include "../affinery.h"
#include "arguments.hpp"
#include "clouds.hpp"
#include "formats.hpp"
#include "ranges.hpp"

#include <array>
#include <cstddef>
#include <optional>

namespace affinery::detail {

/// Each call takes a source, and a destination of the same length, which it never resizes. To work
/// in place, pass one range for both. Each is one of these:
///
/// - a contiguous range of floats, of arrays, of vectors, or of structs with `x`, `y` and `z`;
/// - a member of structs, from `field`, or any `Strided`;
/// - an Eigen matrix, block or map, with a vertex in each column or in each row;
/// - vertices in a packed format, from `Encoded`; or as a source, a blend of `MorphTargets` or the
///   vertices that `Indexed` picks. `vertices` takes none of these.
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
    /// What a morph target adds to a normal is no normal: give that to `Transform::normal_deltas`.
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

    /// Moves positions and their normals in one pass, so that one blend of matrices serves both.
    /// The destinations may be fields of one interleaved buffer.
    template <typename Points, typename Normals, typename MovedPoints, typename MovedNormals>
    void points_and_normals(const Points &points, const Normals &normals,
                            MovedPoints &&moved_points, MovedNormals &&moved_normals,
                            const Options &options = {}) const {
        apply_together({attribute_of<AFFINERY_POINTS>(points, moved_points),
                        attribute_of<AFFINERY_NORMALS>(normals, moved_normals)},
                       moved_points, options);
    }

    /// The same with tangents.
    template <typename Points, typename Normals, typename Tangents, typename MovedPoints,
              typename MovedNormals, typename MovedTangents>
    void points_normals_and_tangents(const Points &points, const Normals &normals,
                                     const Tangents &tangents, MovedPoints &&moved_points,
                                     MovedNormals &&moved_normals, MovedTangents &&moved_tangents,
                                     const Options &options = {}) const {
        apply_together({attribute_of<AFFINERY_POINTS>(points, moved_points),
                        attribute_of<AFFINERY_NORMALS>(normals, moved_normals),
                        attribute_of<AFFINERY_TANGENTS>(tangents, moved_tangents)},
                       moved_points, options);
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
    /// out, and with none left there is no box. It has the type of the source's floats, and is of
    /// `double` for a source that is encoded, blended or indexed.
    template <typename Source>
    [[nodiscard]] auto bounds(const Source &source, const Options &options = {}) const {
        if constexpr (needs_attribute<Source>) {
            Attribute points = source_attribute_of<AFFINERY_POINTS>(source);
            Corners corners{};
            points.fields.bounds = corners.data();
            mover().results_of(points.read);
            mover().move_attributes(&points.fields, 1, points.read, c_options(options));
            return box_of(corners);
        } else {
            const auto from = vertices_of<AFFINERY_POINTS>(source);
            Bounds<typename decltype(from)::Number> box{};
            mover().find_bounds(from, box, c_options(options, from.plane_stride));
            return unless_empty(box);
        }
    }

    /// `points` and `bounds` in one pass.
    template <typename Source, typename Destination>
    [[nodiscard]] auto points_with_bounds(const Source &source, Destination &&destination,
                                          const Options &options = {}) const {
        Corners corners{};
        apply_together({attribute_of<AFFINERY_POINTS>(source, destination)}, destination, options,
                       &corners);
        return box_of(corners);
    }

    /// `points_and_normals` and `bounds` in one pass.
    template <typename Points, typename Normals, typename MovedPoints, typename MovedNormals>
    [[nodiscard]] auto points_and_normals_with_bounds(const Points &points, const Normals &normals,
                                                      MovedPoints &&moved_points,
                                                      MovedNormals &&moved_normals,
                                                      const Options &options = {}) const {
        Corners corners{};
        apply_together({attribute_of<AFFINERY_POINTS>(points, moved_points),
                        attribute_of<AFFINERY_NORMALS>(normals, moved_normals)},
                       moved_points, options, &corners);
        return box_of(corners);
    }

    /// The same with tangents.
    template <typename Points, typename Normals, typename Tangents, typename MovedPoints,
              typename MovedNormals, typename MovedTangents>
    [[nodiscard]] auto points_normals_and_tangents_with_bounds(
        const Points &points, const Normals &normals, const Tangents &tangents,
        MovedPoints &&moved_points, MovedNormals &&moved_normals, MovedTangents &&moved_tangents,
        const Options &options = {}) const {
        Corners corners{};
        apply_together({attribute_of<AFFINERY_POINTS>(points, moved_points),
                        attribute_of<AFFINERY_NORMALS>(normals, moved_normals),
                        attribute_of<AFFINERY_TANGENTS>(tangents, moved_tangents)},
                       moved_points, options, &corners);
        return box_of(corners);
    }

protected:
    /// The low and the high corner of a box.
    using Corners = std::array<double, 6>;

    /// Moves attributes of any format in one pass, and sets any `corners` around the first.
    /// `first_destination` may be a cloud.
    template <std::size_t Count, typename Destination>
    void apply_together(const Attribute (&attributes)[Count],
                        [[maybe_unused]] Destination &first_destination, const Options &options,
                        Corners *corners = nullptr) const {
        const std::size_t count = attributes[0].read;
        affinery_attribute fields[Count];
        for (std::size_t at = 0; at < Count; ++at) {
            check_count("vertices in each source", count, attributes[at].read);
            check_count("vertices in the destination", mover().results_of(count),
                        attributes[at].written);
            fields[at] = attributes[at].fields;
        }
        fields[0].bounds = corners == nullptr ? nullptr : corners->data();
        mover().move_attributes(fields, Count, count, c_options(options));
        if constexpr (is_cloud<Destination>) {
            const auto to = vertices_of<AFFINERY_POINTS>(first_destination);
            note_holes<typename decltype(to)::Number>(first_destination, to);
        }
    }

private:
    static std::optional<Bounds<double>> box_of(const Corners &corners) {
        const auto [a, b, c, x, y, z] = corners;
        return unless_empty(Bounds<double>{{a, b, c}, {x, y, z}});
    }

    const Mover &mover() const { return static_cast<const Mover &>(*this); }

    template <affinery_meaning Meaning, typename Source, typename Destination>
    void apply(const Source &source, Destination &destination, const Options &options) const {
        if constexpr (needs_attribute<Source> || needs_attribute<Destination>) {
            apply_together({attribute_of<Meaning>(source, destination)}, destination, options);
        } else {
            const auto from = vertices_of<Meaning>(source);
            const auto to = vertices_of<Meaning>(destination);
            check_count("vertices in the destination", mover().results_of(from.count), to.count);
            mover().template move_attribute<Meaning>(
                from, to, c_options(options, from.plane_stride, to.plane_stride));
            if (mover().may_make_holes() || !is_dense_cloud(source)) {
                note_holes<typename decltype(to)::Number>(destination, to);
            }
        }
    }
};

} // namespace affinery::detail
