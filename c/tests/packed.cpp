// Records without padding, as sensors and files have them. UBSan ends the program at a misaligned
// reference, and -Werror stops the build at a pointer to a packed member.
#include "check.h"

#include <array>
#include <cstddef>
#include <cstdint>
#include <vector>

using affinery::field;
using affinery::Transform;

namespace {

/// It turns a quarter about z, and then moves by (10, 20, 30).
const double ROWS[16] = {0, -1, 0, 10, 1, 0, 0, 20, 0, 0, 1, 30, 0, 0, 0, 1};
const Transform MODEL = Transform::from_rows(ROWS);

struct Xyz {
    float x, y, z;
};

struct [[gnu::packed]] ByAttribute {
    std::uint8_t ring;
    float x, y, z;
    double time;
};

#pragma pack(push, 1)
struct ByPragma {
    std::uint8_t ring;
    float x, y, z;
    double time;
};

struct Joints {
    std::uint16_t x, y;
};

struct Vertex {
    std::uint8_t tag;
    float position[3];
    Xyz normal;
    std::array<float, 4> tangent;
    Joints joints;
    float weights[2];
    std::uint32_t index;
    std::size_t length;
    float matrix[16];
};
#pragma pack(pop)

/// The members of a packed record can be copied, but not referred to.
template <typename Item>
Item copy_at(const void *record, std::size_t offset) {
    Item item;
    memcpy(&item, static_cast<const char *>(record) + offset, sizeof item);
    return item;
}

template <typename Record>
bool is_at(const Record &record, double x, double y, double z) {
    return is_near(record.x, x) && is_near(record.y, y) && is_near(record.z, z);
}

template <typename Record>
void records_with_x_y_and_z_go_through_every_call() {
    const std::vector<Record> scan(2, Record{7, 1, 2, 4, 0.5});
    std::vector<Record> out = scan;
    MODEL.points(scan, out);
    CHECK(is_at(out[1], 8, 21, 34) && out[1].ring == 7);
    MODEL.directions(field(scan, &Record::x), field(out, &Record::x));
    CHECK(is_at(out[1], -2, 1, 4));
    CHECK(IS_AT(MODEL.bounds(scan)->low, 8, 21, 34));

    const affinery::Box box{{8, 21, 34}, {9, 22, 35}};
    const affinery::VertexLayout<float> layout(sizeof(Record), offsetof(Record, x));
    CHECK(MODEL.crop_indices(box, scan).size() == 2);
    CHECK(MODEL.crop(box, layout, scan, out).size() == 2 && is_at(out[1], 8, 21, 34));
    CHECK(IS_AT(affinery::Vector3(scan[0]).parts, 1, 2, 4));

    const auto path = affinery::Trajectory::from_velocity({0, 0, 8}, {0, 0, 0});
    path.sample(field(scan, &Record::time)).vertices(layout, scan, out);
    CHECK(is_at(out[1], 1, 2, 8));

    const affinery::Camera camera(std::array<double, 9>{2, 0, 0, 0, 2, 0, 0, 0, 1}, 2, 1);
    camera.project(scan, out);
    CHECK(is_at(out[1], 0.5, 1, 4));
    camera.unproject(std::array{4.0f, 4.0f}, 1, out);
    CHECK(is_at(out[1], 2, 0, 4));
    Xyz pixels[2];
    CHECK(camera.visible(out, pixels).size() == 2 && is_at(pixels[1], 1, 0, 4));
}

void members_of_every_kind_are_fields() {
    std::vector<Vertex> mesh(2,
                             {7, {1, 2, 3}, {1, 0, 0}, {0, 1, 0, 1}, {0, 1}, {0.5, 0.5}, 1, 2, {}});
    MODEL.normals(field(mesh, &Vertex::normal), field(mesh, &Vertex::normal));
    CHECK(is_at(copy_at<Xyz>(&mesh[1], offsetof(Vertex, normal)), 0, 1, 0));
    MODEL.tangents(field(mesh, &Vertex::tangent), field(mesh, &Vertex::tangent));
    CHECK(is_at(copy_at<Xyz>(&mesh[1], offsetof(Vertex, tangent)), -1, 0, 0));

    const affinery::Palette<float> palette(std::array<Transform, 2>{Transform(), MODEL});
    const auto positions = field(mesh, &Vertex::position);
    Xyz out[2];
    palette.select(field(mesh, &Vertex::index)).points(positions, out);
    CHECK(is_at(out[1], 8, 21, 33));
    palette.skin(field(mesh, &Vertex::joints), field(mesh, &Vertex::weights))
        .points(positions, out);
    CHECK(is_at(out[1], 4.5, 11.5, 18));
}

void a_matrix_is_read_from_any_address_but_run_lengths_are_refused() {
    std::vector<Vertex> one(1);
    one[0].matrix[12] = 5;
    one[0].length = 1;
    const auto matrix = field(one, &Vertex::matrix);
    CHECK(Transform::from_columns(reinterpret_cast<const float *>(matrix.first)).columns()[12] ==
          5);

    const affinery::Palette<float> palette(std::array<Transform, 1>{MODEL});
    float point[3] = {};
    CHECK_THROWS(AFFINERY_BAD_ARGUMENT, "aligned",
                 palette.runs(field(one, &Vertex::length)).points(point, point));
}

} // namespace

int main() {
    records_with_x_y_and_z_go_through_every_call<ByAttribute>();
    records_with_x_y_and_z_go_through_every_call<ByPragma>();
    members_of_every_kind_are_fields();
    a_matrix_is_read_from_any_address_but_run_lengths_are_refused();
}
