! The functions of minsurf.h for Fortran. Compile this file with the host.
!
! Arrays are points(dim, count), gradient(dim, count), edges(2, k), vertices(dim, n) and faces(3, m).
! Points, vertices and sheets are numbered from 0. A film is a type(c_ptr), c_null_ptr for none. End a path
! with c_null_char.
module minsurf
   use, intrinsic :: iso_c_binding, only: c_char, c_double, c_f_pointer, c_int, c_ptr, c_size_t
   implicit none
   private
   public :: minsurf_solve, minsurf_solve_wires, minsurf_area, minsurf_sizes, minsurf_mesh
   public :: minsurf_gradient, minsurf_save, minsurf_load, minsurf_free, minsurf_last_error
   public :: minsurf_solve_fluid, minsurf_fluid
   public :: minsurf_solve_frame, minsurf_sheets, minsurf_junction_sizes, minsurf_junctions
   public :: minsurf_last_warning

   integer(c_int), parameter, public :: minsurf_ok = 0, minsurf_not_converged = 1
   integer(c_int), parameter, public :: minsurf_bad_input = 2, minsurf_failed = 3
   integer(c_int), parameter, public :: minsurf_volume = 0, minsurf_pressure = 1

   interface
      integer(c_int) function minsurf_solve(points, count, dim, tol, start, film) bind(c)
         import
         real(c_double), intent(in) :: points(*)
         integer(c_int), value :: count, dim
         real(c_double), value :: tol
         type(c_ptr), value :: start
         type(c_ptr), intent(out) :: film
      end function

      integer(c_int) function minsurf_solve_wires(points, counts, wires, dim, smooth, tol, edge_length, &
                                                  start, film) bind(c)
         import
         real(c_double), intent(in) :: points(*)
         integer(c_int), intent(in) :: counts(*)
         integer(c_int), value :: wires, dim, smooth
         real(c_double), value :: tol, edge_length
         type(c_ptr), value :: start
         type(c_ptr), intent(out) :: film
      end function

      integer(c_int) function minsurf_solve_fluid(points, counts, wires, smooth, given, amount, tension, &
                                                  weight, tol, edge_length, start, film) bind(c)
         import
         real(c_double), intent(in) :: points(*)
         integer(c_int), intent(in) :: counts(*)
         integer(c_int), value :: wires, smooth, given
         real(c_double), value :: amount, tension, tol, edge_length
         real(c_double), intent(in), optional :: weight(3)
         type(c_ptr), value :: start
         type(c_ptr), intent(out) :: film
      end function

      integer(c_int) function minsurf_solve_frame(points, count, edges, edge_count, gap, tol, edge_length, &
                                                  start, film) bind(c)
         import
         real(c_double), intent(in) :: points(*)
         integer(c_int), intent(in) :: edges(*)
         integer(c_int), value :: count, edge_count
         real(c_double), value :: gap, tol, edge_length
         type(c_ptr), value :: start
         type(c_ptr), intent(out) :: film
      end function

      integer(c_int) function minsurf_fluid(film, volume, pressure, energy) bind(c)
         import
         type(c_ptr), value :: film
         real(c_double), intent(out), optional :: volume, pressure, energy
      end function

      integer(c_int) function minsurf_area(film, area, error) bind(c)
         import
         type(c_ptr), value :: film
         real(c_double), intent(out), optional :: area, error
      end function

      integer(c_int) function minsurf_sizes(film, vertices, faces, points, dim) bind(c)
         import
         type(c_ptr), value :: film
         integer(c_int), intent(out), optional :: vertices, faces, points, dim
      end function

      integer(c_int) function minsurf_mesh(film, vertices, faces) bind(c)
         import
         type(c_ptr), value :: film
         real(c_double), intent(out), optional :: vertices(*)
         integer(c_int), intent(out), optional :: faces(*)
      end function

      integer(c_int) function minsurf_sheets(film, count, sheets) bind(c)
         import
         type(c_ptr), value :: film
         integer(c_int), intent(out), optional :: count, sheets(*)
      end function

      integer(c_int) function minsurf_junction_sizes(film, junctions, vertices, points) bind(c)
         import
         type(c_ptr), value :: film
         integer(c_int), intent(out), optional :: junctions, vertices, points
      end function

      integer(c_int) function minsurf_junctions(film, counts, vertices, points) bind(c)
         import
         type(c_ptr), value :: film
         integer(c_int), intent(out), optional :: counts(*), vertices(*), points(*)
      end function

      integer(c_int) function minsurf_gradient(film, gradient) bind(c)
         import
         type(c_ptr), value :: film
         real(c_double), intent(out) :: gradient(*)
      end function

      integer(c_int) function minsurf_save(film, path) bind(c)
         import
         type(c_ptr), value :: film
         character(kind=c_char), intent(in) :: path(*)
      end function

      integer(c_int) function minsurf_load(path, film) bind(c)
         import
         character(kind=c_char), intent(in) :: path(*)
         type(c_ptr), intent(out) :: film
      end function

      subroutine minsurf_free(film) bind(c)
         import
         type(c_ptr), value :: film
      end subroutine

      type(c_ptr) function c_message() bind(c, name="minsurf_last_error")
         import
      end function

      type(c_ptr) function c_warning() bind(c, name="minsurf_last_warning")
         import
      end function

      integer(c_size_t) function c_length(text) bind(c, name="strlen")
         import
         type(c_ptr), value :: text
      end function
   end interface

contains

   function minsurf_last_error() result(message)
      character(len=:), allocatable :: message
      call copy_text(c_message(), message)
   end function

   function minsurf_last_warning() result(message)
      character(len=:), allocatable :: message
      call copy_text(c_warning(), message)
   end function

   subroutine copy_text(text, message)
      type(c_ptr), intent(in) :: text
      character(len=:), allocatable, intent(out) :: message
      character(kind=c_char), pointer :: letters(:)
      call c_f_pointer(text, letters, [c_length(text)])
      allocate (character(len=size(letters)) :: message)
      if (size(letters) > 0) message = transfer(letters, message)
   end subroutine

end module
