// One matrix, and its calls.
#pragma once

#include "../affinery.h"
#include "arguments.hpp"
#include "clouds.hpp"
#include "error.hpp"
#include "findings.hpp"
#include "formats.hpp"
#include "meanings.hpp"
#include "ranges.hpp"

#include <array>
#include <cstddef>
#include <cstdint>
#include <string>
#include <type_traits>
#include <utility>
#include <vector>

namespace affinery {

namespace detail {

class OneMatrix;

template <typename T, typename = void>
inline constexpr bool is_planar = false;
template <typename T>
inline constexpr bool is_planar<T, std::enable_if_t<int(T::Dim) == 2>> = true;

} // namespace detail

/// A mapping of space, as a 4×4 matrix for column vectors. `parts/meanings.hpp` has its `points`,
/// `directions`, `normals`, `tangents`, `points_and_normals`, `vertices` and `bounds`.
///
/// It computes in the precision of the vertices, whichever its numbers came in. Only `points` may
/// go from float to double or back; it then computes in double.
class Transform : public detail::Meanings<Transform> {
public:
    /// The identity.
    Transform() = default;

    /// From anything whose `matrix()` is a 4×4, 3×4 or 3×3 of Eigen's: a matrix or an expression,
    /// an `Isometry3d`, an `Affine3f` or a quaternion.
    template <typename Source,
              typename = decltype(std::declval<const Source &>().matrix().eval()(0, 0))>
    Transform(const Source &source) {
        static_assert(!detail::is_planar<Source>,
                      "a transform of the plane is no transform of space");
        const auto matrix = source.matrix().eval();
        const auto rows = matrix.rows(), columns = matrix.cols();
        if (rows < 3 || rows > columns || columns > 4) {
            detail::refuse("a matrix must be 4 by 4, 3 by 4 or 3 by 3, but this one is " +
                           std::to_string(rows) + " by " + std::to_string(columns));
        }
        came_in_float_ = std::is_same_v<detail::Plain<decltype(matrix(0, 0))>, float>;
        for (int column = 0; column < columns; ++column) {
            for (int row = 0; row < rows; ++row) {
                columns_[std::size_t(4 * column + row)] = double(matrix(row, column));
            }
        }
    }

    /// From an array of 16 numbers, or their address, with the translation at 12, 13 and 14, as in
    /// GLM, OpenGL and DirectX.
    template <typename Entries>
    static Transform from_columns(const Entries &entries) {
        return from_entries(first_of_sixteen(entries), 1, 4);
    }

    /// The same with the translation at 3, 7 and 11, as in OpenCV and NumPy.
    template <typename Entries>
    static Transform from_rows(const Entries &entries) {
        return from_entries(first_of_sixteen(entries), 4, 1);
    }

    /// Rotates by a quaternion, and then translates. The quaternion is anything with the members
    /// `x`, `y`, `z` and `w`, as in ROS and GLM. It may have any length but 0.
    template <typename Quaternion>
    static Transform from_pose(const Quaternion &rotation, const Vector3 &translation) {
        const double parts[]{double(rotation.x), double(rotation.y), double(rotation.z),
                             double(rotation.w)};
        return made_by(affinery_matrix_from_pose, +parts, translation.parts.data());
    }

    /// First this transform, and then `next`. It is computed in double.
    [[nodiscard]] Transform then(const Transform &next) const;

    /// The product of the matrices, in which the right one comes first.
    [[nodiscard]] friend Transform operator*(const Transform &second, const Transform &first) {
        return first.then(second);
    }

    /// The transform that undoes this one. It throws if this one flattens space.
    [[nodiscard]] Transform inverse() const;

    /// A copy that may be a projection, whose points are divided by w. Without this, a projection
    /// is an error, because it is more often a transposed matrix.
    [[nodiscard]] Transform allow_projection() const {
        Transform copy = *this;
        copy.allows_projection_ = true;
        return copy;
    }

