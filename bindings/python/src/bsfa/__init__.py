"""Stochastic frontier analysis with endogenous inputs. This package drives the program bsfa, and holds no statistics."""

from ._errors import BsfaWarning, ConvergenceWarning, InputError, ProgramError
from ._fit import Fit
from ._studies import compare, fit, open, run

__all__ = ["BsfaWarning", "ConvergenceWarning", "Fit", "InputError", "ProgramError", "compare", "fit", "open", "run"]
