// Vertex formats and indexed sources from C++. attributes.c holds each format to its definition.
#include "check.h"

#include <array>
#include <cstddef>
#include <cstdint>
#include <vector>

using affinery::Encoded;
using affinery::field;
using affinery::Indexed;
using affinery::Transform;
using affinery::VertexFormat;
using Triples = std::vector<std::array<float, 3>>;

/// Scales x, and then moves along x.
static Transform along_x(float scale, float shift) {
    const float columns[16] = {scale, 0, 0, 0, 0, 1, 0, 0, 0, 0, 1, 0, shift, 0, 0, 1};
    return Transform::from_columns(columns);
}

struct Vertex {
    std::uint16_t position[3];
    std::uint16_t colour;
    std::uint32_t normal;
    std::int8_t tangent[4];
};

/// Some halves, by their sign, their exponent and their fraction.
constexpr std::uint16_t ONE = 0x3C00, TWO = 0x4000, THREE = 0x4200, MINUS = 0x8000,
                        INFINITE = 0x7C00;

static void any_range_holds_encoded_vertices() {
    const std::vector<std::uint16_t> flat{1, 2, 3, 4, 5, 6};
    const std::vector<std::array<std::int8_t, 4>> padded{{127, -128, 64, 9}, {0, 0, 0, 9}};
    Triples moved(2);
    along_x(2, 1).points(Encoded(flat, VertexFormat::Uint16), moved);
    CHECK(IS_AT(moved[0], 3, 2, 3) && IS_AT(moved[1], 9, 5, 6));
    along_x(2, 1).directions(Encoded(padded, VertexFormat::Snorm8), moved);
    CHECK(IS_AT(moved[0], 2, -1, 64 / 127.0) && IS_AT(moved[1], 0, 0, 0));

    // The last vertex ends with the buffer, before its stride does.
    const std::vector<unsigned char> bytes{9, 1, 2, 3, 9, 9, 4, 5, 6};
    std::vector<double> doubles(6);
    Transform().points(Encoded(bytes, 1, 5, 2, VertexFormat::Uint8), doubles);
    CHECK(doubles == std::vector<double>{1, 2, 3, 4, 5, 6});

    std::vector<std::byte> none;
    Transform().points(Encoded(none, VertexFormat::Uint8),
                       Encoded(none, 0, 0, 0, VertexFormat::Float16));
}

static void a_destination_counts_what_did_not_fit() {
    std::vector<std::uint16_t> bits(6);
    const Encoded halves(bits, VertexFormat::Float16);
    Transform().points(Triples{{1, 2, 3}, {2049, 2051, 70000}}, halves);
    CHECK(bits == std::vector<std::uint16_t>{ONE, TWO, THREE, 0x6800, 0x6802, INFINITE});
    CHECK(halves.clamped() == 1);
    Transform().points(Triples(2), halves);
    CHECK(halves.clamped() == 0);
}

static void encoded_vertices_move_in_place() {
    std::array<std::int8_t, 3> normal{76, 102, 0};
    Encoded view(normal, VertexFormat::Snorm8);
    along_x(2, 0).normals(view, view);
    CHECK(IS_AT(normal, 44, 119, 0));
}

static void indices_pick_the_source() {
    const Triples points{{1, 0, 0}, {2, 0, 0}};
    const std::vector<std::uint32_t> indices{1, 1, 0};
    Triples corners(3);
    Transform().points(Indexed(points, indices), corners);
    CHECK(corners == Triples{{2, 0, 0}, {2, 0, 0}, {1, 0, 0}});

    const std::vector<std::uint8_t> bytes{1, 2, 3, 4, 5, 6};
    const Indexed picked(Encoded(bytes, VertexFormat::Uint8), indices);
    Transform().points(picked, corners);
    CHECK(corners == Triples{{4, 5, 6}, {4, 5, 6}, {1, 2, 3}});

    // A palette's numbers are for the vertices of the call, and not for those that are stored.
    const affinery::Palette<float> palette(std::vector{Transform(), along_x(1, 10)});
    const std::vector<std::uint8_t> matrices{0, 1, 1};
    palette.select(matrices).points(picked, corners);
    CHECK(corners == Triples{{4, 5, 6}, {14, 5, 6}, {11, 2, 3}});
    Triples twice(6);
    palette.instances().points(picked, twice);
    CHECK(IS_AT(twice[2], 1, 2, 3) && IS_AT(twice[3], 14, 5, 6));
}