    /// A copy with 0 0 0 1 for its last row, as for an inverse that has rounding noise there.
    [[nodiscard]] Transform without_last_row() const {
        Transform copy = *this;
        copy.columns_[3] = copy.columns_[7] = copy.columns_[11] = 0;
        copy.columns_[15] = 1;
        return copy;
    }

    /// The numbers in the order of `from_columns`, which is also that of `Eigen::Matrix4d`.
    const std::array<double, 16> &columns() const { return columns_; }

    /// Whether its numbers came as floats. The library then allows for their rounding when it
    /// decides whether the matrix flattens space.
    bool came_in_float() const { return came_in_float_; }

    /// Takes positions, with w = 1, to the four numbers of their product with the matrix. Nothing
    /// is divided by w. A projection needs `allow_projection` here too.
    template <typename Source, typename Destination>
    void homogeneous(const Source &source, Destination &&destination,
                     const Options &options = {}) const {
        apply_together({detail::attribute_of<AFFINERY_HOMOGENEOUS>(source, destination)},
                       destination, options);
    }

    /// The same for a source of four numbers.
    template <typename Source, typename Destination>
    void homogeneous_xyzw(const Source &source, Destination &&destination,
                          const Options &options = {}) const {
        apply_together({detail::attribute_of<AFFINERY_HOMOGENEOUS_XYZW>(source, destination)},
                       destination, options);
    }

    /// Moves the deltas that one morph target adds to normals, so that every blend of the results
    /// is right. `normals` are as they are before they move; for a sparse target, pass them
    /// `Indexed` by its indices. The deltas of positions are `directions`.
    template <typename Normals, typename Deltas, typename Destination>
    void normal_deltas(const Normals &normals, const Deltas &deltas, Destination &&destination,
                       const Options &options = {}) const {
        move_deltas(detail::source_attribute_of<AFFINERY_NORMALS>(normals),
                    detail::attribute_of<AFFINERY_DIRECTIONS>(deltas, destination), options);
    }

    /// The same for tangents of four numbers, and their deltas of three.
    template <typename Tangents, typename Deltas, typename Destination>
    void tangent_deltas(const Tangents &tangents, const Deltas &deltas, Destination &&destination,
                        const Options &options = {}) const {
        move_deltas(detail::source_attribute_of<AFFINERY_TANGENTS>(tangents),
                    detail::attribute_of<AFFINERY_DIRECTIONS>(deltas, destination), options);
    }

    /// As `homogeneous`, for floats of one precision, and also writes one `uint8_t` for each
    /// vertex. From the lowest on, the bits of this outcode say that the vertex is outside the
    /// left, right, bottom, top, near and far plane, and that it is at or behind the eye. So 0
    /// means inside.
    template <typename Source, typename Destination, typename Outcodes>
    void clip(const Source &source, Destination &&destination, Outcodes &&outcodes,
              DepthRange depth_range, const Options &options = {}) const;

    /// Moves whole records as `vertices` does, and keeps those that land in the box, in their
    /// order. They are at the front of `destination`, which is as long as `source`; what follows
    /// them is unspecified. Returns their places in `source`.
    template <typename T, typename Source, typename Destination>
    [[nodiscard]] std::vector<std::uint32_t> crop(const Box &box, const VertexLayout<T> &layout,
                                                  const Source &source, Destination &&destination,
                                                  const Options &options = {}) const;

    /// The places of the points that land in the box. It moves nothing.
    template <typename Source>
    [[nodiscard]] std::vector<std::uint32_t> crop_indices(const Box &box, const Source &source,
                                                          const Options &options = {}) const;

    /// Says if a 3×4 matrix looks like a camera's projection, and not like a pose.
    [[nodiscard]] std::vector<Finding> findings() const;

