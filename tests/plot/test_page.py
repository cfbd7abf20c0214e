"""The web page, in a real browser. These tests need Chromium or Chrome on the PATH."""

import html
import json
import re
import shutil
import subprocess

import numpy as np
import pytest
from junction_films import tetrahedron

from minsurf._plot import Scene, write_picture

TITLE = '</title></script><img src=x onerror="document.title=1"> $data & é'
SCENE = Scene(
    np.array([[-2.0, -1], [2, -1], [2, 1], [-2, 1]]),
    np.array([[0, 1, 2], [0, 2, 3]], np.int32),
    [np.arange(4, dtype=np.int32)],
    title=TITLE,
)
# Counts the film's and the wire's pixels before and after a drag by 60 degrees, and after a reset.
PROBE = """<script>
function count() {
  const copy = new OffscreenCanvas(canvas.width, canvas.height).getContext("2d");
  copy.drawImage(canvas, 0, 0);
  const rgba = copy.getImageData(0, 0, canvas.width, canvas.height).data, found = [0, 0];
  for (let i = 0; i < rgba.length; i += 4) if (rgba[i + 3]) found[+(rgba[i] > rgba[i + 2])]++;
  return found;
}
const counts = [count()];
for (const [type, clientX] of [["pointerdown", 0], ["pointermove", 157], ["pointerup", 157]]) {
  canvas.dispatchEvent(new PointerEvent(type, {clientX, bubbles: true}));
}
counts.push(count());
canvas.dispatchEvent(new MouseEvent("dblclick"));
counts.push(count());
document.querySelector("p").textContent = "RESULT" + JSON.stringify(
  {counts, title: document.title, images: document.images.length, webgl: !!gl});
</script>"""
# Counts the dark pixels, which only a junction has, and the blue ones that are see-through or opaque.
JUNCTION_PROBE = """<script>
const copy = new OffscreenCanvas(canvas.width, canvas.height).getContext("2d");
copy.drawImage(canvas, 0, 0);
const rgba = copy.getImageData(0, 0, canvas.width, canvas.height).data;
const found = {dark: 0, clear: 0, opaque: 0};
for (let i = 0; i < rgba.length; i += 4) {
  if (rgba[i + 2] > rgba[i]) found[rgba[i + 3] < 255 ? "clear" : rgba[i + 1] < 90 ? "dark" : "opaque"]++;
}
document.querySelector("p").textContent = "RESULT" + JSON.stringify(found);
</script>"""


def probed(scene, probe, folder, webgl):
    """What the script `probe` reports from the scene's page."""
    browser = next(filter(None, map(shutil.which, ["chromium", "chromium-browser", "google-chrome"])), None)
    assert browser, "install Chromium to run this test (on Debian: apt-get install chromium)"
    page = folder / "film.html"
    write_picture(page, scene)
    page.write_text(page.read_text("utf-8").replace("</body>", probe + "</body>"), "utf-8")
    flags = ["--headless", "--no-sandbox", "--disable-background-networking", "--window-size=500,500"]
    flags += [f"--user-data-dir={folder}", "--enable-unsafe-swiftshader" if webgl else "--disable-3d-apis"]
    run = subprocess.run([browser, *flags, "--dump-dom", page.as_uri()], capture_output=True, timeout=120)
    return json.loads(html.unescape(re.search(r"RESULT(\{.*?\})</p>", run.stdout.decode())[1]))


@pytest.mark.browser
@pytest.mark.parametrize("webgl", [True, False])
def test_the_page_shows_junctions_among_see_through_sheets(tmp_path, webgl):
    found = probed(tetrahedron(2)._scene(), JUNCTION_PROBE, tmp_path, webgl)
    assert found["dark"] > 300
    assert found["clear"] > 10_000 > 10 * found["opaque"]


@pytest.mark.browser
@pytest.mark.parametrize("webgl", [True, False])
def test_the_page_shows_the_film_and_rotates_it(tmp_path, webgl):
    result = probed(SCENE, PROBE, tmp_path, webgl)
    (film, wire), (turned, _), again = result["counts"]
    assert (result["title"], result["images"], result["webgl"]) == (TITLE, 0, webgl)
    assert film > 10_000 and wire > 1_000
    assert turned / film == pytest.approx(0.5, abs=0.05)
    assert again == [film, wire]


def test_the_page_fetches_nothing(tmp_path):
    write_picture(tmp_path / "film.html", Scene(SCENE.vertices, SCENE.faces, SCENE.boundaries))
    assert not re.search(
        r"https?:|src=|href=|url\(|fetch|import", (tmp_path / "film.html").read_text("utf-8")
    )
