/* minsurf for C, C++ and Fortran hosts. `python -m minsurf.config` prints the flags to build with.
 *
 * The first call starts Python, unless the host has. Any thread may call any function. Arrays hold one
 * point after another (x, y, z, x, y, z, ...), belong to the caller, and are not kept.
 */
#ifndef MINSURF_H
#define MINSURF_H

#ifdef __cplusplus
extern "C" {
#endif

/* A solved film. It never changes. Release it with minsurf_free. */
typedef struct minsurf_film minsurf_film;

/* What the functions return. After any but MINSURF_OK, minsurf_last_error gives the reason. */
enum {
    MINSURF_OK = 0,
    MINSURF_NOT_CONVERGED = 1, /* the best film found is still returned */
    MINSURF_BAD_INPUT = 2,
    MINSURF_FAILED = 3 /* no memory, no usable Python, or a file that cannot be written */
};

/* The film on the closed polygon through `count` points of `dim` coordinates, with a relative error of
 * at most `tol` in its area. `start` is NULL, or an earlier film to follow. *film is NULL on failure. */
int minsurf_solve(const double *points, int count, int dim, double tol, const minsurf_film *start,
                  minsurf_film **film);

/* The same for one film on `wires` closed wires, of which wire i takes the next counts[i] points. If
 * `smooth` is not 0, the wires are splines. `edge_length` sizes the triangles; 0 leaves that to minsurf. */
int minsurf_solve_wires(const double *points, const int *counts, int wires, int dim, int smooth,
                        double tol, double edge_length, const minsurf_film *start, minsurf_film **film);

/* What `amount` is, in minsurf_solve_fluid. */
enum { MINSURF_VOLUME = 0, MINSURF_PRESSURE = 1 };

/* The film round a fluid that wires in three dimensions hold, with a `given` volume or excess pressure.
 * `weight` is NULL, or the three coordinates of density times gravity. The rest is as above. */
int minsurf_solve_fluid(const double *points, const int *counts, int wires, int smooth, int given,
                        double amount, double tension, const double *weight, double tol,
                        double edge_length, const minsurf_film *start, minsurf_film **film);

/* The film on a frame of straight rods between `count` points in three dimensions. Rod i joins the points
 * edges[2 * i] and edges[2 * i + 1], which are numbered from 0. Rods are also joined wherever they come
 * within `gap` of each other; 0 stands for 1e-6 of the frame's size. Sheets may meet in threes, and the
 * gradient has a row for each of the `count` points. The rest is as above. */
int minsurf_solve_frame(const double *points, int count, const int *edges, int edge_count, double gap,
                        double tol, double edge_length, const minsurf_film *start, minsurf_film **film);

/* In the next seven functions, pass NULL for any result that you do not want. */

/* A fluid's volume, its excess pressure at the height of the origin, and the energy that was minimised. */
int minsurf_fluid(const minsurf_film *film, double *volume, double *pressure, double *energy);

/* The area, and its estimated relative error. */
int minsurf_area(const minsurf_film *film, double *area, double *error);

/* The numbers of vertices, triangles, wire points and coordinates, which size the arrays below. */
int minsurf_sizes(const minsurf_film *film, int *vertices, int *faces, int *points, int *dim);

/* Fills vertices[vertices * dim], and faces[faces * 3] with vertex numbers that start at 0. */
int minsurf_mesh(const minsurf_film *film, double *vertices, int *faces);

/* The number of smooth sheets, and sheets[faces] with the sheet of each triangle, from 0. */
int minsurf_sheets(const minsurf_film *film, int *count, int *sheets);

/* The numbers of junctions, where three sheets meet; of the vertices along them all; and of the points
 * where four junctions meet. */
int minsurf_junction_sizes(const minsurf_film *film, int *junctions, int *vertices, int *points);

/* Fills counts[junctions], vertices[vertices] and points[points]. Junction i runs through the next
 * counts[i] vertices of the mesh, and a closed one ends with its first. The points are vertices too. */
int minsurf_junctions(const minsurf_film *film, int *counts, int *vertices, int *points);

/* Fills gradient[points * dim] with the derivative of the area with respect to the points given.
 * The film pulls each point with the force -tension * gradient. With a fluid it is the derivative of
 * the energy, which includes the tension. */
int minsurf_gradient(const minsurf_film *film, double *gradient);

/* Writes a mesh, a picture or a checkpoint (.npz), as the suffix says. */
int minsurf_save(const minsurf_film *film, const char *path);

/* Reads a checkpoint. *film is NULL on failure. */
int minsurf_load(const char *path, minsurf_film **film);

/* Releases a film. NULL is allowed. */
void minsurf_free(minsurf_film *film);

/* This thread's latest message, in UTF-8; "" if there is none. The next failure replaces it. */
const char *minsurf_last_error(void);

/* What was doubtful in the frame of this thread's latest minsurf_solve_frame, such as a rod that lies on
 * no loop and was left out, or two that only just miss each other; "" if nothing was. */
const char *minsurf_last_warning(void);

#ifdef __cplusplus
}
#endif

#endif
