"""A synthetic patient, for the demo and for tests."""

from afscreen_device.patient.rhythm import Rhythm
from afscreen_device.patient.simulated import SimulatedPatient
from afscreen_device.patient.synthesis import SyntheticEcg, synthetic_ecg

__all__ = ["Rhythm", "SimulatedPatient", "SyntheticEcg", "synthetic_ecg"]