    /// Says if these points are floats, and land so far from the origin that they lose their
    /// detail, as on a map.
    template <typename Source>
    [[nodiscard]] std::vector<Finding> findings_for(const Source &points) const;

private:
    friend detail::Meanings<Transform>;
    friend detail::OneMatrix;

    template <typename T>
    friend class Palette;
    friend class Trajectory;

    /// From a call of affinery.h whose last argument gets the matrix.
    template <typename Make, typename... Arguments>
    static Transform made_by(Make make, Arguments... arguments) {
        Transform result;
        result.came_in_float_ = false;
        detail::throw_on_failure(make(arguments..., result.columns_.data()));
        return result;
    }

    template <typename Entries>
    static const auto *first_of_sixteen(const Entries &entries) {
        static_assert(!std::is_array_v<Entries> || std::extent_v<Entries> == 16,
                      "a matrix must have 16 numbers");
        return +entries;
    }

    template <typename T>
    static Transform from_entries(const T *entries, std::size_t row_step, std::size_t column_step) {
        static_assert(std::is_floating_point_v<T>, "pass the address of the first of 16 numbers");
        if (entries == nullptr) {
            throw Error(AFFINERY_NULL_POINTER, "the entries of the matrix are null");
        }
        Transform result;
        result.came_in_float_ = std::is_same_v<T, float>;
        for (std::size_t at = 0; at < 16; ++at) {
            result.columns_[at] =
                double(detail::read_unaligned(entries + at % 4 * row_step + at / 4 * column_step));
        }
        return result;
    }

    std::size_t results_of(std::size_t count) const { return count; }

    /// A projection divides by a w that may be 0.
    bool may_make_holes() const { return allows_projection_; }

    template <affinery_meaning Meaning, typename From, typename To>
    void move_attribute(const From &from, const To &to, const affinery_options &options) const;

    void move_attributes(const affinery_attribute *attributes, std::size_t attribute_count,
                         std::size_t count, const affinery_options &options) const;

    void move_deltas(const detail::Attribute &vectors, const detail::Attribute &deltas,
                     const Options &options) const;

    template <typename T>
    void move_records(const affinery_layout &layout, const void *from, void *to, std::size_t count,
                      const affinery_options &options) const;

    template <typename From, typename T>
    void find_bounds(const From &from, Bounds<T> &box, const affinery_options &options) const;

    std::array<double, 16> columns_{1, 0, 0, 0, 0, 1, 0, 0, 0, 0, 1, 0, 0, 0, 0, 1};
    bool came_in_float_ = true;
    bool allows_projection_ = false;
};

namespace detail {

/// A transform as affinery.h takes it, for the length of one call.
class OneMatrix {
public:
    explicit OneMatrix(const Transform &transform) {
        matrix_.allow_projection = transform.allows_projection_;
        if (transform.came_in_float()) {
            for (std::size_t at = 0; at < 16; ++at) {
                floats_[at] = float(transform.columns()[at]);
            }
            matrix_.f32 = floats_;
        } else {
            matrix_.f64 = transform.columns().data();
        }
    }

    OneMatrix(const OneMatrix &) = delete;

    const affinery_matrix *get() const { return &matrix_; }

private:
    affinery_matrix matrix_ = blank<affinery_matrix>();
    float floats_[16] = {};
};

/// Many transforms as affinery.h takes them. It keeps its memory from one use to the next.
class ManyMatrices {
public:
    /// Copies a range of whatever converts to `Transform`, and returns how many they are.
    template <typename Range>
    std::size_t fill(const Range &transforms) {
        doubles_.clear();
        floats_.clear();
        bool came_in_float = true;
        for (const auto &item : transforms) {
            const Transform transform(item);
            came_in_float = came_in_float && transform.came_in_float();
            for (double entry : transform.columns()) {
                doubles_.push_back(entry);
                floats_.push_back(came_in_float ? float(entry) : 0);
            }
        }
        matrix_.f32 = came_in_float ? floats_.data() : nullptr;
        matrix_.f64 = came_in_float ? nullptr : doubles_.data();
        return doubles_.size() / 16;
    }

