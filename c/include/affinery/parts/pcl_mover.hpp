// How pcl.hpp transforms a cloud, so that all but the arithmetic comes out as in PCL.
//
// A dense cloud whose fields are all copied is moved whole. Any other goes a tile at a time, which
// stays in the cache:
//
//     save what PCL would leave in the output at each hole
//     move the tile; with indices, gather it into the output first, and move it there
//     put the saved holes back
#pragma once

#include "../affinery.hpp"
#include "pcl_clouds.hpp"
#include "pcl_holes.hpp"

#include <pcl/point_cloud.h>

#include <algorithm>
#include <cstddef>
#include <cstdint>
#include <cstring>
#include <limits>
#include <string>
#include <type_traits>

namespace affinery::detail {

/// One transform over the points of a cloud, and perhaps their normals.
template <bool WithNormals, typename PointT>
class CloudMover {
public:
    /// PCL never reads the last row.
    CloudMover(const Transform &transform, bool copy_all_fields, const Options &options)
        : transform_(transform.without_last_row()), copy_all_fields_(copy_all_fields),
          options_(options) {}

    void all(const pcl::PointCloud<PointT> &in, pcl::PointCloud<PointT> &out) const {
        const bool is_in_place = &in == &out;
        if (in.is_dense && (copy_all_fields_ || is_in_place)) {
            return move_whole_points(in, out, [&](auto from, auto to) {
                move_records(from.first, to.first, in.points.size());
            });
        }
        by_tiles(InOrder{in.points.data()}, in.points.size(), in.is_dense, out);
        if (!is_in_place) {
            copy_all_but_points(in, out);
            copy_shape(in, out);
            if (!copy_all_fields_ && in.points.empty()) {
                out.height = in.height;
            }
        }
    }

    void some(const pcl::PointCloud<PointT> &in, const Indices &indices,
              pcl::PointCloud<PointT> &out) const {
        if (&in == &out) {
            return some(pcl::PointCloud<PointT>(in), indices, out);
        }
        if (can_pick && in.is_dense && copy_all_fields_ && transform_.came_in_float()) {
            write_points(out, indices.size(), [&](PointT *first) { pick(in, indices, first); });
        } else {
            check_indices(indices, in.points.size());
            by_tiles(Chosen{in.points.data(), indices.data()}, indices.size(), in.is_dense, out);
        }
        copy_all_but_points(in, out);
        make_unorganised(out);
    }

private:
    /// Points in a tile. Its scratch memory is on the stack.
    static constexpr std::size_t tile_size = 1024;

    /// Points in a tile that needs no scratch memory. Each tile pays the fixed cost of a call into
    /// the library, which on Zen 4 is a fifth of the time of 1024 points.
    static constexpr std::size_t long_tile_size = 4096;

    /// Whether the library can read PCL's indices, and copy its points.
    static constexpr bool can_pick =
        sizeof(Index) == sizeof(std::uint32_t) && std::is_trivially_destructible_v<PointT>;

    /// The input's points, in the order of the output.
    struct InOrder {
        const PointT *points;
        const PointT &operator()(std::size_t at) const { return points[at]; }
        InOrder from(std::size_t first) const { return {points + first}; }
    };

    struct Chosen {
        const PointT *points;
        const Index *indices;
        const PointT &operator()(std::size_t at) const { return points[indices[at]]; }
        Chosen from(std::size_t first) const { return {points, indices + first}; }
    };

    /// The fields of a point that move.
    struct Geometry {
        float position[3];
        float normal[WithNormals ? 3 : 1];

        void read(const PointT &point) {
            std::memcpy(position, &point.x, sizeof position);
            if constexpr (WithNormals) {
                std::memcpy(normal, &point.normal_x, sizeof normal);
            }
        }

        void write(PointT &point) const {
            std::memcpy(&point.x, position, sizeof position);
            if constexpr (WithNormals) {
                std::memcpy(&point.normal_x, normal, sizeof normal);
            }
        }
    };

    static void check_indices(const Indices &indices, std::size_t count) {
        // A negative index becomes a large one. The first loop has no exit, so that it is
        // vectorised.
        using Unsigned = std::make_unsigned_t<Index>;
        const auto end = Unsigned(std::min<std::size_t>(count, std::numeric_limits<Index>::max()));
        const auto is_outside = [end](Index index) { return Unsigned(index) >= end; };
        Unsigned outside = 0;
        for (const Index index : indices) {
            outside += is_outside(index);
        }
        if (outside != 0) {
            const Index index = *std::find_if(indices.begin(), indices.end(), is_outside);
            throw Error(AFFINERY_OUT_OF_RANGE, "there is an index of " + std::to_string(index) +
                                                   ", but the cloud has " + std::to_string(count) +
                                                   " points");
        }
    }

