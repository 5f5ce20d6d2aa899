// Answers that can be worked out by hand, through affinery.h. handles.cpp has those of the calls
// that the C++ classes pass straight on.
#include "check.h"

// It doubles x, and then moves by (10, 20, 30).
static const float COLUMNS[16] = {2, 0, 0, 0, 0, 1, 0, 0, 0, 0, 1, 0, 10, 20, 30, 1};
static const affinery_matrix MODEL = {.struct_size = sizeof MODEL, .f32 = COLUMNS};

static void one_field_of_records_goes_into_another_and_no_other_byte_changes(void) {
    float records[2][7] = {{1, 2, 3, -1, 0, 0, 0}, {4, 5, 6, -2, 0, 0, 0}};
    CHECK_OK(affinery_transform_f32(&MODEL, AFFINERY_POINTS, records[0], 28, records[0] + 4, 28, 2,
                                    NULL));
    const float expected[2][7] = {{1, 2, 3, -1, 12, 22, 33}, {4, 5, 6, -2, 18, 25, 36}};
    CHECK(memcmp(records, expected, sizeof records) == 0);
}

static void records_need_no_alignment(void) {
    unsigned char bytes[1 + 2 * 13] = {0};
    const float point[3] = {1, 2, 3};
    float moved[3];
    memcpy(bytes + 15, point, sizeof point);
    const affinery_layout layout = {.struct_size = sizeof layout, .stride = 13, .position = 1};
    CHECK_OK(affinery_transform_records_f32(&MODEL, &layout, bytes + 1, bytes + 1, 2, NULL));
    memcpy(moved, bytes + 15, sizeof moved);
    CHECK(IS_AT(moved, 12, 22, 33));
}

static void an_attribute_that_is_left_at_zero_is_absent(void) {
    float record[7] = {1, 0.5, 0.25, 1, 1, 2, 3};
    const affinery_layout layout = {
        .struct_size = sizeof layout, .stride = sizeof record, .position = 16};
    CHECK_OK(affinery_transform_records_f32(&MODEL, &layout, record, record, 1, NULL));
    CHECK(IS_AT(record, 1, 0.5, 0.25) && IS_AT(record + 4, 12, 22, 33));
}

static void a_last_row_of_zeros_and_a_number_is_no_projection(void) {
    const double rows[16] = {1, 0, 0, 4, 0, 1, 0, 0, 0, 0, 1, 0, 0, 0, 0, 2};
    const affinery_matrix halving = {.struct_size = sizeof halving, .by_rows = true, .f64 = rows};
    double point[3] = {2, 4, 6};
    CHECK_OK(affinery_transform_f64(&halving, AFFINERY_POINTS, point, 0, point, 0, 1, NULL));
    CHECK(IS_AT(point, 3, 2, 3));
}

static void indices_pick_whole_records(void) {
    const float records[3][4] = {{1, 2, 3, -1}, {4, 5, 6, -2}, {7, 8, 9, -3}};
    const float expected[2][4] = {{24, 28, 39, -3}, {12, 22, 33, -1}};
    const affinery_layout layout = {.struct_size = sizeof layout, .stride = 16, .position = 0};
    const uint32_t indices[2] = {2, 0};
    float moved[2][4];
    CHECK_OK(affinery_transform_picked_records_f32(&MODEL, &layout, records, 3, indices, moved, 2,
                                                   NULL));
    CHECK(memcmp(moved, expected, sizeof moved) == 0);
    CHECK(affinery_transform_picked_records_f32(&MODEL, &layout, records, 2, indices, moved, 2,
                                                NULL) == AFFINERY_OUT_OF_RANGE);
    CHECK(affinery_transform_picked_records_f32(&MODEL, &layout, moved, 2, indices + 1, moved, 1,
                                                NULL) == AFFINERY_OVERLAP);
    CHECK(memcmp(moved, expected, sizeof moved) == 0);
}

