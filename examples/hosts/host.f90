! A host in Fortran: a crown-shaped wire creeps under its film's pull, and the film follows it.
!
!     gfortran $(python -m minsurf.config --fortran) host.f90 $(python -m minsurf.config --libs) -o host
program host
   use, intrinsic :: iso_c_binding
   use, intrinsic :: iso_fortran_env, only: error_unit
   use minsurf
   implicit none

   integer(c_int), parameter :: count = 12, steps = 5
   real(c_double), parameter :: pi = acos(-1d0), mobility = 0.01d0
   integer(c_int), parameter :: edges(2, 9) = reshape([0, 1, 1, 2, 2, 0, 3, 4, 4, 5, 5, 3, 0, 3, 1, 4, 2, 5], [2, 9])
   real(c_double) :: points(3, count), gradient(3, count), corners(3, 6), angle, area, pressure
   real(c_double), allocatable :: vertices(:, :)
   integer(c_int), allocatable :: faces(:, :)
   integer(c_int) :: i, step, vertex_count, face_count, sheets, junctions
   type(c_ptr) :: film, previous

   do i = 1, count
      angle = 2*pi*(i - 1)/count
      points(:, i) = [cos(angle), sin(angle), 0.4d0*cos(2*angle)]
   end do

   film = c_null_ptr
   do step = 0, steps - 1
      previous = film
      call check(minsurf_solve(points, count, 3, 1d-5, previous, film))
      call minsurf_free(previous)
      call check(minsurf_area(film, area))
      call check(minsurf_gradient(film, gradient))
      print "(a, i0, a, f0.7)", "step ", step, ": area ", area
      points = points - mobility*gradient
   end do

   call check(minsurf_sizes(film, vertex_count, face_count))
   allocate (vertices(3, vertex_count), faces(3, face_count))
   call check(minsurf_mesh(film, vertices, faces))
   faces = faces + 1  ! Fortran counts from 1
   print "(a, i0, a, i0, a)", "mesh: ", maxval(faces), " vertices, ", face_count, " faces"
   call minsurf_free(film)

   call check(minsurf_solve_fluid(points, [count], 1, 0, minsurf_volume, 1d0, 1d0, tol=1d-5, &
                                  edge_length=0d0, start=c_null_ptr, film=film))
   call check(minsurf_fluid(film, pressure=pressure))
   print "(a, f0.4)", "a bubble of volume 1: pressure ", pressure
   call minsurf_free(film)

   ! A triangular prism grows taller, and its film follows.
   film = c_null_ptr
   do step = 0, 1
      do i = 0, 5
         corners(1:2, i + 1) = [cos(2*pi*i/3), sin(2*pi*i/3)]/sqrt(3d0)
         corners(3, i + 1) = merge(0d0, 1 + 0.05d0*step, i < 3)
      end do
      previous = film
      call check(minsurf_solve_frame(corners, 6, edges, 9, 0d0, 1d-7, 0d0, previous, film))
      call minsurf_free(previous)
   end do
   call check(minsurf_area(film, area))
   call check(minsurf_sheets(film, sheets))
   call check(minsurf_junction_sizes(film, junctions))
   print "(a, i0, a, i0, a, f0.5)", "a prism: ", sheets, " sheets, ", junctions, " junctions, area ", area
   call minsurf_free(film)

   if (minsurf_solve(points, 2, 3, 1d-5, c_null_ptr, film) == minsurf_bad_input) then
      print "(2a)", "refused: ", minsurf_last_error()
   end if

contains

   subroutine check(status)
      integer(c_int), intent(in) :: status
      if (status == minsurf_ok) return
      write (error_unit, "(2a)") "minsurf: ", minsurf_last_error()
      error stop 1
   end subroutine

end program