template <typename Matrices>
static void fills_interleaved_vertices_with_a_mirror(const Matrices &matrices) {
    const Triples points(2, {1, 2, 3}), normals(2, {1, 0, 0});
    const std::vector<std::array<float, 4>> tangents(2, {0, 1, 0, 1});
    std::vector<Vertex> upload(2, {{}, 77, 0, {}});
    const Encoded to_points(field(upload, &Vertex::position), VertexFormat::Float16);
    const Encoded to_normals(field(upload, &Vertex::normal), VertexFormat::Snorm10_10_10_2);
    matrices.points_and_normals(points, normals, to_points, to_normals);
    for (const Vertex &vertex : upload) {
        CHECK(IS_AT(vertex.position, MINUS | ONE, TWO, THREE));
        CHECK(vertex.colour == 77 && vertex.normal == 0x201 && vertex.tangent[3] == 0);
    }
    // The points and normals are now mirrored in place, which takes them back.
    matrices.points_normals_and_tangents(
        to_points, to_normals, tangents, to_points, to_normals,
        Encoded(upload, offsetof(Vertex, tangent), sizeof(Vertex), 2, VertexFormat::Snorm8));
    for (const Vertex &vertex : upload) {
        CHECK(IS_AT(vertex.position, ONE, TWO, THREE) && vertex.colour == 77 &&
              vertex.normal == 0x1FF);
        CHECK(IS_AT(vertex.tangent, 0, 127, 0) && vertex.tangent[3] == -127);
    }
}

static void one_matrix_and_many_fill_interleaved_vertices() {
    fills_interleaved_vertices_with_a_mirror(along_x(-1, 0));
    const affinery::Palette<float> palette(std::vector{Transform(), along_x(-1, 0)});
    const std::vector<std::array<std::uint8_t, 2>> joints(2, {1, 0}), weights(2, {255, 0});
    fills_interleaved_vertices_with_a_mirror(palette.skin(joints, weights));
    const std::vector<std::size_t> lengths{0, 2};
    fills_interleaved_vertices_with_a_mirror(palette.runs(lengths));
}

static void a_trajectory_takes_formats() {
    const std::vector<float> seconds{0, 0.5};
    std::vector<std::int16_t> sweep{1, 2, 3, 1, 2, 3};
    const Encoded view(sweep, VertexFormat::Sint16);
    affinery::Trajectory::from_velocity({8, 0, 0}, {0, 0, 0}).sample(seconds).points(view, view);
    CHECK(sweep == std::vector<std::int16_t>{1, 2, 3, 5, 2, 3});
}

static void mistakes_are_refused_before_anything_is_written() {
    const Transform model = along_x(2, 1);
    const Triples two(2, {1, 0, 0});
    Triples moved(2);
    std::vector<std::uint8_t> bytes(12);
    std::vector<std::array<std::uint8_t, 3>> small(2);
    const auto half = VertexFormat::Float16;
    const auto bad = AFFINERY_BAD_ARGUMENT;
    CHECK_THROWS(bad, "cannot hold 2 vertices", model.points(two, Encoded(bytes, 1, 0, 2, half)));
    CHECK_THROWS(bad, "cannot hold 2 vertices", model.points(two, Encoded(bytes, 0, 7, 2, half)));
    CHECK_THROWS(bad, "cannot hold 2 vertices", model.points(two, Encoded(bytes, 99, 0, 2, half)));
    CHECK_THROWS(bad, "cannot hold 2 vertices",
                 model.points(two, Encoded(bytes, 0, SIZE_MAX, 2, half)));
    CHECK_THROWS(bad, "a stride of 4", model.points(two, Encoded(bytes, 0, 4, 2, half)));
    CHECK_THROWS(bad, "in each item", model.points(two, Encoded(small, half)));
    CHECK_THROWS(bad, "in the middle", model.tangents(Encoded(bytes, half), Encoded(bytes, half)));
    CHECK_THROWS(bad, "there must be 2", model.points(two, Encoded(bytes, VertexFormat::Uint8)));
    CHECK_THROWS(bad, "negative", model.normals(two, Encoded(bytes, VertexFormat::Unorm16)));
    CHECK_THROWS(bad, "negative",
                 model.points_and_normals(two, two, moved, Encoded(bytes, VertexFormat::Unorm16)));
    CHECK_THROWS(bad, "each source",
                 model.points_and_normals(two, Triples(1), moved, Encoded(bytes, half)));
    CHECK_THROWS(AFFINERY_OVERLAP, "overlap", model.points_and_normals(two, two, moved, moved));
    CHECK_THROWS(AFFINERY_OVERLAP, "overlap",
                 model.points(Encoded(bytes, VertexFormat::Uint16), Encoded(bytes, half)));
    const std::vector<int> beyond{0, 2}, negative{0, -1};
    CHECK_THROWS(AFFINERY_OUT_OF_RANGE, "place 1", model.points(Indexed(two, beyond), moved));
    CHECK_THROWS(AFFINERY_OUT_OF_RANGE, "place 1", model.points(Indexed(two, negative), moved));
    CHECK_THROWS(AFFINERY_OUT_OF_RANGE, "place 0", model.points(Indexed(Triples(), beyond), moved));
    CHECK(moved == Triples(2) && bytes == std::vector<std::uint8_t>(12));
}

int main() {
    any_range_holds_encoded_vertices();
    a_destination_counts_what_did_not_fit();
    encoded_vertices_move_in_place();
    indices_pick_the_source();
    one_matrix_and_many_fill_interleaved_vertices();
    a_trajectory_takes_formats();
    mistakes_are_refused_before_anything_is_written();
}
