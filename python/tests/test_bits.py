"""The hashes that tests/library/backends.rs records for the Rust library, of the same vertices."""

import numpy as np
import pytest
from support import CAMERA, MODEL

RECORDED = [
    (MODEL.points, 3, 0x0C5D_2388_7888_8D15, 0x8317_7989_2299_A06C),
    (CAMERA.points, 3, 0x13DE_8DB0_5328_B4E6, 0x6A66_09AE_96F7_B170),
    (MODEL.directions, 3, 0x39D9_33B4_23C8_DE79, 0x6722_C083_97EA_68AF),
    (MODEL.normals, 3, 0x19E3_7916_469E_DB20, 0x267B_398B_8C06_9922),
    (MODEL.tangents, 4, 0xD6CD_3F85_4B13_31DB, 0x5843_13B6_1A8A_5C47),
    (CAMERA.homogeneous, 4, 0x8886_923C_5E73_AE33, 0x50DB_E2E9_E3D3_70F3),
    (MODEL.bounds, 3, 0x118B_4AB9_CAE5_0905, 0x6049_396A_D1BE_99C3),
]
ALL = 2**64 - 1


def hashed(words):
    value = 0xCBF2_9CE4_8422_2325
    for word in words:
        value = (value ^ word) * 0x100_0000_01B3 & ALL
        value = (value << 23 | value >> 41) & ALL
    return value


def seeded(width, size):
    words = [[hashed([index, part, 1, 2]) for part in range(width)] for index in range(1003)]
    words = np.array(words, np.uint64)
    values = (words.view(np.int64) / 1e17).astype(f"f{size}")
    values[::7] = words[::7].astype(f"u{size}").view(f"f{size}")
    return values


@pytest.mark.parametrize(("call", "width", "single", "double"), RECORDED)
def test_each_meaning_has_the_bits_of_the_rust_library(call, width, single, double):
    for size, expected in (4, single), (8, double):
        packed = seeded(width, size)
        for source in packed, np.asfortranarray(packed), np.hstack([packed, packed])[:, :width]:
            with np.errstate(invalid="ignore"):
                result = np.array(call(source), np.float64).ravel()
            bits = np.where(np.isnan(result), np.uint64(ALL), result.view(np.uint64))
            assert hashed(bits.tolist()) == expected
