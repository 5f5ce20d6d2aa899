// The containers that affinery.hpp takes, under one matrix.
#include "check.h"

#include <array>
#include <cstddef>
#include <vector>

using affinery::Transform;
using Triple = std::array<float, 3>;

namespace {

/// It mirrors and doubles x, and then moves by (10, 20, 30).
const double ROWS[16] = {-2, 0, 0, 10, 0, 1, 0, 20, 0, 0, 1, 30, 0, 0, 0, 1};
const Transform MODEL = Transform::from_rows(ROWS);

struct Xyzi {
    float x, y, z, intensity;
};

struct Vertex {
    float position[3];
    Triple normal;
    float tangent[4];
    int material;
};

/// The plane x + y = 0 becomes -x/2 + y = 0, whose normal is (-1, 2, 0) over the root of 5.
bool has_moved_normal(const Triple &normal) { return IS_AT(normal, -1 / sqrt(5), 2 / sqrt(5), 0); }

void flat_numbers_arrays_and_structs_mix() {
    const std::vector<float> flat{1, 2, 3, 4, 5, 6};
    float rows[2][3];
    std::vector<Xyzi> structs(2, Xyzi{0, 0, 0, 7});
    std::array<std::array<double, 3>, 2> doubles{};
    MODEL.points(flat, rows);
    CHECK(IS_AT(rows[0], 8, 22, 33) && IS_AT(rows[1], 2, 25, 36));
    MODEL.directions(rows, structs);
    CHECK(structs[1].x == -4 && structs[1].y == 25 && structs[1].z == 36 &&
          structs[1].intensity == 7);
    MODEL.points(structs, doubles);
    CHECK(IS_AT(doubles[1], 18, 45, 66));
    MODEL.points(doubles, rows);
    CHECK(IS_AT(rows[1], -26, 65, 96));
}

void a_map_coordinate_keeps_its_millimetres_on_the_way_to_float() {
    const double rows[16] = {1, 0, 0, -5e6, 0, 1, 0, 0, 0, 0, 1, 0, 0, 0, 0, 1},
                 survey[3] = {5000000.123, 0, 0};
    float local[3];
    Transform::from_rows(rows).points(survey, local);
    CHECK(IS_AT(local, 0.123, 0, 0));
}

void fields_of_floats_become_packed_doubles_without_rounding() {
    const double rows[16] = {1, 0, 0, 5e6, 0, 1, 0, 0, 0, 0, 1, 0, 0, 0, 0, 1};
    for (const std::size_t count : {1, 7, 33, 1000}) {
        std::vector<Xyzi> cloud;
        std::vector<std::array<double, 3>> expected, moved(count);
        for (std::size_t at = 0; at < count; ++at) {
            cloud.push_back({float(at) / 1024, 2, -float(at), 7});
            expected.push_back({5e6 + double(at) / 1024, 2, -double(at)});
        }
        Transform::from_rows(rows).points(cloud, moved);
        CHECK(moved == expected);
    }
}

void a_stride_of_zero_steps_by_a_whole_vector_or_vertex() {
    Xyzi cloud[2] = {{1, 2, 3, 7}, {4, 5, 6, 8}};
    float flat[6];
    MODEL.points(affinery::Strided{cloud, 2, 0}, affinery::Strided{flat, 2, 0});
    CHECK(IS_AT(flat, 8, 22, 33) && IS_AT(flat + 3, 2, 25, 36));

    // The first two of each four joints and weights count.
    const affinery::Palette<float> palette(std::array{Transform(), MODEL});
    const std::array<std::uint8_t, 4> joints[2] = {{0, 0, 0, 0}, {1, 0, 0, 0}};
    const std::array<float, 4> weights[2] = {{1, 0, 0, 0}, {1, 0, 0, 0}};
    palette.skin(affinery::Strided{joints, 2, 0}, affinery::Strided{weights, 2, 0}, 2)
        .points(cloud, flat);
    CHECK(IS_AT(flat, 1, 2, 3) && IS_AT(flat + 3, 2, 25, 36));
}

void fields_and_whole_vertices_give_the_same() {
    const std::vector<Vertex> mesh(21, Vertex{{1, 2, 3}, {3, 3, 0}, {1, 0, 0, 1}, 5});
    std::vector<Vertex> by_field = mesh, whole(mesh.size());
    MODEL.points(affinery::field(mesh, &Vertex::position),
                 affinery::field(by_field, &Vertex::position));
    MODEL.normals(affinery::field(mesh, &Vertex::normal),
                  affinery::field(by_field, &Vertex::normal));
    const affinery::Strided tangents{by_field[0].tangent, mesh.size(), sizeof(Vertex)};
    MODEL.tangents(tangents, tangents);
    const auto layout = affinery::VertexLayout<float>(sizeof(Vertex), 0)
                            .with_normal(offsetof(Vertex, normal))
                            .with_tangent(offsetof(Vertex, tangent));
    MODEL.vertices(layout, mesh, whole);
    for (const Vertex &vertex : {by_field[20], whole[20]}) {
        CHECK(IS_AT(vertex.position, 8, 22, 33) && has_moved_normal(vertex.normal));
        CHECK(IS_AT(vertex.tangent, -1, 0, 0) && vertex.tangent[3] == -1 && vertex.material == 5);
    }
}

template <typename T>
void bounds_and_crops_see_the_moved_points() {
    std::vector<std::array<T, 4>> cloud{{1, 2, 3, 7}, {NAN, 0, 0, 8}, {4, 5, 6, 9}};
    const auto bounds = MODEL.bounds(cloud);
    CHECK(bounds && IS_AT(bounds->low, 2, 22, 33) && IS_AT(bounds->high, 8, 25, 36));
    CHECK(!MODEL.bounds(std::vector<Triple>()));

    affinery::Box box{{0, 0, 0}, {2, 99, 99}, true};
    CHECK(MODEL.crop_indices(box, cloud) == std::vector<std::uint32_t>{0});
    box.invert = false;
    const auto kept = MODEL.crop(box, affinery::VertexLayout<T>(sizeof cloud[0], 0), cloud, cloud);
    CHECK(kept == std::vector<std::uint32_t>{2} && IS_AT(cloud[0], 2, 25, 36) && cloud[0][3] == 9);
}

void a_projection_has_to_be_allowed() {
    const float rows[16] = {1, 0, 0, 0, 0, 1, 0, 0, 0, 0, 1, 1, 0, 0, 1, 0};
    float point[3] = {2, 4, 2};
    CHECK_THROWS(AFFINERY_BAD_MATRIX, "allow_projection",
                 Transform::from_rows(rows).points(point, point));
    Transform::from_rows(rows).allow_projection().points(point, point);
    CHECK(IS_AT(point, 1, 2, 1.5));
}

void fused_arithmetic_rounds_once() {
    // The square of 1 + 2⁻¹² is 1 + 2⁻¹¹ + 2⁻²⁴, and a float has no room for the last term.
    const float wide = 1 + 0x1p-12f,
                rows[16] = {wide, 0, 0, -1, 0, 1, 0, 0, 0, 0, 1, 0, 0, 0, 0, 1};
    const float point[3] = {wide, 0, 0};
    float plain[3], fused[3];
    Transform::from_rows(rows).points(point, plain);
    Transform::from_rows(rows).points(point, fused, {1, true});
    CHECK(plain[0] == 0x1p-11f && fused[0] == 0x1p-11f + 0x1p-24f);
}

void ranges_that_do_not_fit_are_refused() {
    struct Backwards {
        float z, y, x, other, more;
    } backwards[1] = {};
    struct Borrowing {
        float *numbers, *end;
        float &operator[](std::size_t at) const { return numbers[at]; }
    };
    std::vector<float> flat(7);
    std::vector<Triple> two(2), three(3);
    const Borrowing borrowing[1] = {{flat.data(), nullptr}};
    const affinery::VertexLayout<float> xyzi(16, 0);
    CHECK_THROWS(AFFINERY_BAD_ARGUMENT, "must be 2 vertices", MODEL.points(two, three));
    CHECK_THROWS(AFFINERY_BAD_ARGUMENT, "must be 3 numbers", affinery::Vector3(std::array{1, 2}));
    CHECK_THROWS(AFFINERY_BAD_ARGUMENT, "multiple of 3", MODEL.points(flat, two));
    CHECK_THROWS(AFFINERY_BAD_ARGUMENT, "in that order", MODEL.bounds(backwards));
    CHECK_THROWS(AFFINERY_BAD_ARGUMENT, "itself", MODEL.bounds(borrowing));
    CHECK_THROWS(AFFINERY_BAD_ARGUMENT, "whole records", MODEL.vertices(xyzi, flat, flat));
    CHECK_THROWS(AFFINERY_BAD_ARGUMENT, "whole records", MODEL.vertices(xyzi, three, three));
}

} // namespace

int main() {
    flat_numbers_arrays_and_structs_mix();
    a_map_coordinate_keeps_its_millimetres_on_the_way_to_float();
    fields_of_floats_become_packed_doubles_without_rounding();
    a_stride_of_zero_steps_by_a_whole_vector_or_vertex();
    fields_and_whole_vertices_give_the_same();
    bounds_and_crops_see_the_moved_points<float>();
    bounds_and_crops_see_the_moved_points<double>();
    a_projection_has_to_be_allowed();
    fused_arithmetic_rounds_once();
    ranges_that_do_not_fit_are_refused();
}
