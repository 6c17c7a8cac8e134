! Like driver.c, but it reads in.bin and writes out.bin. With the argument 1, each call solves one cell.
program driver
  use thermion_mod
  implicit none
  real(8) :: head(6)
  real(8), allocatable :: gas(:, :), out(:, :), memory(:, :)
  ! Passing an array that is not allocated leaves an optional argument out.
  real(8), allocatable :: rate(:), ratio(:), dust(:, :), photo(:, :), chi(:)
  character(20) :: stride
  integer :: n, i, bad, again, file

  open(newunit=file, file="in.bin", access="stream", status="old")
  read(file) head
  n = nint(head(1))
  allocate(gas(n, 3), out(n, 14), memory(thermion_memory, n))
  memory = 0
  read(file) gas
  if (head(2) > 0) call read_row(rate)
  if (head(3) > 0) call read_row(ratio)
  if (head(4) > 0) call read_rows(dust, thermion_bins)
  if (head(5) > 0) call read_rows(photo, 3)
  if (head(6) > 0) call read_row(chi)
  close(file)

  call get_command_argument(1, stride)
  if (stride == "1") then
    bad = 0
    again = 0
    do i = 1, n
      bad = bad + thermion_cell_eta(gas(i, 1), gas(i, 2), gas(i, 3), out(i, 1), out(i, 2), out(i, 3), &
        ionization_rate=rate(i), dust_densities=dust(i, :), photoionization=photo(i, :), electron_fraction=out(i, 4))
      again = again + thermion_cell_update(gas(i, 1), gas(i, 2), gas(i, 3), out(i, 11), out(i, 12), out(i, 13), &
        memory(:, i), 0.02d0, ionization_rate=rate(i), dust_densities=dust(i, :), photoionization=photo(i, :), &
        electron_fraction=out(i, 14))
    end do
  else
    bad = thermion_eta(n, gas(:, 1), gas(:, 2), gas(:, 3), out(:, 1), out(:, 2), out(:, 3), ionization_rate=rate, &
      dust_to_gas=ratio, dust_densities=dust, photoionization=photo, chi=chi, electron_fraction=out(:, 4))
    again = thermion_update(n, gas(:, 1), gas(:, 2), gas(:, 3), out(:, 11), out(:, 12), out(:, 13), memory, 0.02d0, &
      ionization_rate=rate, dust_to_gas=ratio, dust_densities=dust, photoionization=photo, chi=chi, &
      electron_fraction=out(:, 14))
  end if
  if (again /= bad) stop 4
  if (bad >= 0 .and. count(memory(1, :) > 0) /= n - bad) stop 5
  out(:, 5) = thermion_shielded_rate(gas(:, 1), gas(:, 2))
  out(:, 6) = thermion_cosmic_ray_rate(gas(:, 1))
  out(:, 7) = thermion_xray_rate(gas(:, 1), gas(:, 2), gas(:, 3))
  do i = 1, n
    call thermion_photoionization(gas(i, 1), gas(i, 2), gas(i, 3), out(i, 8:10))
  end do

  open(newunit=file, file="out.bin", access="stream", status="replace")
  write(file) real(bad, 8), real(thermion_check(), 8), out
  close(file)

contains

  subroutine read_row(row)
    real(8), allocatable, intent(out) :: row(:)
    allocate(row(n))
    read(file) row
  end subroutine read_row

  subroutine read_rows(rows, count)
    real(8), allocatable, intent(out) :: rows(:, :)
    integer, intent(in) :: count
    allocate(rows(n, count))
    read(file) rows
  end subroutine read_rows

end program driver