static void floats_via_doubles_keep_the_digits_of_the_matrix(void) {
    // As a float, this offset would be -16777216.
    double rows[16] = {1, 0, 0, -16777215.75, 0, 1, 0, 0, 0, 0, 1, 0, 0, 0, 0, 1};
    const affinery_matrix shift = {.struct_size = sizeof shift, .by_rows = true, .f64 = rows};
    const affinery_layout layout = {.struct_size = sizeof layout, .stride = 16, .position = 0};
    float record[4] = {16777216, 2, 3, 7};
    CHECK_OK(affinery_transform_records_f32_via_f64(&shift, &layout, record, record, 1, NULL));
    rows[15] = 2;
    CHECK(affinery_transform_records_f32_via_f64(&shift, &layout, record, record, 1, NULL) ==
          AFFINERY_BAD_ARGUMENT);
    CHECK(IS_AT(record, 0.25, 2, 3) && record[3] == 7);
}

static void a_count_of_zero_needs_no_pointer(void) {
    const affinery_layout layout = {.struct_size = sizeof layout, .stride = 16, .position = 0};
    const affinery_box box = {.struct_size = sizeof box};
    float low[3], high[3];
    size_t kept = 7;
    CHECK_OK(affinery_transform_f32(&MODEL, AFFINERY_NORMALS, NULL, 0, NULL, 16, 0, NULL));
    CHECK_OK(affinery_points_f32_to_f64(&MODEL, NULL, 0, NULL, 0, 0, NULL));
    CHECK_OK(affinery_transform_records_f32(&MODEL, &layout, NULL, NULL, 0, NULL));
    CHECK_OK(affinery_crop_f32(&MODEL, &box, &layout, NULL, NULL, 0, NULL, &kept, NULL));
    CHECK_OK(affinery_bounds_f32(&MODEL, NULL, 0, 0, low, high, NULL));
    CHECK(kept == 0 && low[0] == INFINITY && high[2] == -INFINITY);
    affinery_palette_free(NULL);
    affinery_trajectory_free(NULL);
    affinery_camera_free(NULL);
}

static void a_struct_of_a_later_release_works_while_its_new_fields_are_zero(void) {
    struct {
        affinery_options known;
        size_t later;
    } options = {.known.struct_size = sizeof options};
    float point[3] = {1, 2, 3};
    CHECK_OK(
        affinery_transform_f32(&MODEL, AFFINERY_POINTS, point, 0, point, 0, 1, &options.known));
    options.later = 1;
    CHECK(affinery_transform_f32(&MODEL, AFFINERY_POINTS, point, 0, point, 0, 1, &options.known) ==
          AFFINERY_BAD_ARGUMENT);
    CHECK(IS_AT(point, 12, 22, 33));
}

static void threads_move_every_vertex_once(void) {
    const size_t count = 1000003;
    float *points = malloc(count * 3 * sizeof(float));
    for (size_t threads = 0; threads < 4; ++threads) {
        for (size_t at = 0; at < 3 * count; ++at) {
            points[at] = (float)(at / 3);
        }
        const affinery_options options = {.struct_size = sizeof options, .threads = threads};
        CHECK_OK(
            affinery_transform_f32(&MODEL, AFFINERY_POINTS, points, 0, points, 0, count, &options));
        for (size_t at = 0; at < count; ++at) {
            const double was = (double)at;
            CHECK(IS_AT(points + 3 * at, 2 * was + 10, was + 20, was + 30));
        }
    }
    free(points);
}

int main(void) {
    one_field_of_records_goes_into_another_and_no_other_byte_changes();
    records_need_no_alignment();
    an_attribute_that_is_left_at_zero_is_absent();
    a_last_row_of_zeros_and_a_number_is_no_projection();
    indices_pick_whole_records();
    floats_via_doubles_keep_the_digits_of_the_matrix();
    a_count_of_zero_needs_no_pointer();
    a_struct_of_a_later_release_works_while_its_new_fields_are_zero();
    threads_move_every_vertex_once();
    return 0;
}
