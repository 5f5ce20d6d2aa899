"""Draws docs/depth.png, by running the job that docs/ros.md shows."""

import re
from pathlib import Path
from typing import Any

import cv2
import numpy as np

DOCS = Path(__file__).parents[2] / "docs"

job: dict[str, Any] = {}
exec(re.findall(r"```python\n(.*?)```", (DOCS / "ros.md").read_text("utf-8"), re.DOTALL)[0], job)
depths = job["depths"]
nearness = np.interp(np.log(np.nan_to_num(depths, nan=1)), np.log([0.8, 16]), [255, 0])
picture = cv2.applyColorMap(nearness.astype(np.uint8), cv2.COLORMAP_VIRIDIS)
picture[np.isnan(depths)] = 255
cv2.imwrite(
    str(DOCS / "depth.png"), picture.repeat(3, 0).repeat(3, 1), [cv2.IMWRITE_PNG_COMPRESSION, 9]
)
