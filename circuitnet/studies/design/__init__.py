"""Studies for designing a device: figures of merit, scans, derivatives and optimisation."""