    const affinery_matrix *get() const { return &matrix_; }

private:
    affinery_matrix matrix_ = blank<affinery_matrix>();
    std::vector<float> floats_;
    std::vector<double> doubles_;
};

/// Runs `find(indices, kept)` with room for `count` indices, and returns those that it kept.
template <typename Find>
std::vector<std::uint32_t> kept_indices(std::size_t count, Find find) {
    std::vector<std::uint32_t> indices(count);
    std::size_t kept = 0;
    throw_on_failure(find(indices.data(), &kept));
    indices.resize(kept);
    return indices;
}

/// Runs a crop of affinery.h, whose first argument is `matrices`.
template <typename Call, typename Matrices, typename T, typename Source, typename Destination>
std::vector<std::uint32_t> crop_records(Call call, const Matrices *matrices, const Box &box,
                                        const VertexLayout<T> &layout, const Source &source,
                                        Destination &destination, const Options &options,
                                        bool may_have_holes) {
    const auto from = records_of<T>(source, layout.c_layout().stride);
    const auto to = records_of<T>(destination, layout.c_layout().stride);
    check_count("records in the destination", from.count, to.count);
    const auto region = c_box(box);
    const auto settings = c_options(options);
    auto places = kept_indices(from.count, [&](std::uint32_t *indices, std::size_t *kept) {
        return call(matrices, &region, &layout.c_layout(), from.first, to.first, from.count,
                    indices, kept, &settings);
    });
    // What follows the kept records in a cloud may be holes. A range of distances marks the others
    // with a NaN.
    if (may_have_holes || region.min_distance != 0 || region.max_distance != 0) {
        note_holes<T>(destination, to, layout.c_layout().position);
    }
    return places;
}

} // namespace detail

inline Transform Transform::then(const Transform &next) const {
    Transform result = made_by(affinery_matrix_then, detail::OneMatrix(*this).get(),
                               detail::OneMatrix(next).get());
    result.allows_projection_ = allows_projection_ || next.allows_projection_;
    return result;
}

inline Transform Transform::inverse() const {
    Transform result = made_by(affinery_matrix_inverse, detail::OneMatrix(*this).get());
    result.allows_projection_ = allows_projection_;
    return result;
}

template <typename Source, typename Destination, typename Outcodes>
void Transform::clip(const Source &source, Destination &&destination, Outcodes &&outcodes,
                     DepthRange depth_range, const Options &options) const {
    const auto from = detail::vertices_of<AFFINERY_POINTS>(source);
    const auto to = detail::vertices_of<AFFINERY_HOMOGENEOUS_XYZW>(destination);
    const auto codes = detail::contiguous(outcodes);
    using T = typename decltype(from)::Number;
    static_assert(std::is_same_v<T, typename decltype(to)::Number>,
                  "both sides must have one precision");
    static_assert(std::is_same_v<decltype(codes.first), std::uint8_t *>,
                  "the outcodes must be uint8_t, and not const");
    detail::check_count("vertices in the destination", from.count, to.count);
    detail::check_count("outcodes", from.count, codes.count);
    const auto settings = detail::c_options(options, from.plane_stride, to.plane_stride);
    const auto call = detail::for_precision<T>(affinery_clip_f32, affinery_clip_f64);
    detail::throw_on_failure(call(detail::OneMatrix(*this).get(), affinery_depth_range(depth_range),
                                  from.first, from.stride, to.writable(), to.stride, from.count,
                                  codes.first, &settings));
}

template <typename T, typename Source, typename Destination>
std::vector<std::uint32_t> Transform::crop(const Box &box, const VertexLayout<T> &layout,
                                           const Source &source, Destination &&destination,
                                           const Options &options) const {
    const auto call = detail::for_precision<T>(affinery_crop_f32, affinery_crop_f64);
    const bool may_have_holes = may_make_holes() || !detail::is_dense_cloud(source);
    return detail::crop_records(call, detail::OneMatrix(*this).get(), box, layout, source,
                                destination, options, may_have_holes);
}

template <typename Source>
std::vector<std::uint32_t> Transform::crop_indices(const Box &box, const Source &source,
                                                   const Options &options) const {
    const auto from = detail::vertices_of<AFFINERY_POINTS>(source);
    const auto region = detail::c_box(box);
    const auto settings = detail::c_options(options, from.plane_stride);
    const auto call = detail::for_precision<typename decltype(from)::Number>(
        affinery_crop_indices_f32, affinery_crop_indices_f64);
    return detail::kept_indices(from.count, [&](std::uint32_t *indices, std::size_t *kept) {
        return call(detail::OneMatrix(*this).get(), &region, from.first, from.stride, from.count,
                    indices, kept, &settings);
    });
}

template <affinery_meaning Meaning, typename From, typename To>
void Transform::move_attribute(const From &from, const To &to,
                               const affinery_options &options) const {
    using T = typename From::Number;
    const detail::OneMatrix matrix(*this);
    if constexpr (std::is_same_v<T, typename To::Number>) {
        const auto call = detail::for_precision<T>(affinery_transform_f32, affinery_transform_f64);
        detail::throw_on_failure(call(matrix.get(), Meaning, from.first, from.stride, to.writable(),
                                      to.stride, from.count, &options));
    } else {
        static_assert(Meaning == AFFINERY_POINTS, "only points go from one precision to the other");
        const auto call =
            detail::for_precision<T>(affinery_points_f32_to_f64, affinery_points_f64_to_f32);
        detail::throw_on_failure(call(matrix.get(), from.first, from.stride, to.writable(),
                                      to.stride, from.count, &options));
    }
}

inline void Transform::move_attributes(const affinery_attribute *attributes,
                                       std::size_t attribute_count, std::size_t count,
                                       const affinery_options &options) const {
    detail::throw_on_failure(affinery_transform_attributes(
        detail::OneMatrix(*this).get(), attributes, attribute_count, count, &options));
}

inline void Transform::move_deltas(const detail::Attribute &vectors,
                                   const detail::Attribute &deltas, const Options &options) const {
    detail::check_count("deltas, one for each normal or tangent", vectors.read, deltas.read);
    detail::check_count("vertices in the destination", deltas.read, deltas.written);
    const auto settings = detail::c_options(options);
    detail::throw_on_failure(affinery_transform_deltas(
        detail::OneMatrix(*this).get(), &vectors.fields, &deltas.fields, deltas.read, &settings));
}

template <typename T>
void Transform::move_records(const affinery_layout &layout, const void *from, void *to,
                             std::size_t count, const affinery_options &options) const {
    const auto call =
        detail::for_precision<T>(affinery_transform_records_f32, affinery_transform_records_f64);
    detail::throw_on_failure(
        call(detail::OneMatrix(*this).get(), &layout, from, to, count, &options));
}

template <typename From, typename T>
void Transform::find_bounds(const From &from, Bounds<T> &box,
                            const affinery_options &options) const {
    const auto call = detail::for_precision<T>(affinery_bounds_f32, affinery_bounds_f64);
    detail::throw_on_failure(call(detail::OneMatrix(*this).get(), from.first, from.stride,
                                  from.count, box.low.data(), box.high.data(), &options));
}

inline std::vector<Finding> Transform::findings() const {
    return detail::findings_of([&](affinery_findings *found) {
        return affinery_matrix_findings(detail::OneMatrix(*this).get(), found);
    });
}

template <typename Source>
std::vector<Finding> Transform::findings_for(const Source &points) const {
    return detail::precision_findings(affinery_transform_findings_f32,
                                      detail::OneMatrix(*this).get(),
                                      detail::vertices_of<AFFINERY_POINTS>(points));
}

} // namespace affinery
