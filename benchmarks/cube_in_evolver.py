"""The film on a cube to 1e-7, against Surface Evolver, which is handed the answer's topology."""

import numpy as np
from evolver_peer import Mesh, run
from timing import best_in_turns, timed

import minsurf

AREA = 4.23956311
SQUARE = np.array([(0, 0), (1, 0), (1, 1), (0, 1)])
CORNERS = np.array([(x, y, z) for z in (0, 1) for x, y in SQUARE], float)
RODS = [(k + low, (k + 1) % 4 + low) for low in (0, 4) for k in range(4)] + [(k, k + 4) for k in range(4)]
# The soonest of 24 scripts to reach 1e-7, picked with the answer known.
SCRIPT = (
    "hessian_normal on; g 5; r; g 5; u; V; g 5; hessian_seek; lagrange 2; integral_order_2d := 2; "
    "hessian_seek; hessian; lagrange 5; integral_order_2d := 8; hessian"
)
ROUNDS = 7


def sketch():
    """A central square, joined to the rods by eight trapezoids and four triangles, each cut in the middle."""
    points = [*CORNERS, *((0.4 + 0.2 * x, 0.4 + 0.2 * y, 0.5) for x, y in SQUARE)]
    faces = [(k, k + 4, k + 8) for k in range(4)]
    for quad in [(a, b, 8 + b % 4, 8 + a % 4) for a, b in RODS[:8]] + [(8, 9, 10, 11)]:
        faces += [(quad[k - 1], quad[k], len(points)) for k in range(4)]
        points.append(np.mean([points[v] for v in quad], axis=0))
    return np.array(points), np.array(faces)


def datafile():
    points, faces = sketch()
    mesh = Mesh(triangles=[tuple(face) for face in (faces + 1).tolist()])
    for number, point in enumerate(points):
        mesh.add(point, "fixed" if number < len(CORNERS) else "")
    for a, b in RODS:
        mesh.tag_path([a + 1, b + 1], "fixed")
    return mesh.text()


def main():
    start, text = sketch(), datafile()
    solves = {
        "from the same start": lambda: minsurf.solve(
            minsurf.Frame.from_edges(CORNERS, RODS), start=start, tol=1e-7
        ),
        "from the bare frame": lambda: minsurf.solve(minsurf.Frame.from_edges(CORNERS, RODS), tol=1e-7),
    }
    measures = [lambda: run(text, SCRIPT).evolver_seconds, *map(timed, solves.values())]
    peer, *times = best_in_turns(measures, ROUNDS)
    print(f"Evolver: {1e3 * peer:.0f} ms, error {abs(run(text, SCRIPT).area / AREA - 1):.0e}")
    for (name, solve), seconds in zip(solves.items(), times, strict=True):
        error = abs(solve().area / AREA - 1)
        print(
            f"minsurf {name}: {1e3 * seconds:.0f} ms, error {error:.0e}, {seconds / peer:.2f} times as long"
        )


if __name__ == "__main__":
    main()
