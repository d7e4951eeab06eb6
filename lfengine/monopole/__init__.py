"""The monopole amplitude Γ = 1/(q² + γ), a model with no equation to solve."""

from lfengine.monopole.closed_form import wave_function

__all__ = ["wave_function"]
