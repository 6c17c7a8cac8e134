! Prints the three η of two cells of the same gas with a floor, of which the second has a cap. Then the second alone.
program controls
  use thermion_mod
  implicit none
  real(8) :: density(2) = 1d-13, temperature(2) = 1, field(2) = 0.02d0, cap(2) = [1d99, 1d15], eta(3, 3)

  if (thermion_update(2, density, temperature, field, eta(1, 1:2), eta(2, 1:2), eta(3, 1:2), tolerance=0.6d0) /= -1) stop 2
  if (thermion_update(2, density, temperature, field, eta(1, 1:2), eta(2, 1:2), eta(3, 1:2), &
    temperature_floor=20d0, cap=cap) /= 0) stop 3
  if (thermion_cell_update(density(2), temperature(2), field(2), eta(1, 3), eta(2, 3), eta(3, 3), &
    temperature_floor=20d0, cap=cap(2)) /= 0) stop 4
  print *, eta
end program controls
