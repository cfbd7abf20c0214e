"""One HTML file that shows a film to rotate, with nothing to fetch."""

import base64
import html
import json
from importlib.resources import files
from string import Template
from typing import Any

import numpy as np
from numpy.typing import NDArray

from .scene import Scene, arrange
from .shading import FILL_LIGHT, KEY_LIGHT, STEEPEST, SUPPORT, line_styles, palette
from .views import camera


def build_page(scene: Scene) -> str:
    """The page's text."""
    model = arrange(scene)
    data: dict[str, Any] = {
        "turn": (np.eye(3) if scene.flat else camera(*model.view)).ravel().tolist(),
        "film": _surface(model.points, model.faces, model.normals, np.ones(len(model.points))),
        "opacity": model.opacity,
        "steepest": STEEPEST,
        "lines": [
            {"edges": _encode(edges, "<u4"), "paint": paint, "width": width}
            for edges, paint, width in line_styles(model)
        ],
        "colours": {"film": palette(model).ravel(), "support": SUPPORT},
        "lights": np.append(KEY_LIGHT, FILL_LIGHT),
    }
    if (patch := model.patch) is not None:
        data["support"] = _surface(patch.points, patch.faces, patch.normals, patch.opacity)
    template = Template(files(__package__).joinpath("viewer.html").read_text(encoding="utf-8"))
    return template.substitute(
        title=html.escape(scene.caption or "Film"), data=json.dumps(data, default=np.ndarray.tolist)
    )


def _surface(
    points: NDArray[Any], faces: NDArray[Any], normals: NDArray[Any], opacity: NDArray[Any]
) -> dict[str, str]:
    return {
        "nodes": _encode(np.column_stack([points, normals, opacity]), "<f4"),
        "faces": _encode(faces, "<u4"),
    }


def _encode(values: NDArray[Any], dtype: str) -> str:
    return base64.b64encode(values.astype(dtype).tobytes()).decode()
