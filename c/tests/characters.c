// Morph targets, their deltas, the methods of skinning, and strips and fans, from C.
#include "check.h"

#define SIZED(type, ...) ((type){.struct_size = sizeof(type), __VA_ARGS__})
#define FLOATS(...)                                                                                \
    SIZED(affinery_attribute, .source_format = AFFINERY_FLOAT32,                                   \
          .destination_format = AFFINERY_FLOAT32, __VA_ARGS__)

static const double QUARTER_TURN[16] = {0, 1, 0, 0, -1, 0, 0, 0, 0, 0, 1, 0, 0, 0, 0, 1};
static const double STRETCH[16] = {2, 0, 0, 0, 0, 1, 0, 0, 0, 0, 1, 0, 0, 0, 0, 1};

static bool says(const char *words) { return strstr(affinery_error_message(), words) != NULL; }

static void targets_are_added_before_the_matrix(void) {
    const float rest[6] = {1, 0, 0, 5, 0, 0}, dense[6] = {0, 2, 0, 0, 0, 0},
                weights[2] = {0.5f, -0.25f};
    const int8_t sparse[3] = {0, 0, 4};
    uint16_t index = 0;
    affinery_morph_target given[2] = {
        SIZED(affinery_morph_target, .format = AFFINERY_FLOAT32, .deltas = dense, .count = 2),
        SIZED(affinery_morph_target, .format = AFFINERY_SINT8, .deltas = sparse, .count = 1,
              .indices = &index, .index_type = AFFINERY_U16)};
    affinery_morph_targets *targets = NULL;
    CHECK_OK(affinery_morph_targets_new_f32(2, given, 2, &targets));

    const affinery_matrix turn = SIZED(affinery_matrix, .f64 = QUARTER_TURN);
    float moved[6];
    double box[6];
    const affinery_attribute points =
        FLOATS(.meaning = AFFINERY_POINTS, .source = rest, .destination = moved,
               .morph_targets = targets, .morph_weights_f32 = weights, .morph_weight_count = 2);
    CHECK_OK(affinery_blend_attribute(&points, 2, NULL));
    CHECK(IS_AT(moved, 1, 1, -1) && IS_AT(moved + 3, 5, 0, 0));
    affinery_attribute changed = points;
    changed.bounds = box;
    CHECK_OK(affinery_transform_attributes(&turn, &changed, 1, 2, NULL));
    CHECK(IS_AT(moved, -1, 1, -1) && IS_AT(box, -1, 1, -1) && IS_AT(box + 3, 0, 5, 0));
    changed.destination = NULL, changed.destination_format = 0, box[4] = 0;
    CHECK_OK(affinery_transform_attributes(&turn, &changed, 1, 2, NULL));
    CHECK(IS_AT(box + 3, 0, 5, 0));

    const uint8_t corners[2] = {1, 0};
    changed = points;
    changed.indices = corners, changed.index_type = AFFINERY_U8, changed.source_count = 2;
    CHECK_OK(affinery_blend_attribute(&changed, 2, NULL));
    CHECK(IS_AT(moved, 5, 0, 0) && IS_AT(moved + 3, 1, 1, -1));

    const float unusable[2] = {0, NAN};
    changed = points, changed.morph_weights_f32 = unusable;
    CHECK(affinery_blend_attribute(&changed, 2, NULL) == AFFINERY_BAD_ARGUMENT && says("target 1"));
    changed = points, changed.morph_weight_count = 1;
    CHECK(affinery_blend_attribute(&changed, 2, NULL) == AFFINERY_BAD_ARGUMENT &&
          says("2 weights"));
    changed = points, changed.morph_weights_f64 = box;
    CHECK(affinery_blend_attribute(&changed, 2, NULL) == AFFINERY_BAD_ARGUMENT &&
          says("precision"));
    changed = points, changed.morph_targets = NULL;
    CHECK(affinery_blend_attribute(&changed, 2, NULL) == AFFINERY_NULL_POINTER);
    changed = points, changed.source = moved;
    CHECK(affinery_transform_attributes(&turn, &changed, 1, 2, NULL) == AFFINERY_OVERLAP);
    changed = points, changed.meaning = AFFINERY_NORMALS, changed.bounds = box;
    CHECK(affinery_transform_attributes(&turn, &changed, 1, 2, NULL) == AFFINERY_BAD_ARGUMENT);
    CHECK(affinery_blend_attribute(&points, 1, NULL) == AFFINERY_BAD_ARGUMENT && says("rest pose"));
    CHECK(IS_AT(moved, 5, 0, 0));
    affinery_morph_targets_free(targets);

    index = 2;
    CHECK(affinery_morph_targets_new_f64(2, given, 2, &targets) == AFFINERY_OUT_OF_RANGE &&
          says("target 1"));
    given[1].deltas = NULL;
    CHECK(affinery_morph_targets_new_f32(2, given, 2, &targets) == AFFINERY_NULL_POINTER &&
          says("target 1"));
}

