// Palettes, trajectories and cameras, with answers that can be worked out by hand.
#include "check.h"

#include <array>
#include <cstddef>
#include <cstdint>
#include <utility>
#include <vector>

using affinery::Transform;

namespace {

const double QUARTER_TURN = 1.5707963267948966;

Transform shift(double x) {
    const double rows[16] = {1, 0, 0, x, 0, 1, 0, 0, 0, 0, 1, 0, 0, 0, 0, 1};
    return Transform::from_rows(rows);
}

Transform turn_about_z() {
    const float rows[16] = {0, -1, 0, 0, 1, 0, 0, 0, 0, 0, 1, 0, 0, 0, 0, 1};
    return Transform::from_rows(rows);
}

template <typename T>
using Triples = std::vector<std::array<T, 3>>;

template <typename T>
void each_way_of_a_palette_picks_its_matrix() {
    const affinery::Palette<T> palette(std::vector{shift(8), turn_about_z()});
    const Triples<T> source{{1, 0, 0}, {0, 2, 0}};
    Triples<T> moved(2), twice(4);

    const std::vector<int> indices{1, 0};
    palette.select(indices).points(source, moved);
    CHECK(IS_AT(moved[0], 0, 1, 0) && IS_AT(moved[1], 8, 2, 0));
    const auto bounds = palette.select(indices).bounds(source);
    CHECK(bounds && IS_AT(bounds->low, 0, 1, 0) && IS_AT(bounds->high, 8, 2, 0));

    const std::size_t lengths[2] = {1, 1};
    palette.runs(lengths).normals(source, moved);
    CHECK(IS_AT(moved[0], 1, 0, 0) && IS_AT(moved[1], -1, 0, 0));

    palette.instances().directions(source, twice);
    CHECK(IS_AT(twice[1], 0, 2, 0) && IS_AT(twice[3], -2, 0, 0));
    palette.instances().vertices(affinery::VertexLayout<T>(sizeof source[0], 0), source, twice);
    CHECK(IS_AT(twice[1], 8, 2, 0) && IS_AT(twice[2], 0, 1, 0));

    const std::vector<std::uint16_t> joints{0, 1, 1, 0};
    const std::vector<float> weights{0.25, 0.75, 1, 0};
    palette.skin(joints, weights, 2).points(source, moved);
    CHECK(IS_AT(moved[0], 2.25, 0.75, 0) && IS_AT(moved[1], -2, 0, 0));
    std::vector<T> tangents{1, 0, 0, -1, 1, 0, 0, 1};
    palette.skin(joints, weights, 2).tangents(tangents, tangents);
    CHECK(IS_AT(tangents, 1 / sqrt(10), 3 / sqrt(10), 0) && tangents[3] == -1);
}

void joints_may_lie_in_the_records_that_move_in_place() {
    struct Vertex {
        float position[3];
        std::uint8_t joints[4], weights[4];
    };
    std::vector<Vertex> mesh(50, Vertex{{0, 0, 0}, {0, 1, 0, 0}, {51, 204, 0, 0}});
    const affinery::Palette<float> palette(std::vector{shift(5), shift(10)});
    const auto skin = palette.skin(affinery::field(mesh, &Vertex::joints),
                                   affinery::field(mesh, &Vertex::weights));
    skin.vertices(affinery::VertexLayout<float>(sizeof(Vertex), 0), mesh, mesh);
    CHECK(IS_AT(mesh[49].position, 9, 0, 0) && mesh[49].weights[1] == 204);
}

void a_choice_follows_a_refill_and_outlives_its_palette() {
    affinery::Palette<float> palette(std::vector{shift(1)});
    const affinery::Choice instances = palette.instances();
    const Triples<float> one{{0, 0, 0}};
    Triples<float> moved(1);
    palette.refill(std::vector{shift(2), shift(3)});
    CHECK_THROWS(AFFINERY_BAD_MATRIX, "matrix 0", palette.refill(std::vector{shift(NAN)}));
    CHECK(affinery::Palette<float>(std::move(palette)).size() == 2);
    CHECK_THROWS(AFFINERY_NULL_POINTER, "moved from", palette.size());
    CHECK_THROWS(AFFINERY_BAD_ARGUMENT, "must be 2", instances.points(one, moved));
    moved.resize(2);
    instances.points(one, moved);
    CHECK(IS_AT(moved[0], 2, 0, 0) && IS_AT(moved[1], 3, 0, 0));
}

void a_choice_must_suit_its_vertices() {
    const affinery::Palette<float> palette(std::vector{shift(1)});
    const std::vector<std::uint8_t> two{0, 1}, three{0, 0, 0};
    Triples<float> points(2);
    Triples<double> doubles(3);
    CHECK_THROWS(AFFINERY_OUT_OF_RANGE, "vertex 1", palette.select(two).points(points, points));
    CHECK_THROWS(AFFINERY_BAD_ARGUMENT, "are for 3", palette.select(three).points(points, points));
    CHECK_THROWS(AFFINERY_BAD_ARGUMENT, "are for 3", palette.select(three).bounds(points));
    CHECK_THROWS(AFFINERY_BAD_ARGUMENT, "precision",
                 palette.select(three).points(doubles, doubles));
    CHECK_THROWS(AFFINERY_BAD_ARGUMENT, "weights", palette.skin(three, two, 1));
    CHECK_THROWS(AFFINERY_BAD_ARGUMENT, "last vertex", palette.skin(three, three, 2));
}

void a_trajectory_turns_at_an_even_rate() {
    const affinery::Trajectory path(std::vector{10.0, 12.0},
                                    std::vector{Transform(), turn_about_z()});
    const std::vector<double> stamps{11, 12};
    Triples<double> points{{1, 0, 0}, {1, 0, 0}};
    path.mounted(shift(1)).then(shift(100)).sample(stamps).points(points, points);
    CHECK(IS_AT(points[0], 100 + sqrt(2), sqrt(2), 0) && IS_AT(points[1], 100, 2, 0));
    CHECK(IS_AT(path.at(11).columns(), sqrt(0.5), sqrt(0.5), 0));
    CHECK_THROWS(AFFINERY_OUT_OF_RANGE, "outside", path.at(13));
    CHECK_THROWS(AFFINERY_OUT_OF_RANGE, "vertex 1",
                 path.sample(stamps, {1, 1}).points(points, points));
    points[1] = {1, 0, 0};
    path.sample(stamps, {1, 2, true}).points(points, points);
    CHECK(IS_AT(points[1], -1, 0, 0));
    CHECK_THROWS(AFFINERY_BAD_ARGUMENT, "poses",
                 affinery::Trajectory(stamps, std::vector{Transform()}));
}

void stamps_may_lie_in_the_records_that_move() {
    struct Point {
        float x, y, z;
        std::uint32_t nanoseconds;
    };
    std::vector<Point> sweep(50, Point{1, 0, 0, 500'000'000}), copy(50);
    const auto spin = affinery::Trajectory::from_velocity({0, 0, 4}, {0, 0, 2 * QUARTER_TURN});
    const auto poses = spin.sample(affinery::field(sweep, &Point::nanoseconds), {1e-9});
    const affinery::VertexLayout<float> layout(sizeof(Point), 0);
    poses.vertices(layout, sweep, copy);
    CHECK(IS_AT(&copy[49].x, 0, 1, 2) && copy[49].nanoseconds == 500'000'000);
    poses.vertices(layout, sweep, sweep);
    CHECK(IS_AT(&sweep[49].x, 0, 1, 2));
    poses.points(sweep, sweep);
    CHECK(IS_AT(&sweep[49].x, -1, 0, 4));
}

template <typename T>
void a_camera_projects_culls_and_lifts() {
    const std::array<double, 9> intrinsics{2, 0, 1, 0, 4, 0, 0, 0, 1};
    const auto camera = affinery::Camera(intrinsics, 3, 2).with_world_to_camera(shift(-10));
    const Triples<T> world{{10, 0, -1}, {11, 0.5, 2}, {20, 0, 2}};
    Triples<T> pixels(3), lifted(6);
    camera.project(world, pixels);
    CHECK(pixels[0][0] != pixels[0][0] && IS_AT(pixels[1], 2, 1, 2) && IS_AT(pixels[2], 11, 0, 2));
    CHECK(camera.visible(world, pixels) == std::vector<std::uint32_t>{1} &&
          IS_AT(pixels[0], 2, 1, 2));

    camera.unproject(std::vector<std::uint16_t>{0, 0, 0, 0, 0, 2000}, 0.001, lifted);
    CHECK(lifted[0][0] != lifted[0][0] && IS_AT(lifted[5], 11, 0.5, 2));
    camera.unproject(std::vector<T>(6, 4), 1, lifted);
    CHECK(IS_AT(lifted[0], 8, 0, 4));
    CHECK_THROWS(AFFINERY_BAD_ARGUMENT, "must be 6",
                 camera.unproject(std::vector<T>(3), 1, pixels));
    CHECK_THROWS(AFFINERY_OVERLAP, "`pixels`", camera.visible(pixels, pixels));
}

void a_camera_takes_a_projection_and_distortion() {
    // With k1 = 0.1, the point at x = 1 in the plane z = 1 is seen at 1.1.
    const double projection[12] = {100, 0, 0, 100, 0, 100, 0, 0, 0, 0, 1, 0};
    const affinery::Camera camera(projection, 200, 200, {0.1, 0, 0, 0});
    double point[3] = {1, 0, 2};
    camera.project(point, point);
    CHECK(IS_AT(point, 110, 0, 2) && camera.coverage() == 1);
    CHECK_THROWS(AFFINERY_BAD_ARGUMENT, "distortion", affinery::Camera(projection, 1, 1, {0.1}));
}

} // namespace

int main() {
    each_way_of_a_palette_picks_its_matrix<float>();
    each_way_of_a_palette_picks_its_matrix<double>();
    joints_may_lie_in_the_records_that_move_in_place();
    a_choice_follows_a_refill_and_outlives_its_palette();
    a_choice_must_suit_its_vertices();
    a_trajectory_turns_at_an_even_rate();
    stamps_may_lie_in_the_records_that_move();
    a_camera_projects_culls_and_lifts<float>();
    a_camera_projects_culls_and_lifts<double>();
    a_camera_takes_a_projection_and_distortion();
}
