// What a renderer does from C++: clip space, points with their normals, skinning and winding.
#include "check.h"

#include <array>
#include <cstdint>
#include <type_traits>
#include <vector>

using affinery::DepthRange;
using affinery::Transform;
using Triples = std::vector<std::array<float, 3>>;
using Quadruples = std::vector<std::array<float, 4>>;

static_assert(std::is_same_v<affinery::Choice, affinery::BoundMatrices>);

/// It takes (x, y, z, w) to (x, y, z - w, z).
static Transform projection() {
    const float columns[16] = {1, 0, 0, 0, 0, 1, 0, 0, 0, 0, 1, 1, 0, 0, -1, 0};
    return Transform::from_columns(columns);
}

/// Scales x, and then moves along x.
static Transform along_x(float scale, float shift) {
    const float columns[16] = {scale, 0, 0, 0, 0, 1, 0, 0, 0, 0, 1, 0, shift, 0, 0, 1};
    return Transform::from_columns(columns);
}

static void homogeneous_coordinates_are_not_divided() {
    const Transform camera = projection().allow_projection();
    const Triples points{{1, 2, 4}};
    Quadruples clip(1);
    CHECK_THROWS(AFFINERY_BAD_MATRIX, "allow_projection", projection().homogeneous(points, clip));
    camera.homogeneous(points, clip);
    CHECK(clip == Quadruples{{1, 2, 3, 4}});
    camera.homogeneous_xyzw(clip, clip);
    CHECK(clip == Quadruples{{1, 2, -1, 3}});

    std::vector<std::int16_t> integers(4);
    camera.homogeneous(points, affinery::Encoded(integers, affinery::VertexFormat::Sint16));
    CHECK(integers == std::vector<std::int16_t>{1, 2, 3, 4});
}

static void outcodes_name_the_planes() {
    const Transform camera = projection().allow_projection();
    // Inside; beyond the right and the bottom; and where z/w is -1/3.
    const Triples points{{0, 0, 2}, {3, -3, 2}, {0, 0, 0.75}};
    Quadruples clip(3);
    std::vector<std::uint8_t> codes(3), few(2);
    CHECK_THROWS(AFFINERY_BAD_ARGUMENT, "3 outcodes",
                 camera.clip(points, clip, few, DepthRange::ZeroToOne));
    camera.clip(points, clip, codes, DepthRange::ZeroToOne);
    CHECK(IS_AT(codes, 0, 2 + 4, 16) && IS_AT(clip[1], 3, -3, 1) && clip[1][3] == 2);
    camera.clip(points, clip, codes, DepthRange::MinusOneToOne);
    CHECK(IS_AT(codes, 0, 2 + 4, 0));
}

static void points_move_with_their_normals() {
    // Doubling x halves the x of a normal, so (3, 2, 0) turns to the direction of (3, 4, 0).
    Triples points{{1, 2, 3}}, normals{{3, 2, 0}}, moved(1), turned(1);
    along_x(2, 1).points_and_normals(points, normals, moved, turned);
    CHECK(IS_AT(moved[0], 3, 2, 3) && IS_AT(turned[0], 0.6, 0.8, 0));
    along_x(2, 1).points_and_normals(points, normals, points, normals);
    CHECK(points == moved && normals == turned);
}

static void dense_weights_blend_every_matrix() {
    affinery::Palette<float> palette(std::vector{Transform(), along_x(1, 8)});
    const std::vector<float> flat{0.25, 0.75, 1, 0};
    const std::vector<std::array<double, 2>> rows{{0.5, 0.5}, {0, 1}};
    const Triples points(2);
    Triples moved(2);
    const affinery::BoundMatrices dense = palette.skin_dense(flat);
    dense.points(points, moved);
    CHECK(moved == Triples{{6, 0, 0}, {0, 0, 0}} && dense.findings().empty());
    palette.skin_dense(rows).points(points, moved);
    CHECK(moved == Triples{{4, 0, 0}, {8, 0, 0}});

    // A larger palette would make the call read beyond the weights.
    palette.refill(std::vector<Transform>(3));
    CHECK_THROWS(AFFINERY_BAD_ARGUMENT, "2 matrices", dense.points(points, moved));
    CHECK_THROWS(AFFINERY_BAD_ARGUMENT, "2 matrices", dense.findings());
    CHECK_THROWS(AFFINERY_BAD_ARGUMENT, "3 numbers", palette.skin_dense(flat));
    CHECK_THROWS(AFFINERY_BAD_ARGUMENT, "3 numbers", palette.skin_dense(rows));
}

static void a_second_set_adds_joints() {
    const affinery::Palette<float> palette(std::vector{Transform(), along_x(1, 8), along_x(1, 80)});
    const std::vector<std::array<std::uint8_t, 2>> joints{{0, 1}};
    const std::vector<std::array<float, 2>> weights{{0.25, 0.25}};
    const std::vector<std::uint16_t> last{2}, beyond{3}, two{2, 2};
    const std::vector<float> half{0.5};
    const auto skin = palette.skin(joints, weights);
    const Triples points(1);
    Triples moved(1);
    skin.with_second_set(joints, weights).points(points, moved);
    CHECK(IS_AT(moved[0], 4, 0, 0));
    const auto both = skin.with_second_set(last, half, 1);
    both.points(points, moved);
    CHECK_THROWS(AFFINERY_OUT_OF_RANGE, "3",
                 skin.with_second_set(beyond, half, 1).points(points, moved));
    CHECK(IS_AT(moved[0], 42, 0, 0));
    CHECK_THROWS(AFFINERY_BAD_ARGUMENT, "second set of joints", skin.with_second_set(two, half, 1));
    CHECK_THROWS(AFFINERY_BAD_ARGUMENT, "only once", both.with_second_set(joints, weights));
    CHECK_THROWS(AFFINERY_BAD_ARGUMENT, "`skin`",
                 palette.instances().with_second_set(joints, weights));
}

static void triangles_turn_over() {
    std::vector<std::uint16_t> flat{0, 1, 2, 3, 4, 5}, broken{0, 1, 2, 3};
    affinery::reverse_winding(flat);
    CHECK(flat == std::vector<std::uint16_t>{0, 2, 1, 3, 5, 4});
    std::vector<std::array<int, 3>> triangles{{0, 1, 2}, {3, 4, 5}};
    affinery::reverse_winding(triangles);
    CHECK(IS_AT(triangles[0], 0, 2, 1) && IS_AT(triangles[1], 3, 5, 4));
    CHECK_THROWS(AFFINERY_BAD_ARGUMENT, "4", affinery::reverse_winding(broken));
    CHECK(broken[1] == 1);
}

int main() {
    homogeneous_coordinates_are_not_divided();
    outcodes_name_the_planes();
    points_move_with_their_normals();
    dense_weights_blend_every_matrix();
    a_second_set_adds_joints();
    triangles_turn_over();
}