static void a_normals_delta_is_divided_by_its_new_length(void) {
    const float normal[3] = {0.6f, 0.8f, 0};
    float delta[3] = {0.1f, -0.1f, 0};
    const affinery_matrix stretch = SIZED(affinery_matrix, .f64 = STRETCH);
    const affinery_attribute normals = FLOATS(.meaning = AFFINERY_NORMALS, .source = normal);
    const affinery_attribute deltas =
        FLOATS(.meaning = AFFINERY_DIRECTIONS, .source = delta, .destination = delta);
    CHECK_OK(affinery_transform_deltas(&stretch, &normals, &deltas, 1, NULL));
    CHECK(IS_AT(delta, 0.05 / sqrt(0.73), -0.1 / sqrt(0.73), 0));
    CHECK(affinery_transform_deltas(&stretch, &deltas, &deltas, 1, NULL) == AFFINERY_BAD_ARGUMENT);
    const affinery_attribute aliased = FLOATS(.meaning = AFFINERY_NORMALS, .source = delta);
    CHECK(affinery_transform_deltas(&stretch, &aliased, &deltas, 1, NULL) == AFFINERY_OVERLAP);
}

static void skinning_has_methods(void) {
    const double matrices[32] = {1, 0, 0, 0, 0,  1, 0, 0, 0, 0, 1, 0, 0, 0,  0, 1,
                                 0, 1, 0, 0, -1, 0, 0, 0, 0, 0, 1, 0, 1, -1, 0, 1};
    affinery_palette *palette = NULL;
    CHECK_OK(affinery_palette_new_f32(&SIZED(affinery_matrix, .f64 = matrices), 2, &palette));
    const uint8_t joints[2] = {0, 1};
    const float weights[2] = {0.25f, 0.25f}, point[3] = {2, 0, 0};
    affinery_choice skin = SIZED(affinery_choice, .way = AFFINERY_SKIN, .palette = palette,
                                 .indices = joints, .index_type = AFFINERY_U8, .weights = weights,
                                 .weight_type = AFFINERY_F32, .influences = 2, .normalize = true);
    float posed[3];
    CHECK_OK(affinery_pose_f32(&skin, AFFINERY_POINTS, point, 0, posed, 0, 1, NULL));
    CHECK(IS_AT(posed, 1.5, 0.5, 0));
    skin.skin_method = AFFINERY_DUAL_QUATERNION;
    CHECK_OK(affinery_pose_f32(&skin, AFFINERY_POINTS, point, 0, posed, 0, 1, NULL));
    CHECK(IS_AT(posed, 1 + sqrt(0.5), sqrt(0.5), 0));

    CHECK_OK(affinery_palette_refill(palette, &SIZED(affinery_matrix, .f64 = STRETCH), 1));
    skin.influences = 1;
    CHECK(affinery_pose_f32(&skin, AFFINERY_POINTS, point, 0, posed, 0, 1, NULL) ==
              AFFINERY_BAD_MATRIX &&
          says("joint 0 scales unevenly"));
    skin.way = AFFINERY_SKIN_DENSE;
    CHECK(affinery_pose_f32(&skin, AFFINERY_POINTS, point, 0, posed, 0, 1, NULL) ==
          AFFINERY_BAD_ARGUMENT);
    affinery_palette_free(palette);
}

static void strips_and_fans_turn_over(void) {
    uint8_t indices[9] = {0, 1, 2, 3, 255, 4, 5, 6};
    size_t count = 0;
    CHECK(affinery_reversed_winding(indices, AFFINERY_U8, 8, AFFINERY_STRIP, true, indices, 8,
                                    &count) == AFFINERY_BAD_ARGUMENT &&
          says("9 new"));
    CHECK_OK(affinery_reversed_winding(indices, AFFINERY_U8, 8, AFFINERY_STRIP, true, indices, 9,
                                       &count));
    CHECK(count == 9 && memcmp(indices, (uint8_t[]){0, 0, 1, 2, 3, 255, 6, 5, 4}, 9) == 0);
    uint32_t fan[4];
    CHECK_OK(affinery_reversed_winding_of_vertices(4, AFFINERY_FAN, fan, 4, &count));
    CHECK(count == 4 && memcmp(fan, (uint32_t[]){0, 3, 2, 1}, sizeof fan) == 0);
    CHECK(affinery_reversed_winding_of_vertices(4, 0, fan, 4, &count) == AFFINERY_BAD_ARGUMENT);
}

int main(void) {
    targets_are_added_before_the_matrix();
    a_normals_delta_is_divided_by_its_new_length();
    skinning_has_methods();
    strips_and_fans_turn_over();
}
