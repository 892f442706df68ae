"""Elements that are given by their values alone: electrodes, resistors and impedance matrices."""
