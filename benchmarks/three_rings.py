"""Checks the area on three rings in space against Surface Evolver, which is given our mesh to start from."""

import evolver_peer as peer
import numpy as np

import minsurf

OFFSET = 0.8  # of each unit ring's centre from the axis


def formulas(angle, t):
    c, s = np.cos(angle), np.sin(angle)
    return (
        f"{OFFSET * c:.17f} + ({-s:.17f})*cos({t})",
        f"{OFFSET * s:.17f} + ({c:.17f})*cos({t})",
        f"sin({t})",
    )


def main():
    angles = np.arange(3) * 2 * np.pi / 3
    wires = [minsurf.Wire.from_formulas(*formulas(angle, "t")) for angle in angles]
    film = minsurf.solve(wires, tol=1e-11, edge_length=0.3)
    mesh = peer.Mesh("".join(peer.boundary(n, formulas(a, "p1")) for n, a in enumerate(angles, 1)))
    rows = [(point, "") for point in film.vertices]
    for n, (loop, angle) in enumerate(zip(film.boundaries, angles, strict=True), 1):
        for v, (x, y, z) in zip(loop, film.vertices[loop], strict=True):
            rows[v] = [np.arctan2(z, y * np.cos(angle) - x * np.sin(angle))], f"boundary {n} fixed"
        mesh.tag_path((np.append(loop, loop[0]) + 1).tolist(), f"boundary {n} fixed")
    for row in rows:
        mesh.add(*row)
    mesh.triangles = (film.faces + 1).tolist()
    orders = "".join(f"lagrange {order}; {peer.EVEN_WIRE_NODES}; hessian; hessian; " for order in (2, 4, 6))
    area = peer.run(mesh.text(), f"hessian_normal on; {orders}").area
    print(f"Three rings: minsurf {film.area:.12f}, Evolver {area:.12f}, apart by {film.area / area - 1:.1e}")


if __name__ == "__main__":
    main()