    void pick(const pcl::PointCloud<PointT> &in, const Indices &indices, PointT *to) const {
        const affinery_options options = c_options(options_);
        const std::size_t count =
            std::min<std::size_t>(in.points.size(), std::numeric_limits<Index>::max());
        const affinery_status status = affinery_transform_picked_records_f32(
            OneMatrix(transform_).get(), &layout_.c_layout(), in.points.data(), count,
            reinterpret_cast<const std::uint32_t *>(indices.data()), to, indices.size(), &options);
        if (status == AFFINERY_OUT_OF_RANGE) {
            // The library would name a negative index as a large one.
            check_indices(indices, in.points.size());
        }
        throw_on_failure(status);
    }

    template <typename Input>
    void by_tiles(Input input, std::size_t count, bool is_dense,
                  pcl::PointCloud<PointT> &out) const {
        if (!are_all_finite(transform_.columns())) {
            // The library says what is wrong, before anything is written.
            move_records(nullptr, nullptr, 0);
        }
        out.points.resize(count);
        const std::size_t step = is_dense ? long_tile_size : tile_size;
        for (std::size_t first = 0; first < count; first += step) {
            const std::size_t length = std::min(step, count - first);
            if (is_dense) {
                move_tile(input.from(first), &out.points[first], length);
            } else {
                move_around_holes(input.from(first), &out.points[first], length);
            }
        }
    }

    template <typename Input>
    void move_around_holes(Input input, PointT *tile, std::size_t length) const {
        std::uint16_t holes[tile_size];
        const std::size_t count = find_holes<PointT>(input, length, holes);
        if (copy_all_fields_ && &input(0) != tile) {
            move_tile(input, tile, length);
            for (std::size_t hole = 0; hole < count; ++hole) {
                tile[holes[hole]] = input(holes[hole]);
            }
            return;
        }
        Geometry saved[tile_size];
        for (std::size_t hole = 0; hole < count; ++hole) {
            saved[hole].read(tile[holes[hole]]);
        }
        move_tile(input, tile, length);
        for (std::size_t hole = 0; hole < count; ++hole) {
            saved[hole].write(tile[holes[hole]]);
        }
    }

    template <typename Input>
    void move_tile(Input input, PointT *tile, std::size_t length) const {
        if constexpr (std::is_same_v<Input, InOrder>) {
            const PointT *from = input.points;
            if (from == tile || (copy_all_fields_ && std::is_trivially_destructible_v<PointT>)) {
                return move_records(from, tile, length);
            }
            if (!copy_all_fields_ && transform_.came_in_float()) {
                return move_geometry(from, tile, length);
            }
        }
        if (copy_all_fields_) {
            for (std::size_t at = 0; at < length; ++at) {
                tile[at] = input(at);
            }
        } else {
            for (std::size_t at = 0; at < length; ++at) {
                Geometry geometry;
                geometry.read(input(at));
                geometry.write(tile[at]);
            }
        }
        move_records(tile, tile, length);
    }

    void move_geometry(const PointT *from, PointT *to, std::size_t length) const {
        const affinery_layout &offsets = layout_.c_layout();
        transform_.points(floats_at(offsets.position, from, length),
                          floats_at(offsets.position, to, length), options_);
        if constexpr (WithNormals) {
            transform_.normals(floats_at(offsets.normal, from, length),
                               floats_at(offsets.normal, to, length), options_);
        }
    }

    /// One attribute of some points. It goes by the offset, because the compiler warns of a
    /// pointer to a member of a packed type.
    template <typename Point>
    static auto floats_at(std::size_t offset, Point *points, std::size_t length) {
        using Float = std::conditional_t<std::is_const_v<Point>, const float, float>;
        return Strided{number_at<Float>(points, offset), length, sizeof *points};
    }

    /// As in PCL, a matrix of doubles moves the points in double, which keeps the digits of a map.
    void move_records(const void *from, void *to, std::size_t length) const {
        const auto move = transform_.came_in_float() ? affinery_transform_records_f32
                                                     : affinery_transform_records_f32_via_f64;
        const affinery_options options = c_options(options_);
        throw_on_failure(
            move(OneMatrix(transform_).get(), &layout_.c_layout(), from, to, length, &options));
    }

    Transform transform_;
    VertexLayout<float> layout_ = layout_of_point<WithNormals, PointT>();
    bool copy_all_fields_;
    Options options_;
};

} // namespace affinery::detail
