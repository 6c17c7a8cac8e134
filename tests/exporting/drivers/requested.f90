! For an export with both requested inputs. It prints the electron fractions of two cells, and of the first alone.
program requested
  use thermion_mod
  implicit none
  real(8) :: density(2) = 1d-19, temperature(2) = 1500, field(2) = 1d-4, eta(2, 3), electrons(3)

  if (thermion_eta(2, density, temperature, field, eta(:, 1), eta(:, 2), eta(:, 3), electron_fraction=electrons(1:2), &
    dust_temperature=[30d0, 1200d0], atomic_fraction=[0.5d0, 1d0]) /= 0) stop 2
  if (thermion_cell_eta(density(1), temperature(1), field(1), eta(1, 1), eta(1, 2), eta(1, 3), &
    electron_fraction=electrons(3), dust_temperature=30d0, atomic_fraction=0.5d0) /= 0) stop 3
  print *, electrons
end program requested
