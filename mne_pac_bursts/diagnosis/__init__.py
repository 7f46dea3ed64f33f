"""Evidence on where a phase-amplitude coupling comes from."""

from ._compute import diagnose_pac
from ._result import PACDiagnosis, read_pac_diagnosis

__all__ = ["PACDiagnosis", "diagnose_pac", "read_pac_diagnosis"]
